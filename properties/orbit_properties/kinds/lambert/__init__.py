"""Solvers of Lambert's problem."""
