"""The exact motion from a state, and how sensitive it is to that state."""
