"""Indefinite integrals of smooth functions, as Chebyshev series on a panel.

The series are held in integers, so they cost the same on either engine. The error of ``fit`` is
estimated from the last coefficients. ``proved_series`` makes series whose error is proved.
"""

import functools
from collections.abc import Callable, Sequence
from typing import TypeAlias

from mpmath import libmp

from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import Number, Rational, ratio

# Two integrands at a point. They are transformed together, as a real and an imaginary part.
Integrands: TypeAlias = Callable[[Rational], tuple[Number, Number]]

_GUARD = 24  # bits kept below those that are asked for
_FIRST_DEGREE = 16


class Series:
    """A function of x, as ``2**exponent`` times a sum of Chebyshev polynomials, up to ``degree``.

    An x held as an integer is in units of ``2**-places``. The function is within ``error`` of the
    sum for |x| <= ``reach``, which is beyond 1 by at most 1 / 8 (degree + 1)**2. Up to there, and
    for k <= degree + 1, |T_k| <= 2 and |T_k'| <= 2 k**2. If ``error`` is proved, so is all here.
    """

    def __init__(
        self, coefficients: list[int], exponent: int, error: int, places: int, degree: int
    ) -> None:
        self.coefficients, self.exponent = coefficients, exponent
        self.places, self.degree = places, degree
        # Each rounding in ``sum_at`` does what a change of 1 in one coefficient would.
        self.error = error + 2 * len(coefficients)
        self.reach = (1 << places) + (1 << places) // (8 * (degree + 1) ** 2)
        self.steepest = 2 * sum(k * k * abs(c) for k, c in enumerate(coefficients))

    def integral(self) -> "Series":
        """From -1 to x: a way shorter than 3. Each floor moves a T_k - T_k(-1) by less than 3."""
        c = [2 * self.coefficients[0], *self.coefficients[1:], 0, 0]
        terms = [(c[k - 1] - c[k + 1]) // (2 * k) for k in range(1, len(c) - 1)]
        constant, error = sum(terms[::2]) - sum(terms[1::2]), 3 * (self.error + len(terms))
        return Series([constant, *terms], self.exponent, error, self.places, self.degree)

    def sum_at(self, x: int) -> int:
        """Clenshaw's recurrence."""
        shift, b1, b2 = self.places - 1, 0, 0
        for c in self.coefficients[:0:-1]:
            b1, b2 = c + (x * b1 >> shift) - b2, b1
        return self.coefficients[0] + (x * b1 >> self.places) - b2

    def at(self, m: Arithmetic, x: int, spread: int = 0) -> Number:
        """The value anywhere within ``spread`` of x."""
        error = self._error_near(x, spread)
        return m.widen(m.dyadic(self.sum_at(x), self.exponent), m.dyadic(error, self.exponent))

    def _error_near(self, x: int, spread: int) -> int:
        if abs(x) + spread > self.reach:
            raise Undecided
        return self.error + (self.steepest * spread >> self.places) + 1

    @functools.cached_property
    def _floats(self) -> list[float]:
        floats = [c / (1 << self.places) for c in self.coefficients]
        while len(floats) > 1 and abs(floats[-1]) < 1e-17:
            floats.pop()
        return floats

    def _float_at(self, x: float) -> float:
        twice, b1, b2 = 2 * x, 0.0, 0.0
        for c in self._floats[:0:-1]:
            b1, b2 = c + twice * b1 - b2, b1
        return self._floats[0] + x * b1 - b2

    def solve(self, m: Arithmetic, slope: "Series", value: Number) -> tuple[int, int]:
        """Where this integral of the positive ``slope`` has ``value``: x, and its spread.

        At x the integral is off by at most ``residual`` and ``allowed``. If the slope is at least
        half of ``rate`` within the spread, that is made up there.
        """
        target, uncertainty = to_fixed(m, value, self.exponent)
        one = 1 << self.places
        if uncertainty > one >> 16:
            raise Undecided
        x = int(self._guess(slope, target / one) * 2**60) << (self.places - 60)
        allowed = uncertainty + self.error
        for _ in range(self.places.bit_length() + 64):
            residual, rate = self.sum_at(x) - target, slope.sum_at(x)
            nearer = max(-one, min(one, x - (residual << self.places) // rate))
            if abs(residual) <= allowed or nearer == x:
                break
            x = nearer
        else:
            raise Undecided
        spread = (2 * (abs(residual) + allowed) << self.places) // rate + 1
        if 2 * slope._error_near(x, spread) > rate:
            raise Undecided
        return x, spread

    def _guess(self, slope: "Series", target: float) -> float:
        low, x, high = -1.0, 0.0, 1.0
        for _ in range(60):
            residual = self._float_at(x) - target
            low, high = (low, x) if residual > 0 else (x, high)
            step = residual / max(slope._float_at(x), 1e-17)
            if abs(step) < 1e-9:
                return max(-1.0, min(1.0, x - step))
            x = x - step if low < x - step < high else (low + high) / 2
        return x


def fit(
    m: Arithmetic,
    integrands: Integrands,
    low: Rational,
    high: Rational,
    bits: int,
    level: bool = True,
) -> tuple[Series, Series] | None:
    """Both integrands from ``low`` to ``high``, to ``bits``; None if the panel must be split.

    With ``level``, the first must also keep to one order of size, so that it can be inverted.
    The ends are sampled too: a kink cannot hide between two panels.
    """
    places = bits + _GUARD
    most = 1 << max(2 * bits // 3, 64).bit_length()
    middle, unit = (low + high) / 2, (high - low) / (2 << places)
    samples: list[tuple[Number, Number]] = []
    degree = _FIRST_DEGREE
    while degree <= most:
        nodes = cosines(degree, places)
        samples = [
            samples[j // 2] if samples and j % 2 == 0 else integrands(middle + unit * nodes[j])
            for j in range(degree + 1)
        ]
        columns = [_column(m, column, places) for column in zip(*samples, strict=True)]
        if level and min(columns[0][0]).bit_length() < places - max(bits // 8, 24):
            return None
        spectra = chebyshev_coefficients(columns[0][0], columns[1][0], places)
        tail = max(abs(c) for spectrum in spectra for c in spectrum[-max(degree // 16, 4) :])
        if tail < 1 << _GUARD:
            first, second = (
                Series(_trimmed(spectrum), exponent, 2 * degree << _GUARD, places, degree)
                for spectrum, (_, exponent) in zip(spectra, columns, strict=True)
            )
            return first, second
        if (places - tail.bit_length()) * most * 3 < bits * degree * 2:
            return None  # At this rate the highest degree would be far too low.
        degree *= 2
    return None


def to_fixed(m: Arithmetic, x: Number, exponent: int) -> tuple[int, int]:
    """The midpoint and radius of x, in units of ``2**exponent``."""
    mantissa, its_exponent, radius, radius_exponent = m.ball(m.real(x))
    return _scale(mantissa, its_exponent - exponent), _scale(radius, radius_exponent - exponent) + 2


def exact_point(m: Arithmetic, x: Rational) -> Number:
    """A rational whose denominator is a power of two, with no error."""
    numerator, denominator = ratio(x)
    return m.dyadic(numerator, 1 - denominator.bit_length())


def _scale(n: int, places: int) -> int:
    return n << places if places >= 0 else n >> -places


def _column(m: Arithmetic, values: Sequence[Number], places: int) -> tuple[list[int], int]:
    """Integers, the largest of ``places`` bits, and the exponent of their unit."""
    balls = [m.ball(value) for value in values]
    exponent = max((e + n.bit_length() for n, e, _, _ in balls if n), default=0) - places
    return [_scale(n, e - exponent) for n, e, _, _ in balls], exponent


def _trimmed(coefficients: list[int]) -> list[int]:
    while len(coefficients) > 1 and abs(coefficients[-1]) < 1 << (_GUARD - 2):
        coefficients.pop()
    return coefficients


@functools.lru_cache(maxsize=32)
def cosines(degree: int, places: int) -> list[int]:
    """cos(j pi / degree) for j from 0 to ``degree``, by repeated rotation."""
    work = places + degree.bit_length() + 8
    angle = libmp.from_man_exp(1, 1 - degree.bit_length())
    c, s = (int(libmp.to_fixed(x, work)) for x in libmp.mpf_cos_sin_pi(angle, work + 8))
    x, y, quarter = 1 << work, 0, []
    for _ in range(degree // 2):
        quarter.append(x >> (work - places))
        x, y = (c * x - s * y) >> work, (s * x + c * y) >> work
    return [*quarter, 0, *(-x for x in reversed(quarter))]


def chebyshev_coefficients(first: list[int], second: list[int], places: int) -> list[list[int]]:
    """One fast Fourier transform of both even extensions, whose transforms are each real."""
    degree = len(first) - 1
    table = cosines(degree, places)
    sines = [table[abs(degree // 2 - j)] for j in range(degree)]
    points = list(zip(first + first[-2:0:-1], second + second[-2:0:-1], strict=True))
    half = degree
    while half:  # Stockham's ordering: each pass doubles the length of the transforms.
        sums, differences = [], []
        for turn in range(0, degree, half):
            c, s = table[turn], sines[turn]
            for j in range(2 * turn, 2 * turn + half):
                (a, b), (x, y) = points[j], points[j + half]
                if turn:
                    x, y = (c * x + s * y) >> places, (c * y - s * x) >> places
                sums.append((a + x, b + y))
                differences.append((a - x, b - y))
        points, half = sums + differences, half // 2
    return [
        [points[k][part] // (degree if 0 < k < degree else 2 * degree) for k in range(degree + 1)]
        for part in (0, 1)
    ]
