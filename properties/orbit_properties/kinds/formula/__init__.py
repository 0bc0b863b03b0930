"""Implementations of any one closed form in the catalog."""
