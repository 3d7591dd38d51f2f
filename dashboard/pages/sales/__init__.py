"""The Sales section: what changed, retention, concentration and the monthly review."""
