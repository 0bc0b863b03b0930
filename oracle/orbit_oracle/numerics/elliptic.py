"""Elliptic integrals in real arithmetic, whether their roots are real or complex, with bounds."""

from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import Number


def carlson_rf(m: Arithmetic, x: Number, total: Number, product: Number) -> Number:
    """R_F(x, y, z), where y and z are positive or conjugate, from their sum and product.

    Each duplication brings the arguments four times closer. Once they are within a fraction d of
    their mean A, the series of R_F has no linear term, and is within d^2 / (1 - d) of 1 / sqrt(A).
    """
    x, total, product = m.real(x), m.real(total), m.real(product)
    # |y - z|^2 is |total^2 - 4 product|, and this is at least each distance from the mean.
    spread = m.bound(abs(2 * x - total) + m.sqrt(m.bound(total * total - 4 * product)))
    geometric = m.sqrt(product)
    for _ in range(m.bits + 64):
        mean = (x + total) / 3
        if spread < mean * m.dyadic(1, -m.bits // 2):
            return m.widen(m.real(1), 2 * (spread / mean) ** 2) / m.sqrt(mean)
        shift = m.sqrt(x * (total + 2 * geometric)) + geometric
        geometric = m.sqrt(geometric * geometric + shift * (total + shift)) / 4
        x, total, spread = (x + shift) / 4, (total + 2 * shift) / 4, spread / 4
    raise Undecided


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
