"""The radial motion at one energy and angular momentum, and the interval that it stays in."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

from orbit_oracle.central.profile import Profile, Zero
from orbit_oracle.central.provable import formula_of, is_written
from orbit_oracle.central.terms import Power, Term, is_sampled, merged, require_smooth, total
from orbit_oracle.central.written_profile import bounds_beyond, profile_of
from orbit_oracle.errors import PrecisionError
from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.domains import Domain
from orbit_oracle.numerics.exact import Number, Rational, is_exact, is_exact_zero, size_in_bits
from orbit_oracle.numerics.precision import (
    Engine,
    checked_digits,
    decide,
    first_bits,
    signed_by_parts,
)
from orbit_oracle.numerics.rounding import value_bits
from orbit_oracle.numerics.spans import Span
from orbit_oracle.numerics.tails import STEADY, Tail
from orbit_oracle.numerics.value import Value
from orbit_oracle.potentials import Potential, parse

T = TypeVar("T")

LONGEST_COVERED = 768  # bits of input, whose cancellation the cap on quadrature allows for
POTENTIAL = Domain(
    "potential", "any potential", lambda _, V: V if isinstance(V, Potential) else parse(V)
)


class Range(NamedTuple):
    """Where the motion turns: None stands for the centre, or infinity."""

    kind: str
    inner: Zero | None = None
    outer: Zero | None = None
    proved: bool = True

    def whole(self) -> "Range":
        """This, unless the search for either end met an obstacle."""
        for end in self.inner, self.outer:
            if end and end.obstacle:
                raise end.obstacle
        return self


@dataclass(frozen=True)
class Motion:
    """``integrals`` gives the energy and h^2 at any precision. ``start`` is a value of s = r^2.

    ``marks`` has the start and any other s of interest, each with the square of the radial
    speed there, or None where that is not known exactly.
    """

    potential: Potential
    integrals: Callable[[Arithmetic], tuple[Number, Number]]
    start: Rational
    marks: Mapping[Rational, Number]
    _exact_parameters: tuple[Any, ...]

    def speed_squared(self, m: Arithmetic) -> Profile:
        """(dr/dt)^2 = 2 (energy - V) - h^2 / s."""
        energy, h2 = self.integrals(m)
        terms = [replace(term, size=-2 * term.size) for term in self.potential._terms]
        terms += [Power(2 * energy, Rational(0)), Power(-h2, Rational(-1))]
        return profile_of(m, merged(terms), marks=self.marks)

    def survey(self, engine: Engine, digits: int = 30) -> tuple["Motion", Range]:
        """The range around the start, and this motion with the zeros found at its marks.

        Either end may be an obstacle, which matters only to an orbit that gets there.
        """
        patience = tie_bits(self, digits)
        return decide(lambda m: self._survey(m, patience), (), engine, cap=2 * patience)

    def classify(self, engine: Engine, digits: int) -> Range:
        """The range, for its kind. That has no ``proved``, so no sign is guessed for it."""
        patience, strict = tie_bits(self, digits), not is_sampled(self.potential._terms)
        return decide(lambda m: self._survey(m, patience, strict)[1], (), engine, 2 * patience)

    def _survey(self, m: Arithmetic, patience: int, strict: bool = False) -> tuple["Motion", Range]:
        require_smooth(m, self.potential._terms, self.start)
        profile, marks = self.speed_squared(m), dict(self.marks)
        faint: dict[Rational, Number] = {}  # speeds that only their parts tell from zero
        for s, known in self.marks.items():
            if known is None and (x := self._faint(m, profile, s, 0, patience, strict)) is not None:
                (marks if is_exact(x) else faint)[s] = x
        profile.marks, motion = marks | faint, replace(self, marks=marks)
        value, slope = profile.at(self.start, 1)
        allowed = m.sign(value if (known := profile.marks[self.start]) is None else known)
        if allowed < 0:
            return motion, Range("forbidden")
        here = Zero(self.start, self.start)
        faint_slope = None if allowed else self._faint(m, profile, self.start, 1, patience, strict)
        leaving = 0 if allowed else m.sign(slope if faint_slope is None else faint_slope)
        if not allowed and not leaving:
            return motion, Range("circular", here, here, m.proved)

        def end(side: int) -> Zero | None:
            if side == -leaving:
                return here
            if self.start in faint or faint_slope is not None:
                # No search could isolate a zero so near the start, but a change of sign shows it.
                near = self.start * (1 + side * Rational(1, 2 ** (m.bits // 4)))
                if profile.at(near)[0] < 0:
                    return Zero(min(self.start, near), max(self.start, near))
            return profile.first_end(self.start, side, at_cap=m.bits >= 2 * patience)

        inner, outer = end(-1), end(1)
        kind = "plunging" if inner is None else "unbound" if outer is None else "bound"
        return motion, Range(kind, inner, outer, m.proved)

    def _faint(
        self, m: Arithmetic, profile: Profile, s: Rational, order: int, patience: int, strict: bool
    ) -> Number:
        """The speed squared at s, or its slope, if ``patience`` bits cannot tell it from 0.

        Unless ``strict``, it is then taken for 0 wherever the orbit may be, and nothing is proved.
        """
        try:
            m.sign(profile.at(s, order)[order])
            return None
        except Undecided:
            if m.bits < patience:
                raise
        try:
            x = signed_by_parts(m, lambda m: self.speed_squared(m).at(s, order)[order])
            if strict or is_exact(x) or (not order and x < 0):
                return x
        except Undecided:
            if strict:
                raise
        m.proved = False
        return 0

    def crosses_centre(self, m: Arithmetic) -> bool:
        """Whether an orbit that reaches the centre goes on: it is radial, and V is finite there."""
        if not is_exact_zero(self.integrals(m)[1]):
            return False
        terms = self.potential._terms
        if is_sampled(terms):
            near, nearer, nearest = (
                m.real(total(m, terms, self.start / 2**octaves)[0]) for octaves in (200, 500, 800)
            )  # A logarithm moves by equal steps, and a power by shrinking or growing ones.
            return not abs(nearest - nearer) > abs(nearer - near) * Rational(3, 4)
        if is_written(terms):
            for tail in self._near_centre(m, terms):
                size = tail.over(max(tail.growth, STEADY))
                if tail.growth > STEADY and size.sign:
                    return False
                if tail.growth <= STEADY and size.low.is_finite() and size.high.is_finite():
                    return True
            raise PrecisionError("the potential cannot be bounded at the centre")
        asymptotes = (term.asymptote(m, 0, -1) for term in terms)
        return all(asymptote and asymptote[:2] <= (0, False) for asymptote in asymptotes)

    def stalls_at_centre(self, m: Arithmetic) -> bool:
        """Whether a radial orbit that nears a finite V at the centre has no speed left there."""
        profile = self.speed_squared(m)
        if profile.sampled:
            if not is_exact_zero(self.integrals(m)[0]):  # Samples show no exact cancellation.
                return False
            near, nearer = (profile.at(self.start / 2**octaves)[0] for octaves in (400, 800))
            return bool(2 * nearer < near)
        if is_written(profile.terms):
            for tail in self._near_centre(m, profile.terms):
                if tail.growth < STEADY or tail.sign:
                    return tail.growth < STEADY
            raise PrecisionError("the speed cannot be bounded at the centre")
        limits = (term.asymptote(m, 0, -1) for term in profile.terms)
        return not m.sign(sum(limit.size for limit in limits if limit and not limit.growth))

    def _near_centre(self, m: Arithmetic, terms: tuple[Term, ...]) -> Iterator[Tail]:
        """Bounds on a sum of terms, in ever smaller circles around the centre."""
        for octaves in 16, 256, 4096, 65_536:
            with suppress(Undecided):
                s = Span.around(m.real(self.start) * m.dyadic(1, -octaves))
                yield bounds_beyond(m, formula_of(terms), s, -1)


def motion_with(potential: Any, energy: Number, h: Number, *radii: Number) -> Motion:
    """The motion through the first of ``radii``."""
    marks = dict.fromkeys(r * r for r in radii)
    arguments = (potential, energy, h, radii)
    return Motion(potential, lambda _: (energy, h * h), radii[0] ** 2, marks, arguments)


def settled_sign(m: Arithmetic, x: Number, patience: int) -> int:
    """The sign of x, taken to be 0 if ``patience`` bits cannot tell it from that."""
    try:
        return m.sign(x)
    except Undecided:
        if m.bits < patience:
            raise
        m.proved = False
        return 0


def tie_bits(arguments: Any, digits: int) -> int:
    """The precision at which what cannot be told from zero is taken to be zero."""
    return value_bits(checked_digits(digits)) + 384 + 2 * size_in_bits(arguments)


def costly_cap(arguments: Any, digits: int) -> int:
    """The precision cap for quadrature: a rung of the loop's own ladder."""
    cap = 2 * first_bits(checked_digits(digits))
    enough = cap + 200 + 2 * min(size_in_bits(arguments), LONGEST_COVERED)
    while 9 * cap < 8 * enough:
        cap *= 2
    return cap


def has_vague_zero(result: Any) -> bool:
    """Whether a Value in ``result`` is 0 only because the cap could not tell it from that."""
    if isinstance(result, Value):
        return bool(not result and result.upper)
    return any(map(has_vague_zero, result))


def without_vague_zeros(result: T) -> T:
    """``result``, where a number too small for the cap is likelier than a true zero."""
    if has_vague_zero(result):
        raise PrecisionError("a result is too small to be told from 0 at the precision cap")
    return result
