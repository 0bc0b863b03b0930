"""A user's plain mpmath function, with derivatives by differences. Every error is an estimate."""

import itertools
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import mpmath
from mpmath import libmp

from orbit_oracle.errors import DomainError, OracleError, PrecisionError
from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import Number, Rational, is_exact, ratio
from orbit_oracle.numerics.expressions import Expression
from orbit_oracle.numerics.float_probe import depends_on_floats
from orbit_oracle.numerics.inputs import refuse, show
from orbit_oracle.numerics.landmarks import Landmark, landmarks, octave_of

# Central differences, as a divisor and the weights at -2 to 2 steps; each errs by O(step^2).
_STENCILS = (
    (1, (0, 0, 1, 0, 0)),
    (2, (0, -1, 0, 1, 0)),
    (1, (0, 1, -2, 1, 0)),
    (2, (-1, 2, 0, -2, 1)),
    (1, (1, -4, 6, -4, 1)),
)


@dataclass(frozen=True, eq=False)
class UserFunction:
    """``function`` of ``variable``. It reads mpmath's precision, so call it under the lock."""

    function: Callable[[Any], Any]
    name: str
    variable: str
    _landmarks: dict[int, list[Landmark]] = field(default_factory=dict, repr=False)
    _cancellation: dict[int, int] = field(default_factory=dict, repr=False)

    @property
    def _exact_parameters(self) -> tuple[Any, ...]:
        return (self.function,) if isinstance(self.function, Expression) else ()

    @classmethod
    def read(cls, name: str, value: Any, variable: str) -> "UserFunction":
        if isinstance(value, UserFunction):
            return value
        if isinstance(value, str):
            value = Expression(name, value, variable)
        if not callable(value):
            raise refuse(name, value, f"a function of {variable}, or a formula as text")
        return cls(value, name, variable)

    def __call__(self, x: Any) -> Any:
        try:
            y = mpmath.mpmathify(self.function(x))
        except OracleError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}".removesuffix(": ")
            raise DomainError(
                f"{self._at(x)} raised {cause}; it must take and return an mpmath number"
            ) from error
        if not (mpmath.isfinite(y) and (hasattr(y, "_mpf_") or hasattr(x, "_mpc_"))):
            raise DomainError(f"{self._at(x)} is {show(y)}, but it must be real and finite")
        return y

    def _at(self, x: Any) -> str:
        return f"{self.name} at {self.variable} = {mpmath.nstr(x, 17)}"

    def landmarks_between(self, low: Rational, high: Rational) -> dict[Rational, bool]:
        """Each square of a landmark from ``low`` to ``high``, and whether it is rough."""
        found: dict[Rational, bool] = {}
        for octave in range(octave_of(low), octave_of(high) + 1):
            if octave not in self._landmarks:
                self._measure_cancellation(mpmath.ldexp(mpmath.fdiv(10, 7), octave))
                self._landmarks[octave] = landmarks(self, octave, self._cancelled_bits(octave))
            found |= {r * r: rough for r, rough in self._landmarks[octave] if low <= r * r <= high}
        return found

    def derivatives(
        self, m: Arithmetic, x: Number, order: int, of_square: bool = False
    ) -> list[Number]:
        """The value and derivatives up to ``order`` <= 4; by x = variable^2, if ``of_square``.

        A second run, with fewer bits, twice the step and x moved by its error, gives the error.
        """
        m.proved = False
        function = (lambda square: self(mpmath.sqrt(square))) if of_square else self
        centre, radius = _centre_and_radius(m, x)
        size = mpmath.mag(centre) if centre else 0
        step = (size if of_square else min(size, 0)) - m.bits // 2 - 8
        bits = m.bits + order * (m.bits // 2 + 8) + self._cancelled_bits(size) + 16
        with mpmath.workprec(bits):
            rough, _ = _differences(function, centre + radius, step + 1, order)
        with mpmath.workprec(bits + 32):
            fine, largest = _differences(function, centre, step, order)
            errors = [
                2 * abs(a - b) + mpmath.ldexp(largest, -bits - k * step)
                for k, (a, b) in enumerate(zip(rough, fine, strict=True))
            ]
        return [m.widen(_point(m, y), _point(m, e)) for y, e in zip(fine, errors, strict=True)]

    def in_floats(self, x: float) -> tuple[float, float]:
        """The value and the slope at x > 0, each good to a float's precision."""
        if not (math.isfinite(x) and x > 0):
            return math.nan, math.nan
        step = mpmath.ldexp(x, -40)
        self._measure_cancellation(mpmath.ldexp(x, 0))
        for bits in (128, 2400):  # Far inside a core, the two values share many bits.
            with mpmath.workprec(bits + self._cancelled_bits(math.frexp(x)[1]) + 64):
                below, above = self(x - step), self(x + step)
                value, rise = (above + below) / 2, above - below
                if abs(rise) > mpmath.ldexp(abs(value), 56 - bits):
                    break
        with mpmath.workprec(128):
            return float(value), float(rise / (2 * step))

    def require_smooth(self, m: Arithmetic, x: Number) -> None:
        """Refuse a kink at x, or a function computed in floats. A tiny step would see neither."""
        centre, _ = _centre_and_radius(m, x)
        size = mpmath.mag(centre) if centre else 0
        bits = max(m.bits, 128)
        nearby = mpmath.ldexp(mpmath.fdiv(3, 7), min(size, 0) - 40)
        self._measure_cancellation(mpmath.fadd(centre, nearby, exact=True))
        with mpmath.workprec(bits + self._cancelled_bits(size) + 128):
            scale = min(size, 0) if self.variable == "theta" else size  # An angle's is a radian.
            if _is_rough(self, centre, scale, bits) or depends_on_floats(self, centre + nearby):
                raise not_smooth(self._at(centre))

    def _cancelled_bits(self, size: int) -> int:
        """What the formula may cancel at a point whose exponent is ``size``."""
        # Far from 1, a formula such as log(1 + r) / r cancels as many bits as r's exponent has.
        return 2 * abs(size) + max(self._cancellation.values(), default=0)

    def _measure_cancellation(self, x: Any) -> None:
        """Find what a scale of its own makes the formula cancel, as in log(1 + r / 1e90).

        Two runs at nearly the same precision would both lose such a term whole, and agree.
        """
        if (size := mpmath.mag(x)) not in self._cancellation:
            self._cancellation[size] = _bits_lost(self, x, 128 + 2 * abs(size))


def _bits_lost(function: Callable[[Any], Any], x: Any, bits: int) -> int:
    """The extra bits with which a value agrees with a far finer one; 0 if no number of them do."""

    def value_with(extra: int) -> Any:
        with mpmath.workprec(bits + extra):
            return function(x)

    for extra in (0, 128, 512, 2048):
        with suppress(DomainError):  # It may divide by what it lost.
            finer = value_with(extra + 1024)
            if abs(value_with(extra) - finer) < mpmath.ldexp(abs(finer), -64):
                return extra
    return 0


def _is_rough(function: Callable[[Any], Any], x: Any, scale: int, bits: int) -> bool:
    """Whether differences grow as their order rises, over a step wider than a float's spacing."""
    reach = min(bits // 32 + 4, 24)
    for closeness in (22, 40):
        step = mpmath.ldexp(mpmath.euler, scale - closeness)
        values = [function(x + j * step) for j in range(-reach, reach + 1)]
        largest = max(map(abs, values))
        if max(values) - min(values) <= largest / 64:
            break
    sizes = []
    while len(values) > 2:
        values = [b - a for a, b in itertools.pairwise(values)]
        sizes.append(max(map(abs, values)))
    return bool(sizes[-1] > max(sizes[-5] / 1024, mpmath.ldexp(largest, -bits)))


def not_smooth(where: str) -> PrecisionError:
    return PrecisionError(
        f"{where} is not smooth: it has a kink or too narrow a feature, or is computed in floats"
    )


def _differences(
    function: Callable[[Any], Any], x: Any, step: int, order: int
) -> tuple[list[Any], Any]:
    """Derivatives from samples ``2**step`` apart, and the largest sample."""
    reach = math.ceil(order / 2)
    values = {j: function(x + mpmath.ldexp(j, step)) for j in range(-reach, reach + 1)}
    derivatives = [
        mpmath.ldexp(sum(weights[j + 2] * y for j, y in values.items()) / divisor, -k * step)
        for k, (divisor, weights) in enumerate(_STENCILS[: order + 1])
    ]
    return derivatives, max(map(abs, values.values()))


def _centre_and_radius(m: Arithmetic, x: Number) -> tuple[Any, Any]:
    if is_exact(x) and not x.denominator & (x.denominator - 1):
        numerator, denominator = ratio(x)
        return _mpf(numerator, 1 - denominator.bit_length()), _mpf(0, 0)
    mantissa, exponent, radius, radius_exponent = m.ball(m.real(x))
    if radius and radius_exponent + radius.bit_length() > exponent + mantissa.bit_length() - 16:
        raise Undecided
    return _mpf(mantissa, exponent), _mpf(radius, radius_exponent)


def _mpf(mantissa: int, exponent: int) -> Any:
    return mpmath.mp.make_mpf(libmp.from_man_exp(mantissa, exponent))


def _point(m: Arithmetic, x: Any) -> Number:
    negative, mantissa, exponent, _ = x._mpf_
    return m.dyadic(-int(mantissa) if negative else int(mantissa), int(exponent))
