"""Taking jobs from the store, and running them under a lease."""
