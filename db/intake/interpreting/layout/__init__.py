"""How tables and their rows are arranged: kinds, joins, pivots, headings and totals."""
