"""From files to stored lines: reading cells, interpreting them, and storing the result."""
