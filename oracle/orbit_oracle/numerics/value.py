"""``Value``: what the oracle returns."""

import math
import operator
import re
from collections.abc import Callable
from decimal import MAX_PREC, ROUND_HALF_EVEN, Context, Decimal, localcontext
from fractions import Fraction
from typing import Any, TypeVar

import mpmath
from mpmath import libmp

from orbit_oracle.errors import PrecisionError

T = TypeVar("T")

_EXACTLY = Context(prec=MAX_PREC, rounding=ROUND_HALF_EVEN)  # Sums and products never round in it.
_HALF = Decimal("0.5")


def _comparison(name: str) -> Callable[["Value", Any], Any]:
    """A comparison of the exact answer with a plain number. Where that is undecided, mpf's own."""
    as_mpf, holds = getattr(mpmath.mpf, name), getattr(operator, name)

    def compare(self: "Value", other: Any) -> Any:
        # The mpf is the nearest of its length, so it lies on the right side of a shorter number.
        long = isinstance(other, Fraction) or (isinstance(other, int) and other.bit_length() > 53)
        doubtful = long or (
            isinstance(other, int | float) and other and mpmath.mpf.__eq__(self, other)
        )
        side = self._side_of(Fraction(other)) if doubtful and self else None
        return as_mpf(self, other) if side is None else holds(side, 0)

    return compare


class Value(mpmath.mpf):  # type: ignore[misc]
    """An exact answer, good to ``digits`` significant digits.

    ``str()`` is the exact answer correctly rounded to ``digits``, and ``float()`` the exact answer
    correctly rounded to float64; ties go to even. ``lower`` and ``upper`` enclose it, rigorously
    if ``proved``. Arithmetic on a Value gives a plain ``mpf``, at mpmath's current precision.

    >>> import orbit_oracle as oo
    >>> E = oo.eccentric_anomaly(1, "0.5", digits=20)
    >>> E
    Value('1.4987011335178483141')
    >>> float(E), E.lower < E < E.upper
    (1.4987011335178484, True)
    """

    # ``_origin`` is the call that made this, and the place in its result. A copy has ``_sides``.
    __slots__ = ("_origin", "_parts", "_sides")

    def __new__(cls, *arguments: Any, **options: Any) -> Any:
        # mpmath and NumPy rebuild numbers as type(x)(y). What they get is no oracle's answer.
        return mpmath.mpf(*arguments, **options)

    @property
    def digits(self) -> int:
        """The number of significant digits in ``str()``."""
        return int(self._parts[6])

    @property
    def proved(self) -> bool:
        """Whether ``lower`` and ``upper`` are a rigorous enclosure, and not an estimate."""
        return bool(self._parts[7])

    @property
    def lower(self) -> mpmath.mpf:
        """A number at or below the exact answer."""
        return self._end(-1)

    @property
    def upper(self) -> mpmath.mpf:
        """A number at or above the exact answer."""
        return self._end(1)

    def _end(self, side: int) -> mpmath.mpf:
        mantissa, exponent, radius = self._parts[:3]
        return mpmath.mp.make_mpf(libmp.from_man_exp(mantissa + side * radius, exponent))

    __eq__, __lt__, __le__ = map(_comparison, ("__eq__", "__lt__", "__le__"))
    __gt__, __ge__ = map(_comparison, ("__gt__", "__ge__"))
    __hash__ = mpmath.mpf.__hash__

    def __ne__(self, other: object) -> Any:
        equal = self.__eq__(other)
        return equal if equal is NotImplemented else not equal

    def __float__(self) -> float:
        return float(self._parts[3])

    def __str__(self) -> str:
        significand, power = self._parts[4:6]
        if not significand:
            return "0"
        sign = "-" if significand < 0 else ""
        text = str(Decimal(abs(significand)))  # str() of an int stops at 4,300 digits
        if -5 <= power < 0:
            return f"{sign}0.{'0' * (-power - 1)}{text}"
        point, suffix = (power + 1, "") if 0 <= power < len(text) else (1, f"e{power:+d}")
        return f"{sign}{text[:point]}.{text[point:]}".rstrip(".") + suffix

    def __repr__(self) -> str:
        return f"Value('{self}')"

    def __format__(self, specification: str) -> str:
        if not specification:
            return str(self)
        if not self:
            return format(0.0, specification)
        with localcontext(_EXACTLY):
            printed = format(Decimal(str(self)), specification)
            places = re.search(r"\.(\d+)", specification)
            if not places:
                return printed
            # Rounding str(self) would round twice, so round the enclosure.
            asked, depth = f"the format {specification!r}", int(places[1])
            return self._rounded(lambda x: format(x, specification), asked, depth)

    def __round__(self, ndigits: int | None = None) -> Any:
        if ndigits is None:
            return self._rounded(round, "round()")
        places = operator.index(ndigits)
        asked = f"round(x, {places})"
        return self._rounded(lambda x: _rounded_type(round(x, places)), asked, abs(places))

    def __int__(self) -> int:
        return self._rounded(int, "int()")

    __trunc__ = __int__

    def __floor__(self) -> int:
        return self._rounded(math.floor, "floor()")

    def __ceil__(self) -> int:
        return self._rounded(math.ceil, "ceil()")

    def _rounded(self, rounding: Callable[[Decimal], T], asked: str, places: int = 0) -> T:
        """The exact answer under a monotonic ``rounding`` to at most ``places`` places."""
        with localcontext(_EXACTLY):
            low, middle, high = map(self._decimal_end, (-1, 0, 1))
            if not middle or rounding(low) == rounding(high):
                return rounding(middle)
            # Below every place that the rounding or the enclosure has.
            hair = Decimal(1).scaleb(min(self._parts[1], 0) - self.digits - places - 8)
            printed = Decimal(str(self))
            half_unit = _HALF.scaleb(self._parts[5] + 1 - self.digits) - hair
            low, high = max(low, printed - half_unit), min(high, printed + half_unit)
            if rounding(low) == rounding(high):
                return rounding(low)
            # A single step of the rounding inside the enclosure is at its shortest decimal.
            step = _shortest_between(low, high)
            side = self._side_of(Fraction(step))
            ends = {1: (step + hair, high), -1: (low, step - hair), 0: (step, step)}
            if side is not None:
                low, high = ends[side]
            elif not self.proved and all(rounding(a) == rounding(b) for a, b in ends.values()):
                low = high = step  # What is not called proved may be taken for a tie.
            if rounding(low) == rounding(high):
                return rounding(low)
        raise PrecisionError(f"{asked} needs more than the digits={self.digits} of this value")

    def _side_of(self, point: Fraction) -> int | None:
        """The sign of the exact answer less ``point``; None if that cannot be decided."""
        mantissa, exponent, radius = self._parts[:3]
        low, high = ((mantissa + side * radius) * Fraction(2) ** exponent for side in (-1, 1))
        if low == high or not low <= point <= high:
            return int(low > point) - int(high < point)
        if not hasattr(self, "_sides"):
            self._sides: dict[Fraction, int | None] = {}
        if point not in self._sides and hasattr(self, "_origin"):
            call, path = self._origin
            self._sides[point] = call.side(path, point)
        return self._sides.get(point)

    def _decimal_end(self, side: int) -> Decimal:
        mantissa, exponent, radius = self._parts[:3]
        mantissa += side * radius
        scaled = mantissa << exponent if exponent >= 0 else mantissa * 5**-exponent
        return Decimal(scaled).scaleb(min(exponent, 0), _EXACTLY)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy cannot run the formula again, so it takes the side of each short number near."""
        mantissa, _, radius = self._parts[:3]
        points = []
        if mantissa and radius:
            low, middle, high = map(self._decimal_end, (-1, 0, 1))
            printed = Decimal(str(self))
            is_short = mantissa.bit_length() - (mantissa & -mantissa).bit_length() < 53
            points = [printed] * (low <= printed <= high) + [middle] * is_short
        sides = {point: self._side_of(point) for point in map(Fraction, points)}
        return make_value, (*self._parts, sides) if sides else self._parts


def _shortest_between(low: Decimal, high: Decimal) -> Decimal:
    """A decimal from low to high with the fewest digits, or with one more."""
    middle, places = (low + high) * _HALF, -(high - low).adjusted()
    coarser = round(middle, places - 1)
    return coarser if low <= coarser <= high else round(middle, places)


def _rounded_type(x: Decimal) -> Any:
    """As ``round(mpf, n)`` returns it: a float before mpmath 1.4, and an mpf since."""
    return float(x) if isinstance(round(mpmath.mpf(1), 1), float) else mpmath.mpf(str(x))


def make_value(
    mantissa: int,
    exponent: int,
    radius: int,
    nearest_float: float,
    significand: int,
    power: int,
    digits: int,
    proved: bool,
    sides: dict[Fraction, int | None] | None = None,
) -> Value:
    """The Value ``(mantissa +- radius) * 2**exponent``, printed as d.ddd times ``10**power``.

    Stored pickles call this, so its name, module and arguments stay as they are. Those of
    version 1 have no ``sides``.
    """
    value: Value = object.__new__(Value)
    value._mpf_ = libmp.from_man_exp(mantissa, exponent)
    value._parts = (mantissa, exponent, radius, nearest_float, significand, power, digits, proved)
    if sides:
        value._sides = sides
    return value
