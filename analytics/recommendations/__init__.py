"""The recommendations method."""
