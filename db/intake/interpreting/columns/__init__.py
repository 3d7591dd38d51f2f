"""Which column plays which role: by its header, checked against what it holds."""
