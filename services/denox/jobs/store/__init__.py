"""Stores jobs in SQLite or PostgreSQL. All times in a store come from its database's clock."""
