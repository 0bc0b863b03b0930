"""Intervals held by their ends. Unlike balls, they keep a sign at any width, and may be endless."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from orbit_oracle.numerics.arithmetic import Undecided
from orbit_oracle.numerics.exact import Number, Rational, exact_root, is_exact, size_in_bits

with suppress(ImportError):  # Nothing here is used without it.
    from flint import arb


_LONGEST_EXACT = 1 << 12  # in bits


@dataclass(slots=True)
class Span:
    """Some finite number from ``low`` to ``high``. These are points of Arb, or infinite.

    A rational is also kept ``exact``, so that what cancels, as in r / (1 + r) - 1, leaves nothing.
    """

    low: Number
    high: Number
    exact: Number = None

    def __iter__(self) -> Iterator[Number]:
        return iter((self.low, self.high))

    @staticmethod
    def around(*numbers: Number) -> "Span":
        """The least that holds each rational, ball or infinity."""
        balls = [arb(x) for x in numbers]
        if len(numbers) == 1 and is_exact(numbers[0]):
            exact = Rational(numbers[0]) if size_in_bits(numbers[0]) < _LONGEST_EXACT else None
            return Span(balls[0].lower(), balls[0].upper(), exact)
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
        if self.exact is not None and other.exact is not None:
            return Span.around(self.exact + other.exact)
        return Span((self.low + other.low).lower(), (self.high + other.high).upper())

    def times(self, other: "Span") -> "Span":
        if self.exact is not None and other.exact is not None:
            return Span.around(self.exact * other.exact)
        if self.low > 0 and other.low > 0:
            return Span((self.low * other.low).lower(), (self.high * other.high).upper())
        # An infinite end is never taken, so 0 times it is 0.
        return Span.around(*[0 if x == 0 or y == 0 else x * y for x in self for y in other])

    def power(self, y: Rational) -> "Span":
        """That of a positive number."""
        if not self.low > 0:
            raise Undecided
        if self.exact is not None and y.denominator <= 2 and abs(y) <= 64:
            root = self.exact if y.denominator == 1 else exact_root(self.exact, 2)
            if root is not None:
                return Span.around(root ** int(y.numerator))
        endless = self.high if y > 0 else 0
        return Span.around(self.low**y, self.high**y if self.high.is_finite() else endless)

    def rising(self, name: str) -> "Span":
        """A function that never falls, by its name in Arb."""
        return Span.around(*(getattr(x, name)() for x in self))
