"""Times denox beside a textbook MILP, on generated fleets or on your own."""
