"""What a check or an audit found, and the ways to show it."""
