"""Judging a trajectory against the exact motion, and reporting what was found."""

from orbit_properties.auditing.entry import audit

__all__ = ["audit"]
