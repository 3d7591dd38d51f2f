"""Deciding what a table's cells mean. Nothing here touches a database."""
