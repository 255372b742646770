"""The messages and stubs of the denox.v1 API, compiled from the protos beside this file."""
