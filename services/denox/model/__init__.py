"""What a plan costs and when it is allowed: numpy only, with no I/O and no gRPC."""
