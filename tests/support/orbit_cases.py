"""Calls in a drawn potential: in any units, built in or as text, and summed at any ratio."""

from fractions import Fraction
from typing import NamedTuple

import orbit_oracle as oo
from orbit_oracle import potentials as P
from support.central import on_paper
from support.challenge import INTEGRALS

# The decades of a length and of a speed: none; then a satellite, a planet, a galaxy, an atom and
# a nucleus, in SI units.
UNITS = ((0, 0), (7, 4), (11, 4), (21, 5), (-10, 6), (-15, 7))
AS_TEXT = {
    P.Kepler: "-{}/r",
    P.PowerLaw: "{0}*r^({1}+1)/({1}+1)",
    P.Logarithmic: "{}*log(r)",
    P.Harmonic: "{}*r^2/2",
    P.InvertedHarmonic: "-{}*r*r/2",
    P.InverseCube: "-({}/r)^2/2",
    P.InverseSquarePlusCube: "-{}/r-{}/(2*r^2)",
    P.Yukawa: "-{}*exp(-r/{})/r",
    P.Isochrone: "-{0}/({1}+sqrt({1}^2+r^2))",
    P.Plummer: "-{}/sqrt(r^2+{}^2)",
    P.Relativistic: "-{}*({}/{})^2/r^3",
}
# Of x = r / b, with no built-in twin.
ONLY_TEXT = ("-log(1+x)/x", "-1/(1+x)", "log(x/(1+x))", "-erf(x)/x", "-atan(x)/x", "-asinh(x)/x")
# Of 100 cases, 26 are integrals and 14 are searches. Each of those costs ten closed forms.
WEIGHTS = {
    **{"propagate_central": 12, "apsidal_angle": 4, "radial_period": 4, "arc_from_apse": 2.4},
    **{"arc_between_radii": 2.5, "scattering_angle": 1, "closure": 0.1},
    **{"turning_points": 6, "classify_orbit": 6, "circular_radii": 2},
    **dict.fromkeys(("potential_energy", "radial_force", "effective_potential"), 12),
    **dict.fromkeys(("beta_squared", "circular_angular_momentum", "circular_orbit_is_stable"), 8),
}


class Case(NamedTuple):
    """``twin`` is the potential in the arguments, built in if it can be."""

    entry: oo.catalog.Entry
    arguments: list
    twin: P.Potential
    traits: list


def as_text(potential):
    parts = potential.parts if isinstance(potential, P.Sum) else [potential]
    texts = (AS_TEXT[type(x)].format(*(f"({y})" for y in x.__reduce__()[1])) for x in parts)
    return P.Custom("+".join(f"({text})" for text in texts))


def _short(x):
    return Fraction(f"{float(x):.6e}")


def _size(random, low=-0.5, high=0.5):
    return _short(10 ** random.uniform(low, high))


def _term(random, length, depth):
    """A term that is about ``depth`` deep at ``length``, unless its own scale is far from that."""
    mu, own = depth * length, length * _size(random, *random.choice([(-1, 1)] * 3 + [(-12, 12)]))
    n = random.choice([-5, -4, 0, 2, 3, Fraction(-5, 2), Fraction(-3, 2), Fraction(1, 3)])
    sign = random.choice([1, 1, 1, -1])
    return random.choice(
        [
            lambda: P.Kepler(sign * mu),
            lambda: P.PowerLaw(sign * _short(depth * float(length) ** -float(n + 1)), n),
            lambda: P.Logarithmic(depth),
            lambda: (P.Harmonic if sign > 0 else P.InvertedHarmonic)(_short(depth / length**2)),
            lambda: P.InverseCube(_short(length * float(depth) ** 0.5 / 3)),
            lambda: P.InverseSquarePlusCube(mu, sign * mu * length / 8),
            lambda: P.Yukawa(sign * mu, max(own, length / 30)),
            lambda: P.Isochrone(depth * (length + own), own),
            lambda: P.Plummer(sign * depth * (length + own), own),
            lambda: P.Relativistic(mu, length, 10),
        ]
    )()


def draw_case(random):
    decades = random.choice(UNITS)
    length, speed = (_size(random) * Fraction(10) ** k for k in decades)
    depths = [_short(speed**2)]
    for _ in range(random.choice([0, 1, 1, 2])):
        depths.append(_short(speed**2 * _size(random, *random.choice([(-2, 0), (-40, -6)]))))
    parts = [_term(random, length, depth) for depth in depths]
    V = twin = P.Sum(*parts)
    r, style = _short(length * _size(random)), random.random()
    level = on_paper(V)(r)
    if style < 0.005:
        shape = random.choice(ONLY_TEXT).replace("x", f"(r/({length}))")
        V = twin = P.Sum(P.Custom(f"({depths[0]})*({shape})"), *parts[1:])
        level = oo.potential_energy(V, r)
    elif style < 0.35:
        V = as_text(V)
    outward, across = (_short(speed * random.uniform(*ends)) for ends in [(-0.8, 0.8), (0.1, 1.3)])
    across *= random.random() > 0.03
    energy = Fraction(float(level)) + (outward**2 + across**2) / 2
    longer = _short(r * (1 + _size(random, *random.choice([(-1, 0.7), (-1, 0.7), (-6, -1)]))))
    time = _short(length / speed * _size(random, *random.choice([(-1, 1.5), (-1, 1.5), (-6, 7)])))
    named = {"potential": V, "energy": energy, "h": r * across, "r": r}
    named |= {"r1": r, "r2": _short(r * _size(random, -0.1, 0.1))}
    named |= {"r_min": r, "r_max": longer, "tolerance": "1/99", "max_periods": 1000}
    named |= {"r0": (r, 0), "v0": (outward, across), "dt": time * random.choice([1, -1])}
    entry = oo.catalog.get(*random.choices([*WEIGHTS], WEIGHTS.values()))
    if entry.name == "scattering_angle":
        named["energy"] = abs(energy)
    arguments = [named[name] for name in entry.arguments]
    traits = {
        "in SI units": any(decades),
        "with a faint term": min(depths) * 10**6 < depths[0],
        "as text": style < 0.35,
        "integrals": entry.name in INTEGRALS,
    }
    return Case(entry, arguments, twin, [name for name, holds in traits.items() if holds])
