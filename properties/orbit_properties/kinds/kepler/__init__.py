"""Solvers of Kepler's equation."""
