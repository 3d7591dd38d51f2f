"""Customers and products: their tables, their ids, and the facts about them."""
