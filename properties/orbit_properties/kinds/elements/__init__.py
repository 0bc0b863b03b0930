"""Converters between states and orbital elements."""
