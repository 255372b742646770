"""From a fleet to files, written whole or not at all."""
