"""What the three services share: servers, channels, errors, threads and metrics."""
