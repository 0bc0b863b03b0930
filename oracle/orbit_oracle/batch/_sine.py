"""A quick enclosure of the sine, from a table that the universal functions prove."""

from functools import cache

import numpy as np

from orbit_oracle.batch._ball import Ball, Floats
from orbit_oracle.batch._universal import universal_functions

_STEP = 2.0**-11
_LAST = 6500  # a little beyond pi/_STEP


@cache
def _table() -> tuple[Ball, Ball]:
    """sin and cos at the nodes. Each is within a relative 2**-52, or 2**-900, of its high part."""
    nodes = np.arange(-_LAST, _LAST + 1, dtype=np.float64) * _STEP
    cos, sin, _, _ = universal_functions(Ball.exact(np.ones(1)), Ball.exact(nodes))
    sin, cos = (x.only_if(x.radius <= 2.0**-60 * np.abs(x.high) + 2.0**-901) for x in (sin, cos))
    return sin, cos


def sin_and_cos(x: Floats) -> tuple[Ball, Ball]:
    """sin x to about 73 bits and cos x to 38, for ``|x| <= pi``. Unbounded off the table."""
    node = np.rint(x * (1 / _STEP))
    d = x - node * _STEP  # exact, and |d| <= 2**-12
    index = np.clip(node.astype(np.intp), -_LAST, _LAST) + _LAST
    sin, cos = (column.take(index) for column in _table())
    on_table = np.abs(node) <= _LAST

    # sin x = S + C d - S (1 - cos d) - C (d - sin d), the last two terms in plain floats.
    # They are at most 2**-25 |S| and 2**-26 |d|. Each is off by a relative 2 U from the table, 7 U
    # from rounding, and 2**-56 from ending its series: under 2**-49 in all.
    square = d * d
    versine = square * (0.5 - square * (1 / 24))
    rest = sin.high * versine + cos.high * (d * square * (1 / 6 - square * (1 / 120)))
    error = (np.abs(sin.high) + np.abs(d)) * 2.0**-74 + 2.0**-900
    sine = (cos * d + sin - rest).widened(error)

    # cos x = C - C (1 - cos d) - S d + S (d - sin d). The last term, left out, is under 2**-38.5.
    cosine = cos.high - (cos.high * versine + sin.high * d)
    radius = cos.radius + sin.radius + 2.0**-38
    return sine.only_if(on_table), Ball(cosine, np.zeros_like(x), radius).only_if(on_table)
