"""Writing a run."""
