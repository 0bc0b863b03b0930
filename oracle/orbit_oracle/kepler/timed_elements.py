"""States from elements as catalogues give them."""

from orbit_oracle.kepler.anomalies import true_from_mean
from orbit_oracle.kepler.elements import Elements
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.exact import Number, PiAngle, is_exact_zero


def at_mean_anomaly(m: Arithmetic, el: Elements, M: Number) -> Elements:
    """The same conic, with the true anomaly that goes with M: exact where it is M itself."""
    if is_exact_zero(M) or (
        type(M) is PiAngle and el.e < 1 and (not el.e or is_exact_zero(m.sin(M)))
    ):
        return el._replace(nu=M)
    # An exact multiple of pi cannot be added to an inexact angle.
    return el._replace(argp=m.radians(el.argp), nu=true_from_mean(m, M, el.e))
