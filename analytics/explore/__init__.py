"""Finding the customer groups that hide in a few attributes."""
