"""The types that every other folder speaks in."""
