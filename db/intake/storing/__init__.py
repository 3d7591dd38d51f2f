"""Storing interpreted lines and facts as a load, and undoing one."""
