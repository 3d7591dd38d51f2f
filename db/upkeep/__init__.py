"""Keeping a database: migrations, backups, SQL views and the job lock."""
