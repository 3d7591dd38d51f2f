"""From files and queries to tables of text, and from text to numbers, dates and ids."""
