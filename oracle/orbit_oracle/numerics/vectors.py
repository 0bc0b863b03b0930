"""Vector algebra on tuples of a formula's numbers."""

import operator
from typing import TypeAlias

from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.exact import Number, Rational

Components: TypeAlias = tuple[Number, ...]


def dot(a: Components, b: Components) -> Number:
    return sum(map(operator.mul, a, b))


def norm(m: Arithmetic, a: Components) -> Number:
    return m.sqrt(dot(a, a))


def in_space(a: Components) -> Components:
    """A vector with 3 components; the plane of 2-D motion is z = 0."""
    return a if len(a) == 3 else (*a, Rational(0))


def cross(a: Components, b: Components) -> Components:
    (ax, ay, az), (bx, by, bz) = in_space(a), in_space(b)
    return ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx


def combine(p: Number, a: Components, q: Number, b: Components) -> Components:
    """``p a + q b``."""
    return tuple([p * x + q * y for x, y in zip(a, b, strict=True)])
