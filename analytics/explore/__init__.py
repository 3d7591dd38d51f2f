"""Finding groups that hide in a few attributes: the attribute map, DUSC and star coordinates."""
