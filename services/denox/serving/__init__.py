"""What the three services share: servers, channels, errors, workers and metrics."""
