"""Units of length and time, and the ways people spell them."""

import re
from fractions import Fraction

METRES = {
    "km": Fraction(1000),
    "m": Fraction(1),
    "au": Fraction(149_597_870_700),
    "cm": Fraction(1, 100),
    "ft": Fraction("0.3048"),
    "mi": Fraction("1609.344"),
    "nmi": Fraction(1852),
    "pc": Fraction(30_856_775_814_913_673),  # 648000/pi au, to the metre
    "kpc": Fraction(30_856_775_814_913_673_000),
}
SECONDS = {
    "s": Fraction(1),
    "day": Fraction(86400),
    "min": Fraction(60),
    "h": Fraction(3600),
    "yr": Fraction(31_557_600),  # Julian
    "Myr": Fraction(31_557_600 * 10**6),
    "Gyr": Fraction(31_557_600 * 10**9),
    "ms": Fraction(1, 10**3),
    "us": Fraction(1, 10**6),
    "ns": Fraction(1, 10**9),
}
_LENGTHS = {
    "km": "kms?|kilomet(er|re)s?",
    "m": "m|met(er|re)s?",
    "au": "au|astronomical ?units?",
    "cm": "cm|centimet(er|re)s?",
    "ft": "ft|feet|foot",
    "mi": "mi|miles?",
    "nmi": "nmi|nautical ?miles?",
    "pc": "pc|parsecs?",
    "kpc": "kpc",
}
_TIMES = {
    "s": "s|(ep)?secs?|seconds?",
    "day": "d|(ep)?days?",
    "min": "(ep)?mins?|minutes?",
    "h": "h|(ep)?hrs?|hours?",
    "yr": "(ep)?yrs?|years?",
    "Myr": "myr",
    "Gyr": "gyr",
    "ms": "ms|msecs?|milliseconds?",
    "us": "[u\N{GREEK SMALL LETTER MU}]s|usecs?|microseconds?",
    "ns": "ns|nsecs?|nanoseconds?",
}


def _look_up(spellings: dict[str, str], text: str) -> str | None:
    text = text.strip().lower()
    return next((unit for unit, form in spellings.items() if re.fullmatch(form, text)), None)


def length(text: str) -> str | None:
    return _look_up(_LENGTHS, text)


def time(text: str) -> str | None:
    return _look_up(_TIMES, text)


def speed(text: str) -> tuple[str, str] | None:
    """The length and the time in a unit of speed.

    >>> speed("km/sec"), speed("m s^-1"), speed("au_per_day"), speed("kmps")
    (('km', 's'), ('m', 's'), ('au', 'day'), ('km', 's'))
    """
    words = [word for word in re.findall("[a-z]+", text.lower()) if word != "per"]
    if len(words) == 1 and (joined := re.fullmatch("(km|m|au|ft)p?(s|sec|d)", words[0])):
        words = list(joined.groups())
    if len(words) != 2 or re.search("[02-9]", text):
        return None
    distance, duration = length(words[0]), time(words[1])
    return (distance, duration) if distance and duration else None


def gravitational(text: str) -> tuple[str, str] | None:
    """The length and the time in a unit of mu, such as ``km^3/s^2``."""
    return speed(re.sub(r"\d", " ", text)) if re.fullmatch(r"\D+3\D+2\W*", text) else None


def mu_factor(old: tuple[str, str], new: tuple[str, str]) -> Fraction:
    """What a mu in the old length and time is multiplied by to give it in the new."""
    return (METRES[old[0]] / METRES[new[0]]) ** 3 * (SECONDS[new[1]] / SECONDS[old[1]]) ** 2
