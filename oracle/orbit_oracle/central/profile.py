"""Every zero of a sum of terms, in order from a starting point, with none missed."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from orbit_oracle.central.terms import Sampled, Term, is_sampled, require_smooth, total
from orbit_oracle.errors import DomainError, PrecisionError
from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import Number, Rational, is_exact_zero, ratio
from orbit_oracle.numerics.roots import newton_root
from orbit_oracle.numerics.user_functions import not_smooth

ORDERS = 4  # the function and three derivatives bound it tightly, even near a triple zero
_SAMPLED_OCTAVES = 800  # a user's function is searched to 2**400, or 1e120, times the start
SCANNED_OCTAVES = 160  # and scanned for narrow features to 2**80, or 1e24, times the start

ANYWHERE = Rational(1_000_000_007, 2**30)  # a start that is no zero, unless on purpose


class Zero(NamedTuple):
    """One zero, between exact values of s. They are equal for a multiple zero.

    With an ``obstacle`` it is no zero, but a point that a search reached just before that error.
    It counts as multiple, since no orbit turns there.
    """

    low: Rational
    high: Rational
    multiple: bool = False
    obstacle: Exception | None = None


class Point(NamedTuple):
    s: Rational
    rows: list[list[Number]]  # the derivatives of each term
    sums: list[Number]

    @property
    def multiplicity(self) -> int:
        return next((k for k, x in enumerate(self.sums) if not is_exact_zero(x)), ORDERS)


class Profile:
    """G(s), the sum of ``terms`` or (``order`` = 1) its derivative.

    ``marks`` are points at which a search must stop, with G there if it is known exactly.
    """

    most_points = 20_000
    most_octaves = 300_000  # of s: beyond any radius that exact inputs lead to

    def __init__(
        self,
        m: Arithmetic,
        terms: tuple[Term, ...],
        order: int = 0,
        marks: Mapping[Rational, Number] | None = None,
    ) -> None:
        self.m, self.terms, self.order, self.marks = m, terms, order, marks or {}
        self.sampled = is_sampled(terms)
        self._points = 0
        # Points are placed by an odd fraction, so that none falls on a round zero by chance.
        self._nearly_half = Rational(2**19 - 4099 - 2 * (m.bits % 997), 2**20)

    def at(self, s: Number, derivatives: int = 0) -> list[Number]:
        return total(self.m, self.terms, s, self.order + derivatives)[self.order :]

    def first_end(self, start: Rational, side: int, at_cap: bool) -> Zero | None:
        """The first of ``zeros``, or else the point beyond which the search could not go."""
        self._reached, self._points = start, 0
        try:
            return next(self.zeros(start, side), None)
        except (PrecisionError, DomainError, Undecided) as error:
            undecided = isinstance(error, Undecided)
            if self._reached == start or (undecided and not at_cap):
                raise
            if undecided:
                error = PrecisionError("a turning point is still undecided at the precision cap")
            s = self._reached + (start - self._reached) / 2**16  # Each halving may cost a panel.
            return Zero(s, s, True, error)

    def zeros(self, start: Rational, side: int, closed: bool = False) -> Iterator[Zero]:
        """The zeros outwards (``side`` = 1) or inwards (-1) of ``start``; and at it, if closed."""
        near, octaves = self._point(start, exact=True), 0.0
        if closed and near.multiplicity:
            yield Zero(start, start, near.multiplicity > 1)
        while octaves < (_SAMPLED_OCTAVES if self.sampled else self.most_octaves):
            if not self.sampled and not near.multiplicity and self._clear_beyond(near, side):
                return
            step = self._stride(octaves)
            end = _short(near.s * Rational(2) ** (side * int(step)), 2 ** (side * (step % 1)))
            landmarks = self.landmarks(near.s, end) if octaves < SCANNED_OCTAVES else {}
            stops = [s for s in (*self.marks, *landmarks) if side * near.s < side * s <= side * end]
            stop = min(stops, key=lambda s: side * s, default=end)
            if landmarks.get(stop):
                raise self.kink_at(stop)
            far = self._point(stop, exact=stop in self.marks)
            yield from self._zeros_between(near, far)
            near, octaves = far, octaves + (0 if stops else step)
        if not self.sampled or self._heads_for_zero(near, side):
            limit = "1e120" if self.sampled else "1e45000"
            raise PrecisionError(
                f"the search of the potential ends at a factor of {limit} in r, "
                "and what it looks for may lie beyond"
            )

    def landmarks(self, a: Rational, b: Rational) -> dict[Rational, bool]:
        """Values of s from a to b near narrow features of users' functions; True if rough."""
        found: dict[Rational, bool] = {}
        for term in self.terms:
            if isinstance(term, Sampled):
                found |= term.function.landmarks_between(min(a, b), max(a, b))
        return found

    def kink_at(self, s: Number) -> PrecisionError:
        return not_smooth(f"the potential near r = {float(self.m.sqrt(self.m.real(s))):.6g}")

    def _heads_for_zero(self, point: Point, side: int) -> bool:
        """Whether G, continued as a constant plus a power of s or a logarithm, crosses zero."""
        value, slope, bend, _ = point.sums
        if not side * value * slope < 0:
            return False
        own_power, slopes_power = point.s * slope / value, 1 + point.s * bend / slope
        return side * self.m.sign(slopes_power - own_power * Rational(63, 64)) > 0

    def _stride(self, octaves: float) -> float:
        if not self.sampled:
            return octaves + 1 + float(self._nearly_half)
        stride = min(max(octaves / 16, 0.25), 1) if octaves < 100 else octaves / 12
        return stride * 2 * float(self._nearly_half)

    def solve(self, zero: Zero) -> Number:
        """The value of s at a zero."""
        if zero.low == zero.high:
            return zero.low
        m = self.m
        require_smooth(m, self.terms, zero.low)
        low, high = m.midpoint(m.real(zero.low)), m.midpoint(m.real(zero.high))
        x, last_step = m.midpoint(m.sqrt(low * high)), high
        for _ in range(m.bits + 64):  # Newton's method, kept inside the bracket by bisection
            value, slope = self.at(x, 1)
            step = value / slope
            if not abs(step) > x * m.dyadic(1, -m.bits // 2):
                break
            low, high = (low, x) if step > 0 else (x, high)
            fast = low < x - step < high < 4 * low and 2 * abs(step) < last_step
            x, last_step = m.midpoint(x - step if fast else m.sqrt(low * high)), abs(step)
        require_smooth(m, self.terms, x)
        root = newton_root(m, self._value_and_slope, x)
        if not zero.low < root < zero.high:
            raise Undecided
        return root

    def _value_and_slope(self, s: Number) -> tuple[Number, Number]:
        if not s > 0:
            raise Undecided
        value, slope = self.at(s, 1)
        return value, slope

    def _point(self, s: Rational, exact: bool = False) -> Point:
        self._points += 1
        if self._points > self.most_points:
            raise PrecisionError("the potential is too intricate to find where it turns")
        m, order = self.m, self.order
        x = s if exact else m.real(s)
        r = m.sqrt(x)
        rows = [term.derivatives(m, x, r, order + ORDERS - 1)[order:] for term in self.terms]
        sums = [sum(row[k] for row in rows) for k in range(ORDERS)]
        if self.marks.get(s) is not None:
            sums[0] = self.marks[s]
        return Point(s, [sums] if self.sampled else rows, sums)

    def _zeros_between(self, near: Point, far: Point) -> Iterator[Zero]:
        """Those after ``near``, up to and including ``far``."""
        pending = [far]
        while pending:
            far = pending[-1]
            steady = self._steady(near, far)
            # By Rolle's theorem, if the k-th derivative has no zero then G has at most k.
            known = max(near.multiplicity, far.multiplicity)
            if known == ORDERS:
                raise PrecisionError("the potential is too flat at a turning point")
            if steady[known] or (not known and steady[1]):
                if far.multiplicity:
                    yield Zero(far.s, far.s, far.multiplicity > 1)
                elif not known and self.m.sign(near.sums[0]) != self.m.sign(far.sums[0]):
                    yield Zero(min(near.s, far.s), max(near.s, far.s))
                near = pending.pop()
                self._reached = near.s
            else:
                pending.append(self._split(min(near.s, far.s), max(near.s, far.s)))

    def _split(self, low: Rational, high: Rational) -> Point:
        if high > 8 * low:
            middle = low * Rational(2) ** (rough_log2(high / low) // 2)
            return self._point(_short(middle, 2 * float(self._nearly_half)))
        closeness = rough_log2(high / (high - low))
        if closeness > self.m.bits - 8:
            raise Undecided
        middle = low + (high - low) * self._nearly_half
        if closeness > 16 and not self.sampled:
            # No bisection isolates a multiple zero, but one at a simple fraction shows exactly.
            limit = max(1, 1 << max(-rough_log2(high - low) // 2 - 2, 0))
            simple = Rational(*ratio(Fraction(*ratio(middle)).limit_denominator(limit)))
            with suppress(Undecided):  # Text may have a pole there.
                if low < simple < high and all(map(is_exact_zero, self.at(simple, 1))):
                    return self._point(simple, exact=True)
        unit = Rational(2) ** (rough_log2(high - low) - 24)
        return self._point(math.floor(middle / unit) * unit)

    def _steady(self, a: Point, b: Point) -> list[bool]:
        """Whether G, and each derivative, certainly keeps its sign from a to b."""
        m, width = self.m, abs(b.s - a.s)
        steady, steepest, monotonic = [False] * ORDERS, None, True
        for k in reversed(range(ORDERS)):
            first = m.real(a.sums[k])
            least = most = change = m.real(0)
            for row_a, row_b in zip(a.rows, b.rows, strict=True):
                x, y = m.real(row_a[k]), m.real(row_b[k])
                x, y = (x, y) if x < y else (y, x) if y < x else (m.widen(x, x - y),) * 2
                least, most, change = least + x, most + y, change + (y - x)
            change = m.bound(change)
            if steepest is not None:
                by_slope = m.bound(steepest * width)
                if not monotonic:
                    change = m.bound(change + by_slope)
                elif by_slope < change and not self.sampled:
                    change = by_slope
            steady[k] = (monotonic and (least > 0 or most < 0)) or abs(first) > change
            steepest = m.bound(first) + change
            monotonic = monotonic and not (self.sampled and k and _wavers(a, b, k))
        return steady

    def _clear_beyond(self, point: Point, side: int) -> bool:
        """Whether the terms that grow fastest already outweigh the others for good."""
        m, order = self.m, self.order
        present = [
            (term, term.asymptote(m, order, side), row[0])
            for term, row in zip(self.terms, point.rows, strict=True)
        ]
        present = [item for item in present if not (item[1] and is_exact_zero(item[1].size))]
        ranked = [asymptote for _, asymptote, _ in present if asymptote]
        if not ranked:
            return len({m.sign(term.size) for term, _, _ in present}) == 1
        top = max(asymptote[:2] for asymptote in ranked)
        sign = m.sign(sum(asymptote.size for asymptote in ranked if asymptote[:2] == top))
        if not sign:
            return False
        margin = m.real(0)
        for term, asymptote, value in present:
            if asymptote and asymptote[:2] == top and m.sign(asymptote.size) == sign:
                margin += sign * value
            elif (ceiling := term.ceiling(m, m.real(point.s), order, side, top[0])) is None:
                return False
            else:
                margin -= ceiling
        return bool(margin > 0)


def _wavers(a: Point, b: Point, k: int) -> bool:
    """Whether samples show that a user's function's k-th derivative may not keep its sign.

    One that is monotonic has its mean between its ends. Waves that are sampled in step do not.
    """
    first, last = a.sums[k], b.sums[k]
    mean = (b.sums[k - 1] - a.sums[k - 1]) / (b.s - a.s)
    return bool(first * last < 0 or (first - mean) * (last - mean) > 0)


def rough_log2(x: Rational) -> int:
    """To within one."""
    numerator, denominator = ratio(x)
    return numerator.bit_length() - denominator.bit_length()


def _short(x: Rational, factor: float) -> Rational:
    """About ``x * factor``, in 30 bits."""
    unit = Rational(2) ** (rough_log2(x) - 30)
    return (int(float(x / unit) * factor) | 1) * unit
