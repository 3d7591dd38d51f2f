"""Read-only queries behind the pages and reports."""
