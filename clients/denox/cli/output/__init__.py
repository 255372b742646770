"""What a command prints: results, messages, JSON and the progress bar."""
