"""Solvers of y' = f(t, y), with fixed steps or adaptive."""
