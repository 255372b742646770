"""Jobs in SQLite or PostgreSQL. Every time in a store is on the clock of its database."""
