"""Cases and exact comparisons shared by the tests of `orbit_oracle.batch`."""

import runpy
from fractions import Fraction
from pathlib import Path

import numpy as np

import orbit_oracle as oo

# The regimes that the benchmark reports on are the ones that are tested.
regimes = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "batch_regimes.py"))[
    "regimes"
]
REGIME_NAMES = [(function, name) for function, cases in regimes(1).items() for name in cases]


def fraction(value):
    """The exact value of an mpf."""
    sign, mantissa, exponent, _ = value._mpf_
    return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)


def ends(ball):
    """The exact ends of each element of a ball, or None where it is unbounded."""
    columns = np.broadcast_arrays(ball.high, ball.low, ball.radius)
    for high, low, radius in zip(*(np.ravel(x).tolist() for x in columns), strict=True):
        if np.isfinite([high, low, radius]).all():
            assert abs(Fraction(low)) * 2**53 <= abs(high)
            middle = Fraction(high) + Fraction(low)
            yield middle - Fraction(radius), middle + Fraction(radius)
        else:
            yield None


def scalar_answers(function, *arguments):
    """`float()` of the scalar oracle, laid out as the batch function lays it out."""
    answers = [getattr(oo, function)(*element) for element in zip(*arguments, strict=True)]
    if function == "propagate":
        return np.array([[[float(x) for x in state[i]] for state in answers] for i in (0, 1)])
    return np.array([float(answer) for answer in answers])


def assert_same_bits(found, expected):
    found, expected = np.asarray(found), np.asarray(expected, dtype=float)
    assert found.shape == expected.shape
    assert [x.hex() for x in found.flat] == [x.hex() for x in expected.flat]
