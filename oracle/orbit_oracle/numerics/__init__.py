"""Exact inputs, the two engines, the precision loop and root finding. Private to the oracle."""
