"""The connection, its transactions, and SQL that the two databases spell differently."""
