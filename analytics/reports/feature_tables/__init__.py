"""The stored tables behind the Explore pages, and what those pages work out from them."""
