"""Chains and parent companies: which accounts belong together, and the gaps among their sites."""
