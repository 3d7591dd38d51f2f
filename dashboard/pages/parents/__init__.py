"""Chains and parent companies: all of them, one with its map, and an admin's corrections."""
