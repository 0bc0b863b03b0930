"""What two-body and central-force motion exactly is."""

from orbit_oracle.errors import Collision, DomainError, OracleError, PrecisionError

__version__ = "0.1.0"
__all__ = ["Collision", "DomainError", "OracleError", "PrecisionError"]
