"""`make false-alarms`: check sound codes at their default settings, on ten seeds.

An alarm is false unless the second route confirms it. Names of adapters choose among the codes.
"""

import sys

import orbit_properties as op
from support import integrator_alarms
from support.scoreboard import Unconfirmed, confirm, worst_of_each_regime

SEEDS = range(10)
ORDINARY = ["elliptic", "circular", "hyperbolic", "equatorial"]
SOUND_IN = {  # None stands for every regime that the adapter claims.
    "rebound.ias15": None,
    "rebound.kepler": ["elliptic", "circular", "hyperbolic"],
    "keplerpy.solve": None,
    "pyastronomy.markley": None,
    "spice.prop2b": ORDINARY,
    "skyfield.propagate": ORDINARY,
    "lamberthub.izzo2015": ["ordinary", "revolutions"],
    "lamberthub.gooding1990": ["ordinary"],
    "boinor.izzo": ["ordinary", "revolutions"],
    "scipy.dop853": None,
    **{name: None for name, kind, _ in op.adapters.listing() if kind == "nbody"},
    "reboundx.gr": None,
    "reboundx.gr_full": None,
    "reboundx.gr_potential": None,
}


def has_false_alarm(name):
    if name in integrator_alarms.CODES:
        return integrator_alarms.has_false_alarm(name)
    subject = op.adapters.load(name).with_options(isolate=False)
    subject = subject.with_options(regimes=SOUND_IN[name] or subject.regimes)
    passed, worst, any_false = 0, 0.0, False
    for seed in SEEDS:
        report = op.check(subject, seed=seed)
        if report.interrupted:
            sys.exit(130)
        passed += report.passed
        worst = max(worst, *(s.score for s in report.samples if s.outcome is op.Outcome.RIGHT))
        try:
            confirm(subject, [*report.failures, *worst_of_each_regime(report)])
        except Unconfirmed as doubt:
            any_false = True
            print(f"FALSE ALARM on seed {seed}: {doubt}")
        else:
            for failure in report.failures:
                print(f"Confirmed on seed {seed}, in {failure.regime}: {failure.explain()}")
    print(f"{name}: passed on {passed} of {len(SEEDS)} seeds; worst passing score {worst:.3g}")
    return any_false


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    sys.exit(sum(map(has_false_alarm, sys.argv[1:] or [*SOUND_IN, *integrator_alarms.CODES])) > 0)
