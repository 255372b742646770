"""Cost against NOx removed: the frontier and the comparison."""
