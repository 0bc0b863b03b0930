"""Correct rounding of an enclosure, in integer arithmetic alone.

Rounding is monotonic: if both ends of an enclosure round to one number, so does all between them.
A Value is rounded three times over, each from the enclosure: to decimal digits, to float64, and
to the bits of its mpf. So no part of it depends on the engine or on the precision that was needed.
"""

import math
from functools import lru_cache

from orbit_oracle.errors import ExponentLimit
from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import EXACT_TYPES, Number, Rational, ratio
from orbit_oracle.numerics.value import Value, make_value

_LARGEST_RESULT_EXPONENT = 100_000
_LARGEST_RESULT_BITS = math.ceil((_LARGEST_RESULT_EXPONENT + 1) * math.log2(10))
_LOG10_2 = math.log10(2)

_Ball = tuple[int, int, int, int]


def value_bits(digits: int) -> int:
    """The bits in a Value's mpf: those of the digits or of a float64, and 24 more."""
    return (digits * 3322 // 1000 + 1 if digits > 15 else 53) + 24


def round_number(m: Arithmetic, x: Number, digits: int, at_cap: bool = False) -> Value:
    """Round ``x``, or raise Undecided.

    At the precision cap, a zero or a tie inside a tight enough enclosure is taken to be the answer.
    That is a guess: the Value is not proved, and ``m.guessed`` is set.
    """
    if type(x) in EXACT_TYPES:
        numerator, denominator = ratio(x)
        return _round_interval(numerator, numerator, denominator, digits, m.proved)
    x = m.radians(x)
    ball = m.ball(x)
    if (value := _round_if_clear(ball, digits, m.proved)) is not None:
        return value
    low, high, exponent = _enclosure(ball, m.bits)
    if low == high == 0:
        return _round_interval(0, 0, 1, digits, m.proved)
    size = exponent + max(-low, high).bit_length()
    if low <= 0 <= high:
        if not (at_cap and size < -m.bits // 2):
            raise Undecided
        m.guessed = True
        return make_value(0, size, 1, 0.0, 0, 0, digits, False)
    _check_size(size)
    tight = at_cap and (high - low) << ((value_bits(digits) + m.bits) // 2) < abs(low)
    ties = _Ties(m, x if low > 0 else -x) if tight else None
    if exponent >= 0:
        return _round_interval(low << exponent, high << exponent, 1, digits, m.proved, ties)
    return _round_interval(low, high, 1 << -exponent, digits, m.proved, ties)


def _round_if_clear(ball: _Ball, digits: int, proved: bool) -> Value | None:
    """The usual case, by shifts alone: a number of ordinary size, clear of every half unit.

    A tie between floats is a whole unit of the longer mantissa, so the ball holds none.
    """
    middle, exponent, radius, radius_exponent = ball
    size = abs(middle)
    bits, least, most = _layout(digits)
    spare = (length := size.bit_length()) - bits
    if spare < 1 or length > 1000 or not -1000 < exponent < 0:
        return None
    nearest_float = math.ldexp(middle, exponent)
    power = math.floor(math.log10(abs(nearest_float)))
    width = radius_exponent + radius.bit_length() - exponent
    if power >= digits or width >= spare:
        return None
    reach = 2 << width if width > 0 else 2  # strictly more than the radius
    low, high, scale = size - reach, size + reach, _power_of_ten(digits - 1 - power)
    halves, decimal_halves = low >> (spare - 1), low * scale >> (-exponent - 1)
    if halves != high >> (spare - 1) or decimal_halves != high * scale >> (-exponent - 1):
        return None
    mantissa, significand = (halves + 1) >> 1, (decimal_halves + 1) >> 1
    if not least < significand < most:  # The logarithm was rough.
        return None
    if middle < 0:
        mantissa, significand = -mantissa, -significand
    exponent += spare
    return make_value(mantissa, exponent, 1, nearest_float, significand, power, digits, proved)


@lru_cache(maxsize=256)
def _layout(digits: int) -> tuple[int, int, int]:
    """The bits of a Value's mantissa, and the ends of the range of its decimal significand."""
    return value_bits(digits), 10 ** (digits - 1), 10**digits


class _Ties:
    """Says on which side of a tie a positive number lies, when its enclosure holds the tie."""

    def __init__(self, m: Arithmetic, x: Number) -> None:
        self.m, self.x, self.guessed = m, x, False

    def rounds_up(self, below: int, base: int, exponent: int) -> bool:
        """Whether the number rounds to ``(below + 1) * base**exponent``, and not to ``below``."""
        try:
            side = self.m.sign(self.x - Rational(2 * below + 1, 2) * Rational(base) ** exponent)
        except Undecided:
            side, self.guessed, self.m.guessed = 0, True, True
        return side > 0 if side else bool(below & 1)


def _check_size(bits: int) -> None:
    if abs(bits) > _LARGEST_RESULT_BITS:
        raise ExponentLimit(
            f"the result's decimal exponent is beyond the limit of +-{_LARGEST_RESULT_EXPONENT:,}"
        )


def _enclosure(ball: _Ball, bits: int) -> tuple[int, int, int]:
    """Integers with ``low * 2**exponent <= x <= high * 2**exponent``."""
    mantissa, exponent, radius, radius_exponent = ball
    if not radius:
        return mantissa, mantissa, exponent
    if not mantissa:
        return -radius, radius, radius_exponent
    top = max(exponent + mantissa.bit_length(), radius_exponent + radius.bit_length())
    unit = top - bits - 8
    mantissa, radius = _shift(mantissa, exponent - unit), _shift(radius, radius_exponent - unit)
    # Each shift rounded down, by less than one unit.
    return mantissa - radius - 1, mantissa + radius + 2, unit


def _shift(n: int, places: int) -> int:
    return n << places if places >= 0 else n >> -places


def _round_interval(
    low: int, high: int, denominator: int, digits: int, proved: bool, ties: _Ties | None = None
) -> Value:
    """The Value of everything in ``[low, high] / denominator``, which holds no zero or only it."""
    if not low:
        return make_value(0, 0, 0, 0.0, 0, 0, digits, proved)
    sign = 1 if low > 0 else -1
    if sign < 0:
        low, high = -high, -low
    size = low.bit_length() - denominator.bit_length()
    size -= _shift(low, -size) < denominator  # now 2**size <= low / denominator < 2**(size + 1)
    _check_size(size)

    exponent = size + 1 - value_bits(digits)
    up, down = max(-exponent, 0), max(exponent, 0)
    mantissa = _nearest(low << up, high << up, denominator << down, ties, 2, exponent)
    exact = low == high and (mantissa * denominator) << down == low << up

    # A lower bound on the decimal exponent, at most one too low.
    power = math.floor(size * _LOG10_2)
    if _at_least_power_of_ten(low, denominator, power + 1):
        power += 1
    places = digits - 1 - power
    scale = _power_of_ten(abs(places))
    if places >= 0:
        significand = _nearest(low * scale, high * scale, denominator, ties, 10, -places)
    else:
        significand = _nearest(low, high, denominator * scale, ties, 10, -places)
    if significand == _power_of_ten(digits):
        significand, power = significand // 10, power + 1

    nearest_float = sign * _nearest_float(low, high, denominator, ties)
    radius = 0 if exact else 1
    proved = proved and not (ties and ties.guessed)
    return make_value(
        sign * mantissa, exponent, radius, nearest_float, sign * significand, power, digits, proved
    )


@lru_cache(maxsize=256)
def _power_of_ten(exponent: int) -> int:
    return int(10**exponent)


def _at_least_power_of_ten(numerator: int, denominator: int, power: int) -> bool:
    if power >= 0:
        return numerator >= denominator * _power_of_ten(power)
    return numerator * _power_of_ten(-power) >= denominator


def _nearest(
    low: int, high: int, denominator: int, ties: _Ties | None, base: int, exponent: int
) -> int:
    """The integer nearest to everything in ``[low, high] / denominator``; a tie goes to even.

    The integer counts units of ``base**exponent``.
    """
    if denominator & (denominator - 1):
        below, remainder = divmod(low, denominator)
    else:  # Python's division takes quadratic time, even by a power of two.
        below, remainder = low >> (denominator.bit_length() - 1), low & (denominator - 1)
    twice_low, twice_high = 2 * remainder, 2 * (remainder + high - low)
    if twice_high < denominator:
        return below
    if denominator < twice_low and twice_high < 3 * denominator:
        return below + 1
    if low == high:
        return below + (below & 1)
    if not ties:
        raise Undecided
    return below + ties.rounds_up(below, base, exponent)


def _nearest_float(low: int, high: int, denominator: int, ties: _Ties | None) -> float:
    below, above = _divide(low, denominator), _divide(high, denominator)
    if below == above:
        return below
    if not ties:
        raise Undecided
    unit = math.ulp(below)
    return above if ties.rounds_up(int(below / unit), 2, math.frexp(unit)[1] - 1) else below


def _divide(numerator: int, denominator: int) -> float:
    """Python rounds a quotient of integers once, and correctly, subnormals included."""
    try:
        return numerator / denominator
    except OverflowError:
        return math.inf
