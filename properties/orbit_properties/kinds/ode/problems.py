"""The equations that a solver is handed, each with its exact motion. y is (r, v).

A problem is named by a text, such as ``mass_loss:mu=1,k=0.05``, whose numbers are float64.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import lru_cache
from typing import Any, ClassVar

import orbit_oracle as oo
from orbit_oracle import potentials
from orbit_properties.core.outcomes import SetupError


@dataclass(frozen=True)
class Problem(ABC):
    """The formulas take any kind of number, and ``m`` has the ``exp`` for that kind."""

    name: ClassVar[str]
    depends_on_time: ClassVar[bool] = False

    mu: Any

    @abstractmethod
    def exact(self, r: Any, v: Any, t0: Fraction, t: Fraction, digits: int) -> Any:
        """The oracle's (r, v) at t."""

    def slope(self, t: Any, y: Sequence[Any], m: Any = math) -> list[Any]:
        x, y_, z, *v = y
        pull = -self.strength(t, m) / self.distance_squared(y) ** 1.5
        return [*v, pull * x, pull * y_, pull * z]

    def strength(self, t: Any, m: Any = math) -> Any:
        """The centre's mu at the time t."""
        return self.mu

    def distance_squared(self, y: Sequence[Any]) -> Any:
        return y[0] * y[0] + y[1] * y[1] + y[2] * y[2]

    def rate(self, t: float) -> float:
        """How fast anything but gravity changes the motion."""
        return 0.0

    def holds_at(self, t: float) -> bool:
        return True

    @property
    def potential(self) -> potentials.Potential | None:
        """Where the force has one."""
        return None

    @property
    def simpler(self) -> "tuple[Problem, str] | None":
        """A like problem that lacks one dependence, and the words for that lack."""
        return None

    def scales(self, t: float, y: Sequence[float]) -> tuple[float, float, float]:
        """A length, a speed, and the time in which the state or the force changes wholly."""
        length = math.sqrt(self.distance_squared(y))
        speeds = math.hypot(*y[3:]), math.sqrt(self.strength(t) / length)
        return length, sum(speeds), 1 / (max(speeds) / length + self.rate(t))

    def __str__(self) -> str:
        numbers = (f"{name}={x!r}".removesuffix(".0") for name, x in vars(self).items())
        return f"{self.name}:{','.join(numbers)}"


@dataclass(frozen=True)
class Kepler(Problem):
    name = "kepler"

    def exact(self, r: Any, v: Any, t0: Fraction, t: Fraction, digits: int) -> Any:
        return oo.propagate(r, v, t - t0, self.mu, digits=digits)

    @property
    def potential(self) -> potentials.Potential:
        return potentials.Kepler(self.mu)


@dataclass(frozen=True)
class Plummer(Problem):
    """Not Kepler's force, so a method that follows conics exactly has an error here too."""

    name = "plummer"
    b: Any

    def distance_squared(self, y: Sequence[Any]) -> Any:
        return super().distance_squared(y) + self.b * self.b

    def exact(self, r: Any, v: Any, t0: Fraction, t: Fraction, digits: int) -> Any:
        return _orbit(self, r, v).state(t - t0, digits=digits)

    @property
    def potential(self) -> potentials.Potential:
        return potentials.Plummer(self.mu, self.b)


@lru_cache(maxsize=16)
def _orbit(problem: Plummer, r: Any, v: Any) -> oo.CentralOrbit:
    return oo.CentralOrbit(problem.potential, r, v)


@dataclass(frozen=True)
class MassLoss(Problem):
    name = "mass_loss"
    depends_on_time = True
    k: Any

    def strength(self, t: Any, m: Any = math) -> Any:
        return self.mu / (1.0 + self.k * t)

    def rate(self, t: float) -> float:
        return float(abs(self.k / (1 + self.k * t)))

    def holds_at(self, t: float) -> bool:
        return bool(1 + self.k * t > 1e-6)

    def exact(self, r: Any, v: Any, t0: Fraction, t: Fraction, digits: int) -> Any:
        return oo.propagate_mass_loss(r, v, t0, t, self.mu, self.k, digits=digits)

    @property
    def simpler(self) -> tuple[Problem, str]:
        return Kepler(self.mu), "f ignores t"


@dataclass(frozen=True)
class Rotating(Problem):
    name = "rotating"
    omega: Any

    def slope(self, t: Any, y: Sequence[Any], m: Any = math) -> list[Any]:
        vx, vy, vz, ax, ay, az = super().slope(t, y, m)
        w = self.omega
        return [vx, vy, vz, ax + w * (w * y[0] + 2.0 * vy), ay + w * (w * y[1] - 2.0 * vx), az]

    def rate(self, t: float) -> float:
        return float(abs(self.omega))

    def exact(self, r: Any, v: Any, t0: Fraction, t: Fraction, digits: int) -> Any:
        return oo.propagate_rotating(r, v, t - t0, self.mu, self.omega, digits=digits)

    @property
    def simpler(self) -> tuple[Problem, str]:
        return Kepler(self.mu), "the force ignores the velocity"


@dataclass(frozen=True)
class Damped(Problem):
    name = "damped"
    depends_on_time = True
    g: Any

    def strength(self, t: Any, m: Any = math) -> Any:
        return self.mu * m.exp(-2.0 * self.g * t)

    def slope(self, t: Any, y: Sequence[Any], m: Any = math) -> list[Any]:
        vx, vy, vz, ax, ay, az = super().slope(t, y, m)
        return [vx, vy, vz, ax - self.g * vx, ay - self.g * vy, az - self.g * vz]

    def rate(self, t: float) -> float:
        return float(abs(self.g))

    def holds_at(self, t: float) -> bool:
        return bool(abs(self.g * t) < 100)

    def exact(self, r: Any, v: Any, t0: Fraction, t: Fraction, digits: int) -> Any:
        return oo.propagate_damped(r, v, t0, t, self.mu, self.g, digits=digits)

    @property
    def simpler(self) -> tuple[Problem, str]:
        return Rotating(self.mu, self.g), "f ignores t"


PROBLEMS: dict[str, type[Problem]] = {
    problem.name: problem for problem in (Kepler, MassLoss, Rotating, Damped, Plummer)
}


@lru_cache(maxsize=64)
def read_problem(text: str) -> Problem:
    """
    >>> read_problem("mass_loss:mu=1,k=0.05")
    MassLoss(mu=1.0, k=0.05)
    """
    name, _, listed = text.partition(":")
    if name not in PROBLEMS:
        raise SetupError(f"unknown problem {name!r:.80}: choose from {', '.join(PROBLEMS)}")
    names = [field.name for field in fields(PROBLEMS[name])]
    try:
        pairs = [part.split("=") for part in listed.split(",")]
        numbers = {key.strip(): float(number) for key, number in pairs}
    except ValueError:
        pairs, numbers = [], {}
    if len(pairs) != len(names) or set(numbers) != set(names):
        form = ",".join(f"{key}=NUMBER" for key in names)
        raise SetupError(f"write the problem as {name}:{form}, not {text!r:.80}")
    for key, number in numbers.items():
        if not (1e-100 if key in ("mu", "b") else -1e100) <= number <= 1e100:
            bounds = "1e-100" if key in ("mu", "b") else "-1e100"
            raise SetupError(f"{key} must lie between {bounds} and 1e100, not be {number}")
    return PROBLEMS[name](**numbers)
