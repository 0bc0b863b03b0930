"""Whole checks by the wall clock, start-up included. Needs SPICE and kepler.py.

Given the folder of another checkout, it runs the same checks there too, and gives the ratios.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

_VERLET = """
def verlet(acceleration, r, v, dt, steps):
    for _ in range(steps):
        r = r + v * dt / 2
        v = v + acceleration(r) * dt
        r = r + v * dt / 2
    return r, v
subject = op.Integrator(verlet, order=2, symplectic=True)
"""
_CHECKS = {
    "spice.prop2b, examples=200": ("subject = op.adapters.load('spice.prop2b')", 200),
    "keplerpy.solve, examples=5000": ("subject = op.adapters.load('keplerpy.solve')", 5000),
    "keplerpy.solve, by default": ("subject = op.adapters.load('keplerpy.solve')", None),
    "a NumPy Verlet, by default": (_VERLET, None),
}


def run(checkout: Path, setup: str, examples: int | None) -> tuple[float, float]:
    """Seconds, and the peak megabytes of the largest process."""
    code = f"import orbit_properties as op\n{setup}\nop.check(subject, examples={examples})"
    paths = os.pathsep.join(str(checkout / name) for name in ("oracle", "properties"))
    began = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-c", code], env=os.environ | {"PYTHONPATH": paths}
    ) as p:
        _, status, usage = os.wait4(p.pid, 0)
    assert not status
    return time.perf_counter() - began, usage.ru_maxrss / 1024


def main(other: list[str]) -> None:
    here = Path(__file__).parents[1]
    for name, check in _CHECKS.items():
        seconds = [
            min(run(tree, *check)[0] for _ in range(2)) for tree in (here, *map(Path, other))
        ]
        ratio = {"other_s": seconds[1], "times_faster": seconds[1] / seconds[0]} if other else {}
        print(json.dumps({"check": name, "seconds": seconds[0], **ratio}), flush=True)
    took, megabytes = run(here, _CHECKS["keplerpy.solve, by default"][0], 250_000)
    print(json.dumps({"check": "a million cases", "seconds": took, "megabytes": megabytes}))


if __name__ == "__main__":
    main(sys.argv[1:])
