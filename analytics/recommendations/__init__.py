"""What to offer each customer next: how likely, worth how much, and why. Start at `offers`."""
