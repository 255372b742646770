"""What all methods share: the problem, its columns and the solve's state."""
