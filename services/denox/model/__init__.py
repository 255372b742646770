"""What a plan is, what it costs and when it is allowed. Plain Python and numpy, with no I/O."""
