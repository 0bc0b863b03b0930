"""Reading a user's number exactly: a float is its binary value, text is what it spells."""

import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import mpmath

from orbit_oracle.errors import DomainError
from orbit_oracle.numerics.exact import Number, PiAngle, Rational, pi_times, ratio

# A NumPy scalar of any width is accepted too, and so is an mpf, which has no static type.
Real: TypeAlias = "int | float | str | Fraction | Decimal | numbers.Real | mpmath.mpf"
Vector: TypeAlias = Iterable[Real]

MAX_EXPONENT = 10_000
_MAX_CHARACTERS = 200_000
_MAX_BITS = 1_000_000
_SAFE_BITS = 33_000  # 2**33000 is below 1e10000, so smaller numbers need no exact comparison.

_RANGE = f"zero, or have a decimal exponent from -{MAX_EXPONENT} to {MAX_EXPONENT}"
_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?", re.ASCII)
_HEXADECIMAL = re.compile(
    r"([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?", re.ASCII
)


def refuse(name: str, value: object, allowed: str) -> DomainError:
    """The error for an argument outside its range."""
    return DomainError(f"{name} = {show(value)}, but it must be {allowed}")


def show(value: object, depth: int = 0) -> str:
    """A value for an error message: one line, and short however large the number is."""
    if isinstance(value, int | Fraction | Rational) and not isinstance(value, bool):
        return _show_ratio(*ratio(value))
    if isinstance(value, PiAngle):
        return f"{show(value.half_turns)}pi" + (
            f" + {show(value.radians)}" if value.radians else ""
        )
    if type(value) is list or isinstance(value, tuple):
        parts = [show(part, depth + 1) for part in value[:6] if depth < 2]
        return f"({', '.join(parts + ['...'] * (len(parts) < len(value)))})"
    if type(value).__name__ == "mpf":  # Its str() would round to mp.dps.
        raw = value._mpf_  # type: ignore[attr-defined]
        value = mpmath.libmp.to_str(raw, min(raw[3] * 3 // 10 + 3, 40)) if raw[1] else value
        return str(value)
    text = " ".join((repr(value) if isinstance(value, str | bytes) else str(value)).split())
    return text if len(text) <= 70 else f"{text[:45]}...{text[-20:]}"


def _show_ratio(numerator: int, denominator: int) -> str:
    if denominator == 1 and abs(numerator) < 10**20:
        return str(numerator)
    up, down = (max(part.bit_length() - 100, 0) for part in (numerator, denominator))
    rounded = mpmath.libmp.from_rational(numerator >> up, denominator >> down, 80, "n")
    text = str(mpmath.libmp.to_str(mpmath.libmp.mpf_shift(rounded, up - down), 17))
    return text if abs(numerator) < 10**17 > denominator else f"about {text}"


def exact_number(name: str, value: Any) -> Rational:
    """The rational that ``value`` stands for."""
    if type(value) is float and value - value == 0:
        return Rational(*value.as_integer_ratio())
    numerator, denominator = _as_ratio(name, value)
    if max(numerator.bit_length(), denominator.bit_length()) > _SAFE_BITS:
        size, limit = abs(numerator), 10**MAX_EXPONENT
        if size and not (denominator <= size * limit and size < 10 * limit * denominator):
            raise refuse(name, value, _RANGE)
        if max(size, denominator).bit_length() > _MAX_BITS:
            raise refuse(name, value, f"written with at most {_MAX_BITS:,} bits")
    return Rational(numerator, denominator)


def exact_angle(name: str, value: Any) -> Number:
    """Radians, which may also be spelled ``"30deg"``, ``"pi/2"`` or ``"-1.5*pi"``."""
    if isinstance(value, PiAngle):
        return value
    if value is mpmath.pi:
        return pi_times(1)
    if not isinstance(value, str):
        return exact_number(name, value)
    text = value.strip().lower().replace("\N{GREEK SMALL LETTER PI}", "pi").replace("°", "deg")
    factor, pi, divisor = (part.strip() for part in text.partition("pi"))
    if not pi and not text.endswith("deg"):
        return exact_number(name, value)
    try:
        if not pi:
            return pi_times(exact_number(name, text.removesuffix("deg")) / 180)
        if divisor[:1] in ("", "/") and "/" not in divisor[1:]:
            factor = factor + "1" if factor in ("", "+", "-") else factor.removesuffix("*")
            return pi_times(exact_number(name, factor) / exact_number(name, (divisor or "/1")[1:]))
    except (DomainError, ZeroDivisionError):
        pass
    raise refuse(name, value, "an angle such as 0.5, '30deg', 'pi/2' or '1.5pi'")


def exact_vector(name: str, value: Any) -> tuple[Rational, ...]:
    """A vector of 2 or 3 exact components."""
    allowed = "a vector of 2 or 3 numbers"
    if isinstance(value, str | bytes | bytearray | set | frozenset | dict):
        raise refuse(name, value, allowed)
    try:
        components = [x for x, _ in zip(value, range(4), strict=False)]
    except TypeError:
        raise refuse(name, value, allowed) from None
    if len(components) not in (2, 3):
        raise refuse(name, value, allowed)
    return tuple([exact_number(f"{name}[{i}]", x) for i, x in enumerate(components)])


def _as_ratio(name: str, value: Any) -> tuple[int, int]:
    if isinstance(value, str):
        return _spelled_ratio(name, value)
    if isinstance(value, int | Rational | numbers.Rational) and not isinstance(value, bool):
        if getattr(getattr(value, "dtype", None), "kind", "") != "m":  # timedelta64 has a unit
            return int(value.numerator), int(value.denominator)
    elif isinstance(value, Decimal):
        return _spelled_ratio(name, str(value))
    elif hasattr(value, "_mpf_"):
        return _binary_ratio(name, value)
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            numerator, denominator = value.as_integer_ratio()  # type: ignore[attr-defined]
        except (ValueError, OverflowError, AttributeError):
            raise refuse(name, value, "finite") from None
        return int(numerator), int(denominator)
    elif type(value).__name__ == "ndarray" and value.shape == () and value.dtype.kind in "fiu":
        return _as_ratio(name, value[()])
    raise refuse(name, value, f"a real number, not {type(value).__name__}")


def _binary_ratio(name: str, value: Any) -> tuple[int, int]:
    if hasattr(value, "func"):
        raise refuse(name, value, "an mpf: the value of an mpmath constant depends on mp.dps")
    negative, mantissa, exponent, bit_count = value._mpf_
    if not mantissa and exponent:
        raise refuse(name, value, "finite")
    if abs(exponent + bit_count) > 2 * _SAFE_BITS:
        raise DomainError(f"{name} is out of range: it must be {_RANGE}")
    return _scaled(-int(mantissa) if negative else int(mantissa), 2, int(exponent))


def _spelled_ratio(name: str, value: str) -> tuple[int, int]:
    if len(value) > _MAX_CHARACTERS:
        raise refuse(name, value, f"at most {_MAX_CHARACTERS:,} characters long")
    top, slash, bottom = value.lower().replace("\N{MINUS SIGN}", "-").partition("/")
    numerator, denominator = _literal_ratio(name, value, top.strip())
    if not slash:
        return numerator, denominator
    over, under = _literal_ratio(name, value, bottom.strip())
    if not over:
        raise refuse(name, value, "finite")
    return (numerator if over > 0 else -numerator) * under, denominator * abs(over)


def _literal_ratio(name: str, value: str, text: str) -> tuple[int, int]:
    match = _DECIMAL.fullmatch(text) or _HEXADECIMAL.fullmatch(text)
    if not match:
        raise refuse(name, value, "a finite number such as '0.5', '1e-30', '1/3' or '0x1.8p3'")
    sign, whole, fraction, power = match.groups("")
    decimal = match.re is _DECIMAL
    # Decimal has no limit on digits, where int() stops at 4,300.
    mantissa = int(Decimal(whole + fraction)) if decimal else int(whole + fraction, 16)
    if not mantissa:
        return 0, 1
    exponent = int(Decimal(power)) if power else 0
    if abs(exponent) > 4 * (MAX_EXPONENT + len(text)):
        raise refuse(name, value, _RANGE)
    base, exponent = (
        (10, exponent - len(fraction)) if decimal else (2, exponent - 4 * len(fraction))
    )
    return _scaled(-mantissa if sign == "-" else mantissa, base, exponent)


def _scaled(mantissa: int, base: int, exponent: int) -> tuple[int, int]:
    return (mantissa * base**exponent, 1) if exponent >= 0 else (mantissa, base**-exponent)
