"""The sound ODE solvers that `make false-alarms` checks, with their true claims."""

import orbit_properties as op
from support.ode_solvers import SOUND

STEADY = ["kepler", "plummer"]  # For libraries whose stages all see the time of the step's start.
SOUND_IN = {
    **{f"scipy.ivp_{name}": None for name in ("rk23", "rk45", "dop853", "radau", "bdf", "lsoda")},
    **{f"rebound.forced_{name}": None for name in ("leapfrog", "whfast", "ias15", "bs")},
    **{f"rebound.forced_{name}": STEADY for name in ("saba", "eos", "janus", "mercurius", "trace")},
    **dict.fromkeys(["scipy.odeint", "heyoka.ode", "diffrax.tsit5", "diffrax.dopri8"]),
}
CODES = [*(f"ode_{name}" for name in SOUND), *SOUND_IN]


def subject(name):
    if name in SOUND_IN:
        claimed = op.adapters.load(name)
        return claimed.with_options(regimes=SOUND_IN[name] or claimed.regimes, isolate=False)
    fn, claims = SOUND[name.removeprefix("ode_")]
    return op.ODESolver(fn, isolate=False, **claims)
