"""Which rows are sales, and which are quotes, cancellations or credit notes."""
