"""What changed between two periods, where, and why."""
