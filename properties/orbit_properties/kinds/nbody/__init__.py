"""Codes that move several bodies under their own gravity."""
