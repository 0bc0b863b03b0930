"""Central potentials V(r), per unit reduced mass. The radial force is f = -V'.

Parameters are exact, as every input is. Potentials add, compare, pickle, and print as the text
that ``parse`` reads.

>>> V = Kepler(1) + InverseCube("0.1")
>>> print(V)
kepler:mu=1+inverse_cube:k=0.1
>>> parse(str(V)) == V
True
"""

import inspect
import re
from collections.abc import Callable
from decimal import Context, Decimal, Inexact
from fractions import Fraction
from typing import Any, ClassVar

from orbit_oracle.central.terms import (
    HALF,
    Cored,
    Logarithm,
    Power,
    Sampled,
    Screened,
    Term,
    merged,
)
from orbit_oracle.errors import DomainError
from orbit_oracle.numerics.domains import NON_NEGATIVE, POSITIVE, REAL, Domain
from orbit_oracle.numerics.exact import Number, Rational, ratio
from orbit_oracle.numerics.expressions import Expression
from orbit_oracle.numerics.inputs import Real, refuse, show
from orbit_oracle.numerics.user_functions import UserFunction

__all__ = [
    "Custom",
    "Harmonic",
    "InverseCube",
    "InverseSquarePlusCube",
    "InvertedHarmonic",
    "Isochrone",
    "Kepler",
    "Logarithmic",
    "Plummer",
    "Potential",
    "PowerLaw",
    "Relativistic",
    "Sum",
    "Yukawa",
    "parse",
]

_EXPONENT = Domain("number", "in [-1000, 1000]", low=-1000, high=1000)


class Potential:
    """The base of the potentials here. For one of your own, use ``Custom``."""

    _name: ClassVar[str]
    _arguments: dict[str, Any]
    _terms: tuple[Term, ...]
    _exact_parameters: tuple[Any, ...] = ()

    def _keep(self, name: str, value: Real, domain: Domain = REAL) -> Number:
        """Read a parameter, and keep it as a Fraction under its name."""
        exact = domain.parse(name, value)
        self._arguments = getattr(self, "_arguments", {}) | {name: Fraction(*ratio(exact))}
        self._exact_parameters += (exact,)
        return exact

    def _define(self, *terms: Term) -> None:
        self._terms = merged(terms)

    def _float_value(self, r: Any) -> Any:
        """V in float64, at a radius or an array of radii."""
        return self._floats(r)[0]

    def _float_force(self, r: Any) -> Any:
        """f = -V' in float64, negative where it attracts, at a radius or an array of radii."""
        return -self._floats(r)[1]

    def _floats(self, r: Any) -> tuple[Any, Any]:
        import numpy as np  # Here, so that importing the oracle does not load it.

        r = np.asarray(r, dtype=float)[()]
        value = slope = np.zeros_like(r)[()]
        for term in self._terms:
            part, its_slope = term.floats(np, r)
            value, slope = value + part, slope + its_slope
        return value, slope

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["_arguments"][name]
        except KeyError:
            raise AttributeError(f"{type(self).__name__} has no attribute {name!r}") from None

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError("a potential cannot be changed; make a new one")
        super().__setattr__(name, value)

    def __add__(self, other: "Potential") -> "Potential":
        return Sum(self, other) if isinstance(other, Potential) else NotImplemented

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Potential) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return hash(self.__reduce__())

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(self._arguments.values())

    def __str__(self) -> str:
        return f"{self._name}:" + ",".join(f"{k}={_spell(x)}" for k, x in self._arguments.items())

    def __repr__(self) -> str:
        arguments = ", ".join(f"{k}={_spell(x)!r}" for k, x in self._arguments.items())
        return f"{type(self).__name__}({arguments})"


class Kepler(Potential):
    """V = -mu / r; mu < 0 repels."""

    _name = "kepler"

    def __init__(self, mu: Real) -> None:
        self._define(Power(-self._keep("mu", mu), -HALF))


class PowerLaw(Potential):
    """f = -k r^n, so V = k r^(n + 1) / (n + 1), or k ln r for n = -1."""

    _name = "power_law"

    def __init__(self, k: Real, n: Real) -> None:
        size, power = self._keep("k", k), self._keep("n", n, _EXPONENT) + 1
        self._define(Power(size / power, power / 2) if power else Logarithm(size / 2))


class Logarithmic(Potential):
    """V = k ln r, in which every circular orbit has the speed sqrt(k)."""

    _name = "logarithmic"

    def __init__(self, k: Real) -> None:
        self._define(Logarithm(self._keep("k", k) / 2))


class Harmonic(Potential):
    """V = k r^2 / 2."""

    _name = "harmonic"

    def __init__(self, k: Real) -> None:
        self._define(Power(self._keep("k", k) / 2, Rational(1)))


class InvertedHarmonic(Potential):
    """V = -k r^2 / 2."""

    _name = "inverted_harmonic"

    def __init__(self, k: Real) -> None:
        self._define(Power(-self._keep("k", k) / 2, Rational(1)))


class InverseCube(Potential):
    """f = -k^2 / r^3, so V = -k^2 / 2 r^2. ``PowerLaw(k, -3)`` can also repel."""

    _name = "inverse_cube"

    def __init__(self, k: Real) -> None:
        self._define(Power(-(self._keep("k", k) ** 2) / 2, Rational(-1)))


class InverseSquarePlusCube(Potential):
    """f = -alpha / r^2 - gamma / r^3, whose orbits are precessing conics."""

    _name = "inverse_square_plus_cube"

    def __init__(self, alpha: Real, gamma: Real) -> None:
        square = Power(-self._keep("alpha", alpha), -HALF)
        self._define(square, Power(-self._keep("gamma", gamma) / 2, Rational(-1)))


class Yukawa(Potential):
    """V = -(k / r) exp(-r / rho)."""

    _name = "yukawa"

    def __init__(self, k: Real, rho: Real) -> None:
        self._define(Screened(-self._keep("k", k), self._keep("rho", rho, POSITIVE)))


class Isochrone(Potential):
    """V = -mu / (b + sqrt(b^2 + r^2))."""

    _name = "isochrone"

    def __init__(self, mu: Real, b: Real) -> None:
        size, core = -self._keep("mu", mu), self._keep("b", b, NON_NEGATIVE)
        self._define(Cored(size, core) if core else Power(size, -HALF))


class Plummer(Potential):
    """V = -mu / sqrt(b^2 + r^2)."""

    _name = "plummer"

    def __init__(self, mu: Real, b: Real) -> None:
        self._define(Power(-self._keep("mu", mu), -HALF, self._keep("b", b, NON_NEGATIVE)))


class Relativistic(Potential):
    """V = -mu h^2 / (c^2 r^3): the correction to add to ``Kepler(mu)``, for an orbit of this h."""

    _name = "relativistic"

    def __init__(self, mu: Real, h: Real, c: Real) -> None:
        size = -self._keep("mu", mu) * (self._keep("h", h) / self._keep("c", c, POSITIVE)) ** 2
        self._define(Power(size, -3 * HALF))


class Custom(Potential):
    """Any smooth V(r): a function from mpf to mpf, or text in r. Only text gives proved results.

    The function is called with mpmath's precision raised, which is put back afterwards. It
    is also tried on complex numbers, to find narrow bumps, and may refuse those.

    >>> print(Custom("-exp(-r / 5) / r"))
    custom:V=-exp(-r / 5) / r
    """

    _name = "custom"

    def __init__(self, V: Callable[[Any], Any] | str) -> None:
        function = UserFunction.read("V", V, "r")
        self._arguments = {"V": function.function}
        self._exact_parameters = (function,)
        self._define(Sampled(Rational(1), function))


class Sum(Potential):
    """What ``+`` makes of potentials."""

    def __init__(self, *parts: Potential) -> None:
        if not parts or not all(isinstance(part, Potential) for part in parts):
            raise refuse("parts", parts, "one or more potentials")
        flat = [x for part in parts for x in (part.parts if isinstance(part, Sum) else [part])]
        self._arguments = {"parts": tuple(flat)}
        self._exact_parameters = tuple(flat)
        self._define(*(term for part in flat for term in part._terms))

    def __reduce__(self) -> tuple[Any, ...]:
        return Sum, self.parts

    def __str__(self) -> str:
        return "+".join(map(str, self.parts))

    def __repr__(self) -> str:
        return " + ".join(map(repr, self.parts))


_KINDS = {kind._name: kind for kind in Potential.__subclasses__() if kind is not Sum}


def parse(text: str) -> Potential:
    """The potential that ``text`` names: ``name:parameter=value,...``, or several joined by ``+``.

    >>> parse("yukawa:k=1,rho=5")
    Yukawa(k='1', rho='5')
    """
    if not isinstance(text, str):
        raise refuse("potential", text, "a potential, or text such as 'yukawa:k=1,rho=5'")
    parts = [_parse_one(part) for part in re.split(r"\+(?=\s*[A-Za-z][\w-]*\s*:)", text)]
    return parts[0] if len(parts) == 1 else Sum(*parts)


def _parse_one(text: str) -> Potential:
    name, _, rest = text.partition(":")
    letters = re.sub(r"[\s_-]", "", name.lower())
    kind = next((x for key, x in _KINDS.items() if key.replace("_", "") == letters), None)
    if kind is None:
        raise DomainError(f"there is no potential {show(name)}; there are {', '.join(_KINDS)}")
    names = list(inspect.signature(kind).parameters)
    pairs = [item.partition("=") for item in rest.split(",", len(names) - 1)]
    given = {key.strip(): value.strip() for key, _, value in pairs}
    if sorted(given) != sorted(names) or any("=" in value for value in given.values()):
        form = ",".join(f"{key}=..." for key in names)
        raise refuse("potential", text, f"written as {kind._name}:{form}")
    return kind(**given)


def _spell(x: Any) -> str:
    """A parameter as text that means exactly it: a short decimal, a hex float or a fraction."""
    if not isinstance(x, Fraction):
        return x.text if isinstance(x, Expression) else "<function>"
    context = Context(prec=25, traps=[])
    decimal = context.divide(Decimal(x.numerator), Decimal(x.denominator)).normalize(context)
    if not context.flags[Inexact]:
        return format(decimal, "f" if -7 < decimal.adjusted() < 10 else "e").replace("+", "")
    if abs(decimal.adjusted()) < 300 and float(x) == x:
        return float(x).hex().replace("+", "")
    return f"{Decimal(x.numerator)}/{Decimal(x.denominator)}"
