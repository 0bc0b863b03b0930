"""The integrators' part of `make false-alarms`: sound methods, with true claims, on 20 seeds.

Run by itself, it takes patterns of names, such as "scipy_*", and can check fewer cases.
"""

import argparse
import collections
import fnmatch
import functools
import sys
from unittest import mock

import orbit_oracle as oo
import orbit_properties as op
from support import ode_alarms
from support.integrators import MORE_SOUND, SOUND
from support.library_integrators import SOUND_LIBRARIES

SEEDS = range(20)
INTEGRATORS = {**SOUND, **MORE_SOUND, **SOUND_LIBRARIES}
CODES = [*INTEGRATORS, *ode_alarms.CODES]


@functools.cache
def _remembered(*start, make=oo.CentralOrbit):
    """Every method gets the same cases, so each exact state need be found only once."""
    orbit = make(*start)
    orbit.state = functools.cache(orbit.state)
    return orbit


@mock.patch.object(oo, "CentralOrbit", _remembered)
def has_false_alarm(name, examples=None):
    if name in INTEGRATORS:
        fn, claims = INTEGRATORS[name]
        subject = op.Integrator(fn, isolate=False, **claims)
    else:
        subject = ode_alarms.subject(name)
    passed, worst = 0, collections.defaultdict(float)
    for seed in SEEDS:
        report = op.check(subject, examples=examples, seed=seed, jobs=1)
        if report.interrupted:
            sys.exit(130)
        passed += report.passed
        for sample in report.samples:
            worst[sample.law] = max(worst[sample.law], sample.score or 0)
        for failure in report.failures:
            print(f"FALSE ALARM on seed {seed}: {failure.explain()}")
    scores = ", ".join(f"{law} {worst[law]:.3g}" for law in sorted(worst, key=worst.get)[:-4:-1])
    print(f"{name}: passed on {passed} of {len(SEEDS)} seeds, at {subject.tolerance:g}; {scores}")
    return passed < len(SEEDS)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*", default=["*"])
    parser.add_argument("--examples", type=int, help="cases in each regime")
    given = parser.parse_args()
    if not (names := [name for x in given.patterns for name in fnmatch.filter(CODES, x)]):
        parser.error(f"choose from {', '.join(CODES)}")
    sys.stdout.reconfigure(line_buffering=True)
    sys.exit(sum(has_false_alarm(name, given.examples) for name in names) > 0)
