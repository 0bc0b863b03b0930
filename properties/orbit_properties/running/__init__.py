"""Subjects, the ways to call them, and the engine that runs laws on them."""
