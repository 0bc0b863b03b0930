"""Other libraries' integrators, handed the force, each with its true claims."""

import functools
import warnings

import numpy as np

from support.integrators import GEOMETRIC, scipy_method


def odeint(acceleration, r, v, t):
    from scipy.integrate import odeint

    y = odeint(lambda y, _: [*y[3:], *acceleration(y[:3])], [*r, *v], [0, t], mxstep=10**5)[-1]
    return y[:3], y[3:]


def rebound_method(name, splits=False, **settings):
    """A method that splits off Kepler motion gets a central mass, whose pull is taken out again.

    It is the mass that the force has near the centre. In a core, a larger one would have orbits
    far quicker than the true ones, and steps that suit the true ones would be chaotic.
    """

    def integrate(acceleration, r, v, time, steps=None):
        import rebound

        simulation = rebound.Simulation()
        simulation.integrator = name
        for setting, value in settings.items():
            setattr(simulation.integrator, setting, value)
        mass = -acceleration(np.array([0.1, 0, 0]))[0] * 0.1**2 if splits else 0.0
        if mass:
            simulation.add(m=mass)
        simulation.add(m=0.0, x=r[0], y=r[1], z=r[2], vx=v[0], vy=v[1], vz=v[2])

        def add_force(pointer):
            body = pointer.contents.particles[-1]
            at = np.array(body.xyz)
            ax, ay, az = acceleration(at) + mass * at / (at @ at) ** 1.5
            body.ax, body.ay, body.az = body.ax + ax, body.ay + ay, body.az + az

        simulation.additional_forces = add_force
        simulation.dt = time if steps else time / 100
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            simulation.steps(steps) if steps else simulation.integrate(time)
        return simulation.particles[-1].xyz, simulation.particles[-1].vxyz

    return integrate


def gala_method(name):
    def integrate(acceleration, r, v, dt, steps):
        from gala import integrate

        def slope(_, w):
            return np.concatenate([w[3:], acceleration(w[:3].T).T])

        orbit = getattr(integrate, name)(slope)(np.concatenate([r, v]), dt=dt, n_steps=steps)
        return orbit.xyz.value[:, -1], orbit.v_xyz.value[:, -1]

    return integrate


@functools.cache
def _compiled(name, rtol):
    """The solver, and the slot from which it takes the force, so that it is compiled once."""
    import diffrax
    import jax

    jax.config.update("jax_enable_x64", True)
    slot = []

    def slope(_, y, __):
        pull = jax.pure_callback(lambda r: slot[0](r), jax.ShapeDtypeStruct((3,), float), y[:3])
        return jax.numpy.concatenate([y[3:], pull])

    def solve(y, t):
        term, control = diffrax.ODETerm(slope), diffrax.PIDController(rtol=rtol, atol=rtol / 100)
        solver = getattr(diffrax, name)()
        return diffrax.diffeqsolve(term, solver, 0.0, t, None, y, stepsize_controller=control).ys

    return jax.jit(solve), slot


def diffrax_method(name, rtol):
    def integrate(acceleration, r, v, t):
        solve, slot = _compiled(name, rtol)
        slot[:] = [acceleration]
        [y] = np.asarray(solve(np.concatenate([r, v]), t))
        return y[:3], y[3:]

    return integrate


def _adaptive(fn, rtol):
    return fn, {"rtol": rtol, "reversible": True}


_SCIPY = ("RK45", "RK23", "DOP853", "Radau", "BDF", "LSODA")
SOUND_LIBRARIES = {
    # First at SciPy's default tolerances.
    **{f"scipy_{name}": _adaptive(scipy_method(name, 1e-3, 1e-6), 1e-3) for name in _SCIPY},
    **{f"scipy_{name}_1e-6": _adaptive(scipy_method(name, 1e-6), 1e-6) for name in _SCIPY},
    **{
        f"scipy_{name}_1e-10": _adaptive(scipy_method(name, 1e-10), 1e-10)
        for name in ("RK45", "DOP853", "BDF", "LSODA")
    },
    "scipy_odeint": _adaptive(odeint, 1.49012e-8),
    "rebound_leapfrog": (rebound_method("leapfrog"), {"order": 2, **GEOMETRIC}),
    "rebound_whfast": (rebound_method("whfast", True), {"order": 2, **GEOMETRIC}),
    "rebound_saba": (rebound_method("saba", True), {"order": 4, **GEOMETRIC}),
    "rebound_eos": (rebound_method("eos", True), {"order": 2, **GEOMETRIC}),
    "rebound_mercurius": (rebound_method("mercurius", True), {"order": 2, **GEOMETRIC}),
    "rebound_janus": (rebound_method("janus", order=6), {"order": 6, **GEOMETRIC}),
    "rebound_bs": _adaptive(rebound_method("bs", eps_rel=1e-8, eps_abs=1e-10), 1e-8),
    "gala_leapfrog": (gala_method("LeapfrogIntegrator"), {"order": 2, **GEOMETRIC}),
    "gala_ruth4": (gala_method("Ruth4Integrator"), {"order": 4, **GEOMETRIC}),
    "diffrax_tsit5": _adaptive(diffrax_method("Tsit5", 1e-6), 1e-6),
    "diffrax_dopri8": _adaptive(diffrax_method("Dopri8", 1e-10), 1e-10),
}
