"""How far an entry's exact answer moves when its inputs are rounded.

The oracle is asked again with each input moved by eps, either way. Unlike a derivative, that holds
at a kink, a jump or the edge of the domain. No float arithmetic is used, so that every platform
gets the same figures.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import orbit_oracle as oo
from orbit_oracle._for_suite import domains_of
from orbit_properties.core.cases import Inputs
from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.precision import Number, Precision, exact
from orbit_properties.kinds.formula import entries, texts
from orbit_properties.kinds.formula.answers import Answer, solve

# The answers one step forwards and backwards along an axis, less any that the argument's own range
# forbids. None is a step out of the domain by a condition that joins several arguments.
Axis: TypeAlias = list[Answer | None]


class Allowance(NamedTuple):
    """As in a ``Measure``: the sensitivity plus the size per unit of eps, and a worthless error."""

    allowed: Number
    scale: Number


class Reference:
    """The exact answer to one case, and which other answers rounded inputs would explain."""

    def __init__(
        self,
        entry: oo.catalog.Entry,
        inputs: Inputs,
        precision: Precision,
        tolerance: float,
        digits: int = 0,
    ) -> None:
        self._entry, self._inputs, self._tolerance = entry, inputs, tolerance
        self._precision, self._math = precision, precision.math
        self._digits = precision.decimals + 8
        answer = solve(entry, inputs, max(digits, self._digits))
        if answer is None or not answer.fits(precision.decimals):
            raise NotApplicable
        self.answer = answer

    def is_periodic(self, quantity: str) -> bool:
        return entries.is_periodic(self._entry, self._inputs, quantity)

    def differences(self, quantity: str, numbers: tuple[Any, ...]) -> list[Number]:
        """From the exact answer to these numbers, less any whole turns."""
        widen, turn = self._precision.widen, 2 * self._math.pi
        moves = [widen(x) - widen(y) for x, y in zip(numbers, self.answer[quantity], strict=True)]
        if self.is_periodic(quantity):
            return [move - turn * self._math.nint(move / turn) for move in moves]
        return moves

    def norm(self, numbers: Any) -> Number:
        wide = [self._precision.widen(x) for x in numbers]
        return self._math.sqrt(self._math.fdot(wide, wide))

    def allowance(self, quantity: str) -> Allowance:
        """The moves along a vector's axes add in quadrature, which bounds the worst direction."""
        m, size = self._math, self.norm(self.answer[quantity])
        sensitivity = bend = m.zero
        for axes in self._nudged:
            largest = []
            for axis in axes:
                others = [other for other in axis if other]
                if not all(self._is_like(other, quantity) for other in others):
                    return Allowance(m.inf, size)
                moves = [self.differences(quantity, other[quantity]) for other in others]
                largest.append(max(map(self.norm, moves), default=m.zero))
                bend += self.norm(map(m.fsum, zip(*moves, strict=True)))
            sensitivity += self.norm(largest)
        if self.is_periodic(quantity):
            allowed = max(sensitivity / self._precision.eps, self._turn_of_plane(quantity))
            return Allowance(allowed + max(size, m.pi), m.pi)
        # An answer at zero, or passing smoothly through it as the energy does, has no relative
        # accuracy and is still worth judging. Near a pole, or with its phase lost, it is not.
        is_tame = not size or bend * self._tolerance < sensitivity
        return Allowance(sensitivity / self._precision.eps + size, m.inf if is_tame else size)

    def is_informative(self, quantity: str) -> bool:
        """Whether a wrong value of this quantity could be told from a rounded one."""
        leaf = self.answer[quantity][0]
        if isinstance(leaf, str):
            words = [word for words in entries.CLASSES for word in words if word != leaf]
            return not any(self.could_be(quantity, word) for word in words)
        if not all(self._is_like(other, quantity) for other in self._neighbours):
            return False
        if not self.answer.is_numeric(quantity):
            return True
        allowed, scale = self.allowance(quantity)
        return bool(self._tolerance * self._precision.eps * allowed <= scale)

    def could_be(self, quantity: str, word: str) -> bool:
        """Whether some inputs within the tolerance are of this class."""
        seen = {other[quantity][0] for other in (self.answer, *self._neighbours)}
        # No step lands on a class that is only a point or a border.
        if word == "parabola":
            return word in seen or seen >= {"ellipse", "hyperbola"}
        if word == "circular":
            return word in seen or ("forbidden" in seen and len(seen) > 1)
        vanishing = {"circle": "e", "radial": "p"}.get(word)
        if vanishing and vanishing in self.answer.places and word not in seen:
            doubt = self._tolerance * self._precision.eps * self.allowance(vanishing).allowed
            return bool(self.norm(self.answer[vanishing]) <= doubt)
        return word in seen

    @property
    def count_is_certain(self) -> bool:
        return all(len(other.leaves) == len(self.answer.leaves) for other in self._neighbours)

    @property
    def is_at_edge(self) -> bool:
        """Whether some inputs within the tolerance have no answer, so that none need be given."""
        return None in self._far

    def _turn_of_plane(self, quantity: str) -> Number:
        """The angles of an orbit's plane may err as its normal does, in any direction.

        With r and v nearly parallel the plane can only roll about r, which at the highest latitude
        leaves i alone. A rounded cross product tilts it every way, as in a vector's norm.
        """
        if self._entry.name != "elements" or quantity == "nu":
            return self._math.zero
        m, (r, v, mu) = self._math, (self._inputs[name] for name in self._entry.arguments)
        p, i = (self.norm(self.answer[name]) for name in ("p", "i"))
        turn = self.norm(r) * self.norm(v) / m.sqrt(p * self.norm([mu]))
        return turn if quantity == "i" else turn / abs(m.sin(i)) if i else m.inf

    def _is_like(self, other: Answer, quantity: str) -> bool:
        """Whether both have numbers for this quantity, or the same thing that is not a number."""
        if len(other.leaves) != len(self.answer.leaves):
            return False
        if self.answer.is_numeric(quantity) or other.is_numeric(quantity):
            return self.answer.is_numeric(quantity) == other.is_numeric(quantity)
        return other[quantity] == self.answer[quantity]

    @cached_property
    def _nudged(self) -> list[list[Axis]]:
        return list(self._steps(self._precision.eps))

    @cached_property
    def _far(self) -> Axis:
        steps = self._steps(self._precision.eps * self._tolerance)
        return [other for axes in steps for axis in axes for other in axis]

    @property
    def _neighbours(self) -> list[Answer]:
        return [other for other in self._far if other]

    def _steps(self, size: Number) -> Iterator[list[Axis]]:
        """The axes of each thing that is rounded by itself: a number, a vector or a parameter."""
        for name, domain in domains_of(self._entry).items():
            value = self._inputs[name]
            if entries.is_exact(self._entry, self._inputs, name):
                continue
            if isinstance(value, str):
                factors = (1 + sign * Fraction(exact(size)) for sign in (1, -1))
                sides = (texts.with_each_parameter_scaled(value, factor) for factor in factors)
                yield from ([self._axis(name, pair)] for pair in zip(*sides, strict=True))
            elif domain.shape == "vector":
                step = size * self.norm(value)
                yield [self._axis(name, _moved(value, k, step)) for k in range(len(value))]
            elif isinstance(value, tuple):
                for k, part in enumerate(value):
                    yield [self._axis(name, _moved(value, k, size * self.norm([part])))]
            else:
                scale = self.norm([value])
                # A code may reduce such an angle, or wrap it, by a whole turn.
                if domain.shape == "angle" and entries.is_elliptic_anomaly(
                    self._entry, self._inputs
                ):
                    scale = max(scale, self._math.pi)
                yield [self._axis(name, [x for (x,) in _moved((value,), 0, size * scale)])]

    def _axis(self, name: str, values: Any) -> Axis:
        axis = []
        for value in values:
            try:
                domains_of(self._entry)[name].parse(name, value)
            except oo.DomainError:
                continue
            axis.append(solve(self._entry, {**self._inputs, name: value}, self._digits))
        return axis


def _moved(numbers: tuple[Any, ...], index: int, step: Number) -> list[tuple[Any, ...]]:
    if not step:
        return []
    significand, exponent = step.context.frexp(step)
    short = int(significand * 2**30) * Fraction(2) ** (exponent - 30)  # Long inputs are slow.
    before, middle, after = numbers[:index], Fraction(numbers[index]), numbers[index + 1 :]
    return [(*before, middle + short, *after), (*before, middle - short, *after)]
