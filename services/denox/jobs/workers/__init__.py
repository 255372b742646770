"""The processes in which a server solves."""
