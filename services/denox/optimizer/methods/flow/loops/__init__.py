"""The cutting-plane loop that all flow methods share, for one plant and for the fleet."""
