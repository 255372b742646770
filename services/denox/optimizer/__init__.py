"""The optimizer service: runs a method, and returns the plan with its proof."""
