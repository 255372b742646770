"""The gRPC machinery that the services share: servers, channels, errors, retries and metrics."""
