"""What there is to keep: accounts that are slipping away, and products that are overdue."""
