"""Propagators, which know their own force."""
