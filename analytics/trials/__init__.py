"""Randomised trials of the lists: who is held back, and what that shows."""
