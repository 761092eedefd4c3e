"""Numerical kernels. They know no model and check no input."""
