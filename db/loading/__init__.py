"""From tables of text to stored sales lines, customers and products."""
