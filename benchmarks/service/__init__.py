"""The services as real processes on loopback: jobs under random kills, and scale-out."""

FORK_SUPPORT = "GRPC_ENABLE_FORK_SUPPORT"
