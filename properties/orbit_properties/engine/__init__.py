"""Planning a check, judging its cases, and making sense of what failed."""
