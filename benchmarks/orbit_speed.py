"""A Yukawa orbit to 30 digits, against heyoka's Taylor integrator on ``real``; and a proved
apsidal angle to 200 digits, against the estimate that the same potential gets as a function.

    python benchmarks/orbit_speed.py

Times are CPU seconds, the least of several interleaved runs. The oracle's include all its set-up:
each run builds a new potential and orbit, with every cache emptied. heyoka's leave out its
compilation, and it runs at the lowest precision, in steps of 4 bits, that gets 30 digits right.
"""

import json
import time
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import heyoka
import mpmath
import numpy as np

import orbit_oracle as oo
from orbit_oracle.numerics import proved_series

DIGITS, RUNS = 30, 15
K, RHO, R0, V0 = 1, 5, ("1", "0"), ("0", "1.1")


def _new_orbit() -> oo.CentralOrbit:
    proved_series._nodes.cache_clear()
    return oo.CentralOrbit(oo.potentials.Yukawa(K, RHO), R0, V0)


def _radial_period() -> float:
    V, h = oo.potentials.Yukawa(K, RHO), Fraction(V0[1])
    r_max = oo.turning_points(V, oo.effective_potential(V, h, 1), h, "1.1").r_max
    return float(oo.radial_period(V, 1, r_max))


def _integrator(bits: int, t: float) -> Callable[[], np.ndarray]:
    x, y, vx, vy = heyoka.make_vars("x", "y", "vx", "vy")
    r = heyoka.sqrt(x * x + y * y)
    depth = r * (1 / heyoka.real(RHO, bits))  # heyoka would take r / 5 as r * 0.2, in float64
    pull = -K * heyoka.exp(-depth) * (1 + depth) / r**3
    start = np.array([heyoka.real(text, bits) for text in (*R0, *V0)])
    system = [(x, vx), (y, vy), (vx, pull * x), (vy, pull * y)]
    taylor = heyoka.taylor_adaptive(system, start, fp_type=heyoka.real, prec=bits)

    def run() -> np.ndarray:
        taylor.time, taylor.state[:] = heyoka.real(0, bits), start
        taylor.propagate_until(heyoka.real(t, bits))
        return taylor.state

    return run


def _difference(theirs: np.ndarray, ours: oo.State) -> float:
    """The largest in any component, relative to that component."""
    with mpmath.workdps(2 * DIGITS):
        pairs = zip(theirs, (*ours.r, *ours.v), strict=True)
        return float(max(abs(mpmath.mpf(str(x)) / y - 1) for x, y in pairs))


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def _halo_angle(V: str | Callable[[mpmath.mpf], mpmath.mpf]) -> oo.Value:
    proved_series._nodes.cache_clear()
    return oo.apsidal_angle(oo.potentials.Custom(V), 1, 2, digits=200)


def measure_halo() -> dict[str, float]:
    forms = "-log(1+r)/r", lambda r: -mpmath.log(1 + r) / r
    angles = [_halo_angle(V) for V in forms]
    assert angles[0].proved
    assert str(angles[0]) == str(angles[1])
    runs = [[_seconds(partial(_halo_angle, V)) for V in forms] for _ in range(5)]
    proved, estimated = np.min(runs, axis=0).tolist()
    return {"halo_proved_seconds": proved, "halo_estimated_seconds": estimated}


def measure() -> dict[str, float]:
    period = _radial_period()
    # Not whole periods: at an apse the radial speed has no digits to compare.
    ten, million = 10.25 * period, 1_000_000.25 * period
    tabulated = _new_orbit()
    state = tabulated.state(ten, digits=DIGITS)
    for bits in range(100, 200, 4):
        integrate = _integrator(bits, ten)
        if (difference := _difference(integrate(), state)) < 10.0**-DIGITS:
            break
    else:
        raise AssertionError(f"heyoka and the oracle differ by {difference}")
    jobs = {
        "heyoka_10_periods": integrate,
        "oracle_10_periods": lambda: _new_orbit().state(ten, digits=DIGITS),
        "oracle_1e6_periods": lambda: _new_orbit().state(million, digits=DIGITS),
        "oracle_after_set_up": lambda: tabulated.state(ten, digits=DIGITS),
    }
    runs = [[_seconds(job) for job in jobs.values()] for _ in range(RUNS)]
    theirs, ours, longer, look_up = least = np.min(runs, axis=0).tolist()
    return {f"{name}_seconds": seconds for name, seconds in zip(jobs, least, strict=True)} | {
        "oracle_set_up_seconds": ours - look_up,
        "heyoka_bits": bits,
        "largest_relative_difference": difference,
        "oracle_over_heyoka": ours / theirs,
        "1e6_over_10_periods": longer / ours,
    }


if __name__ == "__main__":
    print(json.dumps(measure() | measure_halo(), indent=2))
