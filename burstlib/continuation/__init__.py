"""Numerical continuation. Like the solvers, it works on fields and arrays, not on names."""
