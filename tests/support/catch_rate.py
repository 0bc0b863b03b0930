"""`make blind-faults`: check the codes of blind_faults.py at default settings, with no corpus.

Names choose among the codes, and their reports are then printed. A fault may pass only if it is
listed here, with the option under which it must fail, or as one that gives a note.
"""

import sys

import orbit_properties as op
from support.blind_faults import FAULTS, SOUND

STRICT = {"tolerance": "strict"}
SHOWS_ONLY_WITH = {
    # Their errors are within the default tolerance.
    "kepler_short_pi": STRICT,
    "period_short_pi": STRICT,
    "ode_stale_first_stage": STRICT,
    # They are right in the regime that they claim.
    "lambert_rough_least_time": {"regimes": ["near_least_time"]},
    "lambert_swaps_retrograde_branches": {"regimes": ["revolutions"]},
}
NOTED = {"propagator_shared_buffer"}  # Each answer is right when it is given.


def passes(name, is_shown, **options):
    report = op.check((SOUND | FAULTS)[name]().with_options(**options), corpus=False)
    if report.interrupted:
        sys.exit(130)
    print(f"{name}{f' with {options}' if options else ''}: {report.verdict}")
    if is_shown:
        print(report)
    return not report.failures


def main(chosen):
    if unknown := [name for name in chosen if name not in SOUND | FAULTS]:
        sys.exit(f"unknown code {unknown[0]}: choose from {', '.join(SOUND | FAULTS)}")
    sound, faults = ([x for x in table if x in chosen or not chosen] for table in (SOUND, FAULTS))
    alarms = [name for name in sound if not passes(name, chosen)]
    passed = [name for name in faults if passes(name, chosen)]
    missed = [
        name
        for name in passed
        if name not in NOTED
        and (name not in SHOWS_ONLY_WITH or passes(name, chosen, **SHOWS_ONLY_WITH[name]))
    ]
    print(f"Caught {len(faults) - len(passed)} of {len(faults)} faults at default settings.")
    print(f"Missed: {', '.join(missed) or 'none'}. False alarms: {', '.join(alarms) or 'none'}.")
    return bool(missed or alarms)


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    sys.exit(main(sys.argv[1:]))
