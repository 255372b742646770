"""Fitting a fleet to measurements, and rolling it forward."""
