"""Turning failed cases into a short, ranked list of faults."""
