"""Elliptic integrals in real arithmetic, whether their roots are real or complex, with bounds."""

from collections.abc import Iterator
from typing import NamedTuple

from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import Number


class _Duplication(NamedTuple):
    """Carlson's x, y + z and sqrt(y z), after steps that have shrunk differences by ``scale``."""

    x: Number
    total: Number
    geometric: Number
    shift: Number
    scale: Number


def _duplications(
    m: Arithmetic, x: Number, total: Number, product: Number
) -> Iterator[_Duplication]:
    """Each step adds ``shift`` to x, y and z, and divides them by 4. It raises when it tires."""
    x, total, geometric = m.real(x), m.real(total), m.sqrt(m.real(product))
    for step in range(m.bits + 64):
        shift = m.sqrt(x * (total + 2 * geometric)) + geometric
        yield _Duplication(x, total, geometric, shift, m.dyadic(1, -2 * step))
        geometric = m.sqrt(geometric * geometric + shift * (total + shift)) / 4
        x, total = (x + shift) / 4, (total + 2 * shift) / 4


def _spread(m: Arithmetic, x: Number, total: Number, product: Number) -> Number:
    """At least each distance between x, y and z, since |y - z|^2 is |total^2 - 4 product|."""
    gap = m.sqrt(m.bound(m.real(total * total - 4 * product)))
    return m.bound(abs(m.real(2 * x - total)) + gap)


def carlson_rf(m: Arithmetic, x: Number, total: Number, product: Number) -> Number:
    """R_F(x, y, z), where y and z are positive or conjugate, from their sum and product.

    Once the arguments are within a fraction d of their mean A, the series of R_F has no linear
    term, and is within d^2 / (1 - d) of 1 / sqrt(A).
    """
    spread = _spread(m, x, total, product)
    for at in _duplications(m, x, total, product):
        mean = (at.x + at.total) / 3
        if (d := spread * at.scale / abs(mean)) < m.dyadic(1, -m.bits // 2):
            return m.widen(m.real(1), 2 * d * d) / m.sqrt(mean)
    raise Undecided


def carlson_rj(m: Arithmetic, x: Number, total: Number, product: Number, p: Number) -> Number:
    """R_J(x, y, z, p), with y and z as for R_F, where (p - x)(p - y)(p - z) is positive.

    Carlson, Numerical Algorithms 10 (1995). About A = (x + y + z + 2 p) / 5 the series has no
    linear term, and its n-th is at most d^n (3/2)_n / n!, so it is within 2 d^2 of A^(-3/2).
    """
    spread = _spread(m, x, total, product) + m.bound(m.real(p - x))
    root = m.sqrt((p - x) * (p * p - p * total + product))
    p, angles = m.real(p), 0
    for step, at in enumerate(_duplications(m, x, total, product)):
        mean = (at.x + at.total + 2 * p) / 5
        if (d := spread * at.scale / abs(mean)) < m.dyadic(1, -m.bits // 2):
            rest = m.widen(m.real(1), 2 * d * d) / (mean * m.sqrt(mean))
            return 3 * angles / root + at.scale * rest
        root_x = m.sqrt(at.x)
        alpha = p * (root_x + m.sqrt(at.total + 2 * at.geometric)) + root_x * at.geometric
        angles += 2**step * m.atan(root / (8**step * alpha))
        p = (p + at.shift) / 4
    raise Undecided


def first_kind_between(
    m: Arithmetic,
    ends: tuple[Number, Number],
    line: tuple[Number, Number],
    quadratic: tuple[Number, Number, Number],
) -> Number:
    """Of 1 / sqrt(z (a + b z) (f + g z + h z^2)), between ends where no factor is negative.

    Carlson, Mathematics of Computation 56 (1991), 267: the quadratic's roots are not needed.
    """
    (x, y), (a, b), (f, g, h) = ends, line, quadratic
    lines = m.sqrt(x * (a + b * y)) + m.sqrt(y * (a + b * x))
    roots = sum(m.sqrt(f + g * z + h * z * z) for z in ends)
    first = lines * lines * (roots * roots / (x - y) ** 2 - h)
    centre = first + 2 * f * b - g * a
    product = centre * centre - 4 * f * (f * b * b - g * a * b + h * a * a)
    return 4 * carlson_rf(m, first, 2 * centre, product)


def complete_third_kind(
    m: Arithmetic, alpha: Number, beta: Number, pole: Number, total: Number, product: Number
) -> Number:
    """Over x > 0, of (alpha + beta x^2) / (pole + x^2) / sqrt(x^4 + total x^2 + product).

    With the root's factors as x^2 + a^2 and x^2 + b^2, Landen's substitution takes a and b to
    their means. For alpha, beta, pole > 0 the integral lies between its values at a = b.
    """
    geometric = m.sqrt(m.real(product))
    a = m.sqrt(total + 2 * geometric) / 2
    for _ in range(m.bits.bit_length() + 64):
        alpha, beta, pole = (
            (alpha + beta * geometric) * (pole + geometric) / (4 * pole),
            (alpha + beta * pole) / (2 * pole),
            (pole + geometric) ** 2 / (4 * pole),
        )
        b = m.sqrt(geometric)
        if not abs(a - b) > a * m.dyadic(1, -m.bits):
            p = m.sqrt(pole)
            first, second = (m.pi * (alpha / (p * c) + beta) / (2 * (p + c)) for c in (a, b))
            return m.widen(first, first - second)
        a, geometric = (a + b) / 2, a * b
    raise Undecided
