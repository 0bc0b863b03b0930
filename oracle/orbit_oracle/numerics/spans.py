"""Intervals held by their ends. Unlike balls, they keep a sign at any width, and may be endless."""

from contextlib import suppress
from typing import NamedTuple

from orbit_oracle.numerics.arithmetic import Undecided
from orbit_oracle.numerics.exact import Number, Rational

with suppress(ImportError):  # Nothing here is used without it.
    from flint import arb


class Span(NamedTuple):
    """Some finite number from ``low`` to ``high``. These are points of Arb, or infinite."""

    low: Number
    high: Number

    @staticmethod
    def around(*numbers: Number) -> "Span":
        """The least that holds each rational, ball or infinity."""
        balls = [arb(x) for x in numbers]
        if not all(x.is_finite() or x > 0 or x < 0 for x in balls):
            raise Undecided
        return Span(min(x.lower() for x in balls), max(x.upper() for x in balls))

    @property
    def sign(self) -> int:
        """1 or -1 if that is certain, and else 0."""
        return int(self.low > 0) - int(self.high < 0)

    @property
    def ball(self) -> Number:
        if not (self.low.is_finite() and self.high.is_finite()):
            raise Undecided
        return self.low.union(self.high)

    def plus(self, other: "Span") -> "Span":
        return Span((self.low + other.low).lower(), (self.high + other.high).upper())

    def times(self, other: "Span") -> "Span":
        if self.low > 0 and other.low > 0:
            return Span((self.low * other.low).lower(), (self.high * other.high).upper())
        # An infinite end is never taken, so 0 times it is 0.
        return Span.around(*[0 if x == 0 or y == 0 else x * y for x in self for y in other])

    def power(self, y: Rational) -> "Span":
        """That of a positive number."""
        if not self.low > 0:
            raise Undecided
        endless = self.high if y > 0 else 0
        return Span.around(self.low**y, self.high**y if self.high.is_finite() else endless)

    def rising(self, name: str) -> "Span":
        """A function that never falls, by its name in Arb."""
        return Span.around(*(getattr(x, name)() for x in self))
