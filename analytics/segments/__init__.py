"""The segments method."""
