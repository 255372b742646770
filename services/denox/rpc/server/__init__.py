"""A gRPC server, and what it does around each call."""
