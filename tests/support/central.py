"""Potentials as on paper, and Newton's equations integrated directly, for the central tests."""

from decimal import Decimal, localcontext
from fractions import Fraction

from hypothesis import strategies as st

from orbit_oracle import potentials as P
from support.reference import between, mp, real
from support.taylor import to_decimal

# Each kind with its V(r), written from the definitions and not from the oracle's terms.
ON_PAPER = {
    P.Kepler: lambda r, mu: -mu / r,
    P.PowerLaw: lambda r, k, n: k * r ** (n + 1) / (n + 1) if n != -1 else k * mp.log(r),
    P.Logarithmic: lambda r, k: k * mp.log(r),
    P.Harmonic: lambda r, k: k * r**2 / 2,
    P.InvertedHarmonic: lambda r, k: -k * r**2 / 2,
    P.InverseCube: lambda r, k: -(k**2) / (2 * r**2),
    P.InverseSquarePlusCube: lambda r, alpha, gamma: -alpha / r - gamma / (2 * r**2),
    P.Yukawa: lambda r, k, rho: -k / r * mp.exp(-r / rho),
    P.Isochrone: lambda r, mu, b: -mu / (b + mp.sqrt(b**2 + r**2)),
    P.Plummer: lambda r, mu, b: -mu / mp.sqrt(b**2 + r**2),
    P.Relativistic: lambda r, mu, h, c: -mu * h**2 / (c**2 * r**3),
}


def on_paper(potential):
    """V(r), at the tests' precision."""
    if isinstance(potential, P.Sum):
        return lambda r: sum(on_paper(part)(r) for part in potential.parts)
    kind, parameters = potential.__reduce__()
    return lambda r: ON_PAPER[kind](real(r), *real(parameters))


def integrals(potential, r_min, r_max):
    """The energy and h of the orbit with these apsides."""
    V, a, b = on_paper(potential), real(r_min), real(r_max)
    h2 = 2 * (V(b) - V(a)) / (1 / a**2 - 1 / b**2)
    return V(a) + h2 / (2 * a**2), mp.sqrt(h2)


moderate = between("1/2", 2)
_exponents = st.one_of(st.integers(-2, 4), between("-5/2", 3))
# In these, every circular orbit within r = 6 is stable.
wells = st.one_of(
    st.builds(P.Kepler, moderate),
    st.builds(P.PowerLaw, moderate, _exponents),
    st.builds(P.Logarithmic, moderate),
    st.builds(P.Harmonic, moderate),
    st.builds(P.Yukawa, moderate, between(5, 20)),
    st.builds(P.Isochrone, moderate, moderate),
    st.builds(P.Plummer, moderate, moderate),
    st.builds(P.InverseSquarePlusCube, moderate, between(0, 1)),
)
single_potentials = st.one_of(
    wells,
    st.builds(P.InvertedHarmonic, moderate),
    st.builds(P.InverseCube, moderate),
    st.builds(P.Relativistic, moderate, moderate, moderate),
    st.builds(P.Yukawa, between(-2, "-1/2"), moderate),
)
potentials = st.one_of(single_potentials, st.builds(P.Sum, single_potentials, single_potentials))
apsides = st.builds(lambda a, x: (a, a * x), between("1/2", 2), between("101/100", 3))


def extrapolate(force, r, v, t, steps):
    """The state after t, by leapfrog extrapolated to a zero step, in decimal arithmetic.

    ``force`` takes and returns a Decimal. This shares no formula or number type with the oracle.
    """
    with localcontext(prec=55):
        state = [to_decimal(x) for x in (*r, *v)]
        for _ in range(steps):
            state = _extrapolated_step(force, state, to_decimal(t) / steps)
    return [Fraction(x) for x in state]


def _extrapolated_step(force, state, span):
    row = []
    for n in range(1, 25):
        above, row = row, [_leapfrog(force, state, span / n, n)]
        for k, coarse in enumerate(above, 1):
            weight = (Decimal(n) / (n - k)) ** 2 - 1
            row.append([x + (x - y) / weight for x, y in zip(row[-1], coarse, strict=True)])
        if above and max(abs(x - y) for x, y in zip(*row[-2:], strict=True)) < Decimal("1e-36"):
            return row[-1]
    raise AssertionError("the reference integration needs more steps")


def _leapfrog(force, state, dt, steps):
    r, v = state[: len(state) // 2], state[len(state) // 2 :]
    for _ in range(steps):
        r = [x + dt * u / 2 for x, u in zip(r, v, strict=True)]
        radius = sum(x * x for x in r).sqrt()
        kick = dt * force(radius) / radius
        v = [u + kick * x for x, u in zip(r, v, strict=True)]
        r = [x + dt * u / 2 for x, u in zip(r, v, strict=True)]
    return r + v
