"""The analytic sensitivities, against finite differences of the oracle."""

import mpmath
import numpy as np
import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.core.dice import Dice


def trial_of(subject, regime, index):
    inputs = subject.draw(regime, Dice.seeded(f"sensitivity {index}"))
    return subject.trial(inputs, subject.connect())


def slope(function, numbers, index, size):
    """The change in the result per unit of eps, when one number moves by eps times size."""
    with mpmath.workdps(120):
        moved, step = [mpmath.mpf(x) for x in numbers], mpmath.mpf(10) ** -60
        moved[index] += size * step
        pairs = zip(function(moved), function(numbers), strict=True)
        return np.array([float((after - before) / step) for after, before in pairs])


@pytest.mark.parametrize("regime", op.Propagator(print).all_regimes())
@pytest.mark.parametrize("index", range(3))
def test_the_allowance_of_a_state(regime, index):
    def end(x):
        r, v = oo.propagate(x[:3], x[3:6], x[6], x[7], digits=110)
        return [*r, *v]

    trial = trial_of(op.Propagator(print), regime, index)
    r, v, dt, mu = trial.inputs.values()
    numbers, sizes = [*r, *v, dt, mu], [np.linalg.norm(r)] * 3 + [np.linalg.norm(v)] * 3 + [dt, mu]
    jacobian = np.array([slope(end, numbers, k, sizes[k]) for k in range(8)]).T
    answer = np.array(end(numbers), dtype=float)
    for rows, allowed in zip((slice(3), slice(3, 6)), trial.flight.allowed, strict=True):
        blocks = np.split(jacobian[rows], [3, 6, 7], axis=1)
        expected = sum(np.linalg.norm(block, 2) for block in blocks) + np.linalg.norm(answer[rows])
        assert float(allowed) == pytest.approx(expected, rel=1e-4, abs=0)


@pytest.mark.parametrize("returns", ["anomaly", "true_anomaly"])
@pytest.mark.parametrize(
    ("conic", "M", "e"),
    [("elliptic", 4, 0.7), ("elliptic", 0.01, 0.999), ("hyperbolic", -3, 1.2), ("parabolic", 2, 1)],
)
def test_the_allowance_of_an_anomaly(conic, M, e, returns):
    def solve(x):
        if returns == "true_anomaly":
            return [oo.true_anomaly(*x, digits=110)]
        if e == 1:
            return [oo.parabolic_anomaly(x[0], digits=110)]
        return [(oo.eccentric_anomaly if e < 1 else oo.hyperbolic_anomaly)(*x, digits=110)]

    subject = op.KeplerSolver(print, conic, returns)
    trial = subject.trial({"M": M} if e == 1 else {"M": M, "e": e}, None)
    expected = abs(slope(solve, [M, e], 0, max(abs(M), np.pi) if e < 1 else M))
    expected += abs(slope(solve, [M, e], 1, e if e != 1 else 0))
    expected += max(abs(float(solve([M, e])[0])), np.pi if e < 1 or returns != "anomaly" else 0)
    assert float(trial.root.allowed) == pytest.approx(expected[0], rel=1e-9)
