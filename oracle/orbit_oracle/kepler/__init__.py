"""Two bodies and the inverse-square law. Import the functions from ``orbit_oracle``."""
