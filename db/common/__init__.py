"""What every layer shares, and that knows no SQL: errors, days, text, progress."""
