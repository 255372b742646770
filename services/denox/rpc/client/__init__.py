"""Channels and calls from one service to another."""
