"""Studies and their logs in SQLite or PostgreSQL. What the log's entries mean is not known here."""
