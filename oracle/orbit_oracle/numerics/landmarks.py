"""Where a user's function of r has narrow features, which sparse samples would step over.

Each octave of r is halved until every cell is plain. The edges so made close in on each feature.
A long series feels the tail of a bump from far off, and one complex sample shows a Gaussian of any
width. What is exactly 0, or nearly, at every sample stays unseen: a black box allows no better.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import mpmath

from orbit_oracle.errors import DomainError
from orbit_oracle.numerics.exact import Rational, ratio
from orbit_oracle.numerics.quadrature import chebyshev_coefficients, cosines

_UNIT = Rational(1_000_003, 2**20)  # The octaves start here, so no round radius is an edge.
_DEGREE, _PLACES, _PLAIN_BITS = 64, 128, 100
_HALVINGS = 48
_WAVES = 32  # If so many cells are all rough, they hold waves or noise, which any samples show.
_CROWD = 128  # the most rough cells that are followed


class Landmark(NamedTuple):
    """A radius at which to look. It is ``rough`` if the narrowest cell there is still not plain."""

    r: Rational
    rough: bool = False


def octave_of(s: Rational) -> int:
    """The octave that holds the radius whose square is s."""
    over, under = ratio(s / _UNIT**2)
    size = over.bit_length() - under.bit_length()
    return (size - (s < _UNIT**2 * Rational(2) ** size)) // 2


def landmarks(function: Callable[[Any], Any], octave: int, cancelled: int = 0) -> list[Landmark]:
    """Those of one octave, where the function loses ``cancelled`` bits. Call it under the lock."""
    width = _UNIT * Rational(2) ** octave
    starts, found = [width], []
    with mpmath.workprec(_PLACES + cancelled + 64):
        for halvings in range(_HALVINGS + 1):
            rough = [start for start in starts if not _is_plain(function, start, width)]
            if len(rough) == _WAVES == 2**halvings:
                return []
            width /= 2
            last = halvings == _HALVINGS or len(rough) > _CROWD
            found += [Landmark(start + width, last) for start in rough]
            starts = [edge for start in rough for edge in (start, start + width) if not last]
    return found


def _is_plain(function: Callable[[Any], Any], start: Rational, width: Rational) -> bool:
    middle, half = (mpmath.fdiv(*ratio(x)) for x in (start + width / 2, width / 2))
    with suppress(DomainError):  # The function need not take complex numbers.
        on_axis = max(abs(function(middle + side * half)) for side in (-1, 0, 1))
        if abs(function(mpmath.mpc(middle, 1.2 * half))) > 2**16 * on_axis:
            return False
    values = []
    for node in cosines(_DEGREE, _PLACES):
        with suppress(DomainError):
            values.append(function(middle + half * mpmath.ldexp(node, -_PLACES)))
    if len(values) <= _DEGREE:  # Close in on the edge of the domain, which an orbit may not reach.
        return not values
    if _converges(values):
        return True
    one_sign = min(values) > 0 or max(values) < 0  # A steep exponential is plain in its logarithm.
    return bool(one_sign and _converges([mpmath.log(abs(y)) for y in values]))


def _converges(values: list[Any]) -> bool:
    parts = [y._mpf_ for y in values]
    top = max((exponent + size for _, mantissa, exponent, size in parts if mantissa), default=0)
    column = [
        (-1) ** negative * (int(mantissa) << _PLACES >> (top - exponent)) if mantissa else 0
        for negative, mantissa, exponent, _ in parts
    ]
    tail = chebyshev_coefficients(column, [0] * len(column), _PLACES)[0][-4:]
    return max(map(abs, tail)) < 1 << (_PLACES - _PLAIN_BITS)
