"""Arrays of arguments for `orbit_oracle.batch`, which its benchmark and its tests share."""

from typing import Any

import numpy as np


def regimes(size: int, seed: int = 0) -> dict[str, dict[str, tuple[Any, ...]]]:
    """Arguments by function and regime. Ranges of powers of ten are sampled logarithmically."""
    random = np.random.default_rng(seed)

    def uniform(low: float, high: float) -> Any:
        return random.uniform(low, high, size)

    def power(low: float, high: float) -> Any:
        return 10 ** uniform(low, high)

    def signed(low: float, high: float) -> Any:
        return power(low, high) * random.choice([-1, 1], size)

    def orbit(speed: Any, angle: Any, dt: Any, mu: float = 1, tilted: bool = True) -> Any:
        """From distance 1, at `angle` from straight out."""
        r, v = np.zeros((2, size, 3))
        r[:, 0], v[:, 0], v[:, 1] = 1, speed * np.cos(angle), speed * np.sin(angle)
        if tilted:
            turn = np.linalg.qr(random.normal(size=(size, 3, 3)))[0]
            r, v = (np.einsum("nij,nj->ni", turn, x) for x in (r, v))
        return r, v, dt + np.zeros(size), np.full(size, float(mu))

    def bound(dt: Any, tilted: bool = True) -> Any:
        return orbit(uniform(0.2, 1.4), uniform(0, np.pi), dt, tilted=tilted)

    def in_units(r: Any, v: Any, dt: Any, mu: Any) -> Any:
        length, speed = power(-100, 100), power(-100, 100)
        return r * length[:, None], v * speed[:, None], dt * length / speed, mu * length * speed**2

    def inbound(distance: Any) -> Any:
        """Aimed within about 10 semi-axes of the centre, from `distance` semi-axes away."""
        miss = power(-1, 1) / distance
        return orbit(np.sqrt(distance), np.pi - miss, uniform(0, 2) / np.sqrt(distance))

    anywhere, escape, ones = uniform(0, np.pi), np.sqrt(2), np.ones(size)
    parabola = np.outer(ones, [3.0, 4.0, 0.0]), np.outer(ones, [1.0, 2.0, 2.0])
    return {
        "eccentric_anomaly": {
            "e < 0.99": (uniform(0, 2 * np.pi), uniform(0, 0.99)),
            "e = 0": (signed(-10, 10), 0 * ones),
            "M = 0": (0 * ones, uniform(0, 1)),
            "e 1e-20 to 1e-2": (uniform(-7, 7), power(-20, -2)),
            "1 - e 1e-16 to 1e-2": (signed(-25, 0.5), 1 - power(-16, -2)),
            "e = 1": (signed(-300, 1), ones),
            "M near whole turns": (2 * np.pi * np.rint(power(0, 6)), 1 - power(-16, 0)),
            "M 1e-300 to 1e-3": (signed(-300, -3), uniform(0, 1)),
            "M 1e1 to 1e20": (signed(1, 20), uniform(0, 1)),
        },
        "hyperbolic_anomaly": {
            "e < 10": (signed(-3, 3), uniform(1, 10)),
            "M = 0": (0 * ones, uniform(1, 10)),
            "e - 1 1e-16 to 1e-2": (signed(-25, 3), 1 + power(-16, -2)),
            "e = 1": (signed(-300, 3), ones),
            "e 1e1 to 1e100": (signed(-100, 100), power(1, 100)),
            "M 1e3 to 1e290": (signed(3, 290), 1 + power(-3, 3)),
        },
        "propagate": {
            "circular": orbit(1, np.pi / 2, signed(-3, 2)),
            "elliptic": bound(signed(-3, 2)),
            "planar": bound(signed(-3, 2), tilted=False),
            "units 1e-100 to 1e100": in_units(*bound(signed(-3, 2))),
            "dt = 0": bound(0),
            "dt 1e-100 to 1e-3": bound(signed(-100, -3), tilted=False),
            "dt 1e2 to 1e9": bound(signed(2, 9)),
            "dt 1e9 to 1e31": bound(signed(9, 31)),
            "near parabolic": orbit(escape * (1 + signed(-16, -2)), anywhere, signed(-3, 12)),
            "parabolic": (*parabola, signed(-3, 20), 22.5 * ones),
            "hyperbolic": orbit(uniform(1.5, 10), anywhere, signed(-3, 12)),
            "e 1e2 to 1e12": orbit(power(1, 6), anywhere, signed(-8, 6)),
            "inbound from 1e2 to 1e12": inbound(power(2, 12)),
            "near radial": orbit(uniform(0.1, 3), power(-16, -2), signed(-3, 2)),
            "radial": orbit(uniform(0, 3), 0, uniform(0, 1.1), tilted=False),
            "repulsive": orbit(power(-3, 2), anywhere, signed(-3, 6), mu=-1),
            "free": orbit(1, 1, uniform(-2, 2), mu=0, tilted=False),
        },
    }


def worst_regimes(size: int) -> dict[str, dict[str, tuple[Any, ...]]]:
    """Inputs aimed at what double-doubles cannot decide."""
    random = np.random.default_rng(0)
    quarters = random.integers(1, 100, size) * np.pi / 2
    slow = 10 ** random.uniform(-6, -1, size)
    fall = np.pi / (2 - slow**2) ** 1.5  # from apoapsis at 1 to periapsis near slow**2/2
    return {
        "eccentric_anomaly": {"subnormal root": (10 ** random.uniform(-323, -309, size), 0.3)},
        "propagate": {
            "a component near zero": ([1, 0], [0, 1], quarters, 1),
            "at periapsis, 1 - e 1e-12 to 1e-2": ([1, 0], np.outer(slow, [0, 1]), fall, 1),
        },
    }
