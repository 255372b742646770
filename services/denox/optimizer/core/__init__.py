"""What all methods share: the problem, its columns, the state of a solve and its checks."""
