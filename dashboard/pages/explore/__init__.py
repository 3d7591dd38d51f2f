"""The Explore section: three linked views of one table, and the lists saved from them."""
