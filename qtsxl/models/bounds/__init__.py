"""Bounds and approximations."""
