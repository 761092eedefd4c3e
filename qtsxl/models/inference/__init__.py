"""Estimates and tests from observed data."""
