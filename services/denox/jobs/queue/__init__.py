"""Claims jobs from the store, and runs each under a lease."""
