"""From the stored lines to a stored run: one module per part of a run."""
