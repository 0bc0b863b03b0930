"""Chebyshev series with a proved error, for a function f > 0 of which Q = 1 / f**2 is analytic.

That is the form of an orbit's integrands. The proof needs only a rough upper bound on Q off the
real axis. It needs no lower bound, so it does not matter where Q has its complex zeros.

Let p be any real polynomial; here, the rounded and shortened interpolant of f at the n + 1 points
x_j = cos(j pi / n), of degree at most n. Let R = p**2 Q - 1. The theorems are numbered as in
Trefethen, Approximation Theory and Approximation Practice (2013).

1. Range. All is proved for real |x| <= 1 + reach, with reach <= 1 / 8 (n + 1)**2, so that a ball
   may overlap the end of a panel. There, a polynomial of degree k that is at most 1 on [-1, 1] is
   at most g**k, with g = exp(acosh(1 + reach)) <= exp(1 / 2 (n + 1)). For k <= n + 1, g**k < 2.
2. At the points. |p - f| <= eta there, where eta sums how far each coefficient of p is from that of
   the true interpolant. So with d = eta / min f(x_j), |R(x_j)| <= 2 d + d**2.
3. Off the axis. Let Q be analytic, and |Q| <= C, in the ellipse with foci -1 and 1 whose half axes
   add up to rho. There |T_k| <= rho**k, so |R| <= M = C (sum of |p_k| rho**k)**2 + 1.
4. Between the points. R's Chebyshev coefficients are at most 2 M / rho**k (theorem 8.1). Each one
   beyond n adds to the interpolant of R as a lower T_j (theorem 4.2), so R differs from its
   interpolant by at most 4 M q**(n + 1) / (1 - q), with q = g / rho. The interpolant is at most
   2 Lambda (2 d + d**2), by steps 1 and 2; Lebesgue's Lambda is at most 1 + log2(n + 1) (theorem
   15.2). Call the sum of the two e. Then |R| <= e on the whole range.
5. If e <= 1/4, then p**2 Q >= 3/4. So Q > 0: f has no singularity between the points. And p has no
   zero, so it is positive, as it is at the points (d < 1). Thus f = p / sqrt(1 + R), and
   |f - p| <= e |p| <= 2 e sum |p_k|.
"""

import functools
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from orbit_oracle.numerics.arithmetic import Undecided
from orbit_oracle.numerics.exact import Number, Rational
from orbit_oracle.numerics.quadrature import Series

with suppress(ImportError):  # Nothing here is used without it.
    from flint import acb, arb, arb_poly, ctx

_GUARD = 24  # bits kept below those that are asked for
_NEGLIGIBLE = 1 << 8  # in units of the last place
_FIRST_DEGREE = 16
_FEWEST_BITS = 48
_FACTORS = (2, 3, 4, 5, 6, 8, 10, 12, 14, 16)
_SLACK = 8  # bits by which the error between the points may miss those asked for


class Interpolant(NamedTuple):
    """p, and what step 2 needs. All is in units of ``2**exponent``."""

    degree: int  # n
    coefficients: list[int]
    exponent: int
    eta: Number
    least: Number  # a point at or below each f(x_j)


class Integrands(NamedTuple):
    """One or two functions f on [-1, 1]."""

    samples: Callable[[Number], Sequence[Number]]  # at a ball x, or at the integer 1 or -1
    ceiling: Callable[[int, Number, Number], Number]
    """C of step 3, from a function's index, rho, and the largest C of any use; or None."""
    totals: Sequence[Number] = ()  # what the integrals will be added to: a large one saves bits
    doubt: Number = 0  # The errors also cover any function within this times f of f.


def proved_fit(
    integrands: Integrands, bits: int, most: int, kind: type[Series] = Series
) -> list[Series] | None:
    """Each function to about ``bits``, with a degree up to ``most``; None if that is too low."""
    samples, deepest = integrands.samples, max(bits // 8, 24)
    rows, degree = [samples(1), samples(-1)], _FIRST_DEGREE
    while degree <= most and _depth(rows) <= deepest:
        step, nodes = degree // (len(rows) - 1), _nodes(degree, ctx.prec)
        rows = [samples(x) if j % step else rows[j // step] for j, x in enumerate(nodes)]
        if (depth := _depth(rows)) > deepest:
            return None
        if degree == _FIRST_DEGREE:
            bits = max(bits - _spare_bits(rows, integrands.totals), _FEWEST_BITS)
        places = bits + _GUARD + depth
        fits = interpolants(rows, places)
        needed = max(_degree_needed(fit, places, bits + depth) for fit in fits)
        if needed <= degree and (errors := _errors(integrands, fits, bits, depth)):
            return [
                kind(fit.coefficients, fit.exponent, error, places, degree)
                for fit, error in zip(fits, errors, strict=True)
            ]
        if needed > 5 * most // 4:
            return None
        # A multiple of the degree keeps every sample. The deeper a function, the rougher step 3.
        factors = [k for k in _FACTORS if degree * k <= most]
        enough = (k for k in factors if degree * k >= 1.08 * needed + 2.5 * depth)
        degree *= next(enough, max(factors, default=2))
    return None


def _depth(rows: list[Sequence[Number]]) -> int:
    """The bits by which a function's samples differ in size."""
    sizes = [[_log2(y) for y in column] for column in zip(*rows, strict=True)]
    return max(max(column) - min(column) for column in sizes)


def _spare_bits(rows: list[Sequence[Number]], totals: Sequence[Number]) -> int:
    columns = zip(totals, zip(*rows, strict=True), strict=False)
    return max(min((_log2(t) - max(map(_log2, ys)) for t, ys in columns), default=0), 0)


def _log2(x: Number) -> int:
    mantissa, exponent = x.mid().man_exp()
    return int(exponent) + int(mantissa.bit_length())


@functools.lru_cache(maxsize=32)
def _nodes(degree: int, _precision: int) -> list[Number]:
    half = [arb.cos_pi_fmpq(Rational(j, degree)) for j in range(degree // 2)]
    return [*half, arb(0), *(-x for x in reversed(half))]


def interpolants(rows: list[Sequence[Number]], places: int) -> list[Interpolant]:
    """Those of one or two columns of samples. Arb's transform encloses the true coefficients.

    The even extension of each column has a real transform, so one complex transform does both.
    """
    degree, exponents, columns = len(rows) - 1, [], []
    for values in zip(*rows, strict=True):
        exponents.append(_log2(max(y.mid() for y in values)) - places)
        unit = arb((1, -exponents[-1]))
        columns.append([y * unit for y in values])
    points = [acb(*row) for row in zip(*columns, strict=True)]
    spectrum = acb.dft(points + points[-2:0:-1])[: degree + 1]
    fits = []
    for column, exponent, part in zip(columns, exponents, ("real", "imag"), strict=False):
        balls = [getattr(z, part) / degree for z in spectrum]
        balls[0], balls[-1] = balls[0] / 2, balls[-1] / 2
        if not sum(c.rad() for c in balls) < _NEGLIGIBLE * degree:
            raise Undecided
        whole = [int(c.mid().floor().unique_fmpz()) for c in balls]
        eta = sum(abs(c - k) for c, k in zip(balls, whole, strict=True))
        while len(whole) > 1 and abs(whole[-1]) < _NEGLIGIBLE:
            eta += abs(whole.pop())
        fits.append(Interpolant(degree, whole, exponent, eta, min(y.lower() for y in column)))
    return fits


def _degree_needed(fit: Interpolant, places: int, bits: int) -> float:
    """A guess, from how fast the coefficients fall. It only saves work."""
    if len(fit.coefficients) < fit.degree - 1:
        return len(fit.coefficients)
    half, last = (
        places - max(map(abs, fit.coefficients[k:])).bit_length()
        for k in (fit.degree // 2 - 2, fit.degree - 2)
    )
    return fit.degree - 2 + (bits + _SLACK - last) * (fit.degree // 2) / max(last - half, 1)


def _errors(integrands: Integrands, fits: list[Interpolant], bits: int, depth: int) -> list[int]:
    """That of each fit, from a large enough ellipse; or none. Any rho gives a true bound."""
    errors, wanted = [], arb((1, _SLACK - bits))
    gain = bits + 4 + 3 * depth  # rho**(n + 1) is 2**gain
    for index, fit in enumerate(fits):
        unit, missing = arb((1, 2 * fit.exponent)), 4 * bits
        useful = arb((1, bits + 64)) / (fit.least * fit.least * unit)
        while True:
            rho = (arb(2) ** Rational(gain, fit.degree + 1)).mid()
            if (bound := integrands.ceiling(index, rho, useful)) is None:
                return []
            if (between := error_between(fit, rho, bound * unit)) < wanted:
                break
            before, missing = missing, _log2(between / wanted)
            if missing > before - 8:
                return []
            gain += 3 * missing // 2 + 4
        errors.append(_error(fit, between + error_at_points(fit), integrands.doubt))
    return errors


def error_at_points(fit: Interpolant) -> Number:
    """Step 2, and its share of step 4."""
    d = fit.eta / fit.least
    if not fit.least > 0:
        raise Undecided
    return 2 * (1 + (fit.degree + 1).bit_length()) * (2 * d + d * d)


def error_between(fit: Interpolant, rho: Number, bound: Number) -> Number:
    """Step 3, and its share of step 4. ``bound`` is C, for f in the unit of ``fit``."""
    size = arb_poly([abs(c) for c in fit.coefficients])(rho)
    q = arb(Rational(1, 2 * fit.degree + 2)).exp() / rho
    if not q < 1:
        raise Undecided
    return 4 * (bound * size * size + 1) * q ** (fit.degree + 1) / (1 - q)


def _error(fit: Interpolant, e: Number, doubt: Number) -> int:
    """Step 5, where f <= 2 |p|."""
    if not 4 * e < 1:
        raise Undecided
    mantissa, exponent = (2 * (e + 2 * doubt) * sum(map(abs, fit.coefficients))).upper().man_exp()
    return int(mantissa << int(exponent) if exponent >= 0 else (mantissa >> -int(exponent)) + 1)
