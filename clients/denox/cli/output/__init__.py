"""What a command prints and saves."""
