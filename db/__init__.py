"""The schema, its migrations and queries, and the loading of sales files."""
