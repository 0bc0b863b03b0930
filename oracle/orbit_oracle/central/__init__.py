"""Motion in any central potential. Import the functions from ``orbit_oracle``."""
