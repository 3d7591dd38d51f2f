"""What a header may mean, by its words alone."""
