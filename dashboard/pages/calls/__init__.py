"""The call lists, Grow and Keep, with the focus products and what came of the calls."""
