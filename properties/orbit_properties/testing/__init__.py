"""Checks as pytest items and as Hypothesis tests."""
