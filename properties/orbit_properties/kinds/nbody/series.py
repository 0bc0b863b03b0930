"""The motion of any bodies, by Taylor series in numbers wider than the subject's.

This is an estimate, not a proof. The tests hold it to the oracle's closed forms and to a second
integrator.
"""

import bisect
import decimal
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from orbit_properties.core.outcomes import NotApplicable
from orbit_properties.core.precision import Number, Precision
from orbit_properties.kinds.nbody.bodies import Bodies, Rough

_SPARE_BITS = 11
_LONG_DOUBLE_BITS = min(np.finfo(np.longdouble).nmant + 1, 106)  # Two floats fill it.
_MOST_STEPS = 2000
_CLOSEST_PASS = 1e-3  # Of the time scale at the start. Any closer is as good as a collision.


class Step(NamedTuple):
    """The positions, as a polynomial in (time - begins) / unit."""

    begins: Any
    unit: Any
    terms: Any
    length: Any  # Of time, for which the terms suffice.

    def after(self, elapsed: Any) -> tuple[Any, Any]:
        orders = np.arange(len(self.terms)).astype(self.terms.dtype)
        powers = np.cumprod([self.unit / self.unit, *[elapsed / self.unit] * (len(orders) - 1)])
        r = (self.terms * powers[:, None, None])[::-1].sum(axis=0)
        v = (self.terms[1:] * (orders[1:] * powers[:-1])[:, None, None])[::-1].sum(axis=0)
        return r, v / self.unit


def steps_from(start: Rough, sense: int, bits: int, number: Any = float) -> Iterator[Step]:
    """Steps that each err by about 2^-bits. The arrays may hold any type that ``number`` makes."""
    first, second = np.triu_indices(len(start.masses), 1)
    pulled = np.zeros((len(start.masses), len(first)), dtype=start.masses.dtype)
    pulled[first, range(len(first))] = start.masses[second]
    pulled[second, range(len(first))] = -start.masses[first]
    count, now, r, v = 4 + bits // 3, number(0), start.r, start.v
    shortest = 0.0
    for _ in range(_MOST_STEPS):
        here = Rough.of(start.masses, r, v, start.softening)
        shortest = shortest or _CLOSEST_PASS * here.time_scale
        if not here.time_scale > shortest:
            break
        unit = number(sense * here.time_scale)
        terms = _terms(r, v * unit, pulled * unit * unit, first, second, start.softening, count)
        # The last terms estimate what is left out; the velocity's are k times as large.
        tails = {
            k: k * abs(terms[k]).max() / number(here.distances.min()) for k in (count - 1, count)
        }
        share = min([0.5, *(2 ** ((-bits - _log2(x)) / k) for k, x in tails.items() if x)])
        yield (step := Step(now, unit, terms, (now + unit * number(share)) - now))
        now, (r, v) = now + step.length, step.after(step.length)
    raise NotApplicable


def _terms(r: Any, v: Any, pulled: Any, first: Any, second: Any, softening: Any, count: int) -> Any:
    """The recurrences for a product and for a power, on the vector between each pair."""
    terms = np.zeros((count + 1, *r.shape), dtype=r.dtype)
    terms[:2] = r, v
    apart = np.zeros((count, len(first), 3), dtype=r.dtype)
    square, inverse_cube = np.zeros((2, count, len(first)), dtype=r.dtype)
    orders = np.arange(count).astype(r.dtype)[:, None]
    for k in range(count - 1):
        apart[k] = terms[k, second] - terms[k, first]
        square[k] = (apart[: k + 1] * apart[k::-1]).sum(axis=(0, 2))
        if k == 0:
            square[0] += softening * softening
            inverse_cube[0] = 1 / (square[0] * np.sqrt(square[0]))
        else:
            products = (orders[:k] - 3 * k) * square[k:0:-1] * inverse_cube[:k]
            inverse_cube[k] = products.sum(axis=0) / (2 * k * square[0])
        force = (apart[: k + 1] * inverse_cube[k::-1, :, None]).sum(axis=0)
        terms[k + 2] = pulled @ force / ((k + 1) * (k + 2))
    return terms


def _log2(x: Any) -> float:
    return float(x.log10()) * math.log2(10) if isinstance(x, decimal.Decimal) else math.log2(x)


class Series:
    """The motion from a start, in one direction of time, as far as it is asked for."""

    def __init__(self, start: Bodies, sense: int, precision: Precision) -> None:
        self._start, self._precision = start, precision
        bits = precision.bits + _SPARE_BITS
        # Where a long double is too short, as on Windows, decimals are the fastest that will do.
        self._number: Any = np.longdouble if bits <= _LONG_DOUBLE_BITS else decimal.Decimal
        self._context = decimal.Context(prec=precision.decimals + 7)
        r, v = (self._array(part).reshape(-1, 3) for part in (start.r, start.v))
        wide = Rough(self._array(start.masses), r, v, self._array([start.softening])[0])
        self._coming = steps_from(wide, sense, bits, self._number)
        self._steps: list[Step] = []

    def after(self, elapsed: Number) -> Bodies:
        with decimal.localcontext(self._context):
            [time], steps = self._array([elapsed]), self._steps
            while not steps or abs(steps[-1].begins + steps[-1].length) < abs(time):
                if (step := next(self._coming, None)) is None:
                    raise NotApplicable
                steps.append(step)
            step = steps[bisect.bisect(steps, abs(time), key=lambda step: abs(step.begins)) - 1]
            r, v = (
                tuple(map(self._precision.widen, x.flat)) for x in step.after(time - step.begins)
            )
        return replace(self._start, r=r, v=v)

    def _array(self, numbers: Sequence[Number]) -> Any:
        if self._number is decimal.Decimal:
            return np.array([decimal.Decimal(str(x)) for x in numbers])
        return np.array([np.longdouble(float(x)) + float(x - float(x)) for x in numbers])
