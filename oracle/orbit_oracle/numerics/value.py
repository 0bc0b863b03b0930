"""``Value``: what the oracle returns."""

import re
from decimal import ROUND_HALF_EVEN, Context, Decimal, localcontext
from typing import Any

import mpmath
from mpmath import libmp

from orbit_oracle.errors import PrecisionError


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

    __slots__ = ("_parts",)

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
        with localcontext(Context(rounding=ROUND_HALF_EVEN)):
            printed = format(Decimal(str(self)), specification)
            if not re.search(r"\.\d", specification):
                return printed
            # Rounding str(self) would round twice, so round the enclosure.
            ends = {format(self._decimal_end(side), specification) for side in (-1, 1)}
        if len(ends) == 1:
            return ends.pop()
        if printed in ends:  # A tie, to all the digits that were asked for.
            return printed
        raise PrecisionError(
            f"the format {specification!r} needs more than the digits={self.digits} of this value"
        )

    def _decimal_end(self, side: int) -> Decimal:
        mantissa, exponent, radius = self._parts[:3]
        mantissa += side * radius
        scaled = mantissa << exponent if exponent >= 0 else mantissa * 5**-exponent
        sign, figures, _ = Decimal(scaled).as_tuple()
        return Decimal((sign, figures, min(exponent, 0)))

    def __reduce__(self) -> tuple[Any, ...]:
        return make_value, self._parts


def make_value(
    mantissa: int,
    exponent: int,
    radius: int,
    nearest_float: float,
    significand: int,
    power: int,
    digits: int,
    proved: bool,
) -> Value:
    """The Value ``(mantissa +- radius) * 2**exponent``, printed as d.ddd times ``10**power``.

    Stored pickles call this, so its name, module and arguments stay as they are.
    """
    value: Value = object.__new__(Value)
    value._mpf_ = libmp.from_man_exp(mantissa, exponent)
    value._parts = (mantissa, exponent, radius, nearest_float, significand, power, digits, proved)
    return value
