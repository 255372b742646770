"""The flow model itself: each plant's network, its integer program, and all plants joined."""
