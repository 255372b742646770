"""Warnings about figures that are allowed but unlikely."""
