"""The reports that the command prints."""
