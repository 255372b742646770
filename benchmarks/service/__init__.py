"""The services as real processes on loopback: jobs under random kills, and scale-out."""
