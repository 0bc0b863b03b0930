"""Integrators of r'' = acceleration(r)."""
