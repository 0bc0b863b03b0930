"""The energy and the phase of an orbit, where double-doubles are too short to hold them.

Very many revolutions, or a very long flight on a parabola, multiply the error of beta. This works
element by element in 384-bit fixed point, which is still far cheaper than the scalar oracle.
"""

from collections.abc import Sequence
from functools import cache
from math import isfinite, isqrt, ldexp

import numpy as np

from orbit_oracle.batch._ball import TWO_PI_DIGITS, Ball, Floats, U

_BITS = 384
_TWO_PI = int(TWO_PI_DIGITS * 2**_BITS)  # relative error under 2**-330
_LONGEST = 2.0**600


def _fixed(x: float) -> int:
    return int(ldexp(x, _BITS))  # short by under one unit


def _beta_and_period(mu: float, *state: float) -> tuple[int, int]:
    """The period is 0 unless beta > 2**-110."""
    # In natural units 1/2 <= |r| < 2, |v| < 2 and |mu| < 2. So |r| is off by under 3 units,
    # 2 mu/|r| by under 4 + 48 + 1, v**2 by under 7, and beta by under 64 units: 2**-378.
    # If beta > 2**-110 then mu > 2**-112, so both have a relative error under 2**-268, and the
    # period, which is above 1/2, one under 2**-266.
    squares = [_fixed(x) ** 2 for x in state]
    half, strength = len(state) // 2, _fixed(mu)
    beta = (2 * strength << _BITS) // isqrt(sum(squares[:half])) - (sum(squares[half:]) >> _BITS)
    if beta <= 1 << (_BITS - 110):
        return beta, 0
    return beta, (_TWO_PI * strength << _BITS) // (beta * isqrt(beta << _BITS))


def _ball(values: Sequence[int], error: Floats) -> Ball:
    high = [float(value) for value in values]
    low = [float(value - int(top)) for value, top in zip(values, high, strict=True)]
    scaled = np.array([high, low]) * 2.0**-_BITS
    return Ball(scaled[0], scaled[1], U * np.abs(scaled[1])).widened(error)


def beta_and_time(state: Sequence[Floats], mu: Floats, dt: Floats) -> tuple[Ball, Ball]:
    """Enclose beta, and `dt` less the nearest whole number of periods, in natural units."""
    constants = cache(_beta_and_period)
    betas, times, known = [], [], []
    for time, *orbit in zip(
        *(x.tolist() for x in np.broadcast_arrays(dt, mu, *state)), strict=True
    ):
        usable = abs(time) < _LONGEST and isfinite(sum(orbit))
        beta, period = constants(*orbit) if usable else (0, 0)
        fixed = _fixed(time) if usable else 0
        betas.append(beta)
        times.append((fixed + period // 2) % period - period // 2 if period else fixed)
        known.append(usable)
    # The periods taken off come to at most 2 |dt|.
    beta_ball = _ball(betas, np.array(2.0**-378))
    time_ball = _ball(times, np.abs(dt) * 2.0**-265 + 2.0**-_BITS)
    return beta_ball.only_if(np.array(known)), time_ball.only_if(np.array(known))
