"""Each figure function takes a table and returns a figure."""
