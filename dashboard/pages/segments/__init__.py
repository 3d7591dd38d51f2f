"""The pages under /segments."""
