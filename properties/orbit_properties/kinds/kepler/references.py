"""The root of Kepler's equation, from the scalar oracle or from its batch enclosures."""

import orbit_oracle as oo
from orbit_oracle._for_suite import enclosures
from orbit_properties.core.doubles import Doubles
from orbit_properties.core.precision import Number
from orbit_properties.core.trial import Trial


def anomalies(trial: Trial, M: Number, e: Number, true: bool) -> tuple[Number, Number]:
    """E, H or D; and then the true anomaly if it is asked for, or else the same again."""
    if trial.precision.in_blocks:
        return _of_block(trial, M, e, true)
    # An elliptic anomaly is needed to this many digits after its whole turns are taken off.
    digits = trial.digits + max(0, int(trial.math.mag(M)) // 3 if M else 0)
    if e == 1:
        root = oo.parabolic_anomaly(M, digits=digits)
    else:
        root = (oo.eccentric_anomaly if e < 1 else oo.hyperbolic_anomaly)(M, e, digits=digits)
    answer = oo.true_anomaly(M, e, digits=digits) if true else root
    return trial.precision.widen(root), trial.precision.widen(answer)


def _of_block(trial: Trial, M: Doubles, e: Doubles, true: bool) -> tuple[Number, Number]:
    m = trial.math
    if e == 1:
        D = 2 * m.sinh(m.asinh(3 * M / 2) / 3)
        return D, 2 * m.atan(D) if true else D
    enclose = enclosures.eccentric_anomalies if e < 1 else enclosures.hyperbolic_anomalies
    [x] = Doubles.enclosing(lambda M, e: [enclose(M, e)], M, e)
    if not true:
        return x, x
    if e < 1:
        return x, x + 2 * m.atan(e * m.sin(x) / (1 + m.sqrt(1 - e * e) - e * m.cos(x)))
    return x, 2 * m.atan(m.sqrt((e + 1) / (e - 1)) * m.sinh(x) / (1 + m.cosh(x)))
