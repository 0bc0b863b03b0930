"""The oracle against printed figures, and against the right values for known faults."""

from fractions import Fraction

import pytest

import orbit_oracle as oo
from orbit_oracle import constants
from support import published
from support.reference import assert_printed, flat, mp, norm, real

EARTH = "398600.4418"


def by_source(rows):
    return pytest.mark.parametrize("row", rows, ids=[row[0] for row in rows])


@by_source(published.KEPLER)
def test_keplers_equation(row):
    _, M, e, printed, units = row
    root = real((oo.eccentric_anomaly if float(e) < 1 else oo.hyperbolic_anomaly)(M, e))
    assert_printed(
        mp.degrees(root) if "deg" in printed else root, printed.removesuffix("deg"), units
    )


@by_source(published.COMETS)
def test_comets(row):
    _, q, e, days, nu, distance = row
    mu = constants.gauss_k**2
    start = oo.state((Fraction(q) * (1 + Fraction(e)), e, 0, 0, 0, 0), mu)
    r = real(oo.propagate(*start, days, mu).r)
    assert_printed(mp.degrees(mp.atan2(r[1], r[0])) % 360, nu)
    assert_printed(norm(r), distance)


def test_curtis_problem_3_15():
    D = oo.parabolic_anomaly(129600 * mp.sqrt(mp.mpf(398600) / (2 * 6600**3)))
    assert_printed(oo.parabola_point(D, 6600, 398600).r, "3.047e5")


@by_source(published.PROPAGATION)
def test_propagation(row):
    _, mu, r0, v0, dt, r, v, units = row
    state = oo.propagate(r0.split(), v0.split(), dt, mu)
    for got, printed in zip(flat(state), f"{r} {v}".split(), strict=True):
        assert_printed(got, printed, units if printed != "0" else 0)


@by_source(published.ELEMENTS)
def test_elements(row):
    _, mu, r, v, expected, units = row
    el, conic = oo.elements(r.split(), v.split(), mu), oo.conic(r.split(), v.split(), mu)
    got = {name: mp.degrees(real(x)) % 360 for name, x in el._asdict().items()}
    got |= {"p": el.p, "e": el.e, "a": conic.a, "q": conic.periapsis}
    got["h"] = norm(oo.angular_momentum(r.split(), v.split()))
    for name, printed in expected.items():
        assert_printed(got[name], printed, units)


def test_curtis_example_4_5():
    state = oo.state(
        (Fraction(80000**2, 398600), "1.4", "30deg", "40deg", "60deg", "30deg"), 398600
    )
    printed = ["-4039.9", "4814.56", "3628.62", "-10.386", "-4.77192", "1.74388"]
    for got, figure in zip(flat(state), printed, strict=True):
        assert_printed(got, figure)


@pytest.mark.checks("laplace_limit")
@pytest.mark.parametrize("engine", [None, "mpmath"])
def test_laplace_limit(engine):
    # Wikipedia cuts its 35 digits off without rounding.
    assert str(oo.laplace_limit(digits=40)).startswith("0.66274341934918158097474209710925290")
    assert str(oo.laplace_limit(digits=102, engine=engine)) == (
        "0.662743419349181580974742097109252907056233549115022417520392534990971853086511277249"
        "654802598958181689"
    )


@by_source(published.PLANETS)
def test_precession_of_the_planets(row):
    _, a, e, printed = row
    a = Fraction(a) * Fraction("1.49597870691e11")
    assert_printed(oo.precession_rate(a, e, "1.32712440018e20", constants.c), printed)


def test_mercury_with_current_constants():
    a = Fraction("0.38709927") * constants.au
    assert_printed(oo.precession_rate(a, "0.20563593", constants.GM_sun, constants.c), "42.980475")


@pytest.mark.parametrize(
    ("days", "e", "suns", "degrees_a_year"),
    [
        pytest.param(
            "0.322997448918", "0.6171340", "2.828378", "4.2266", id="Weisberg, Huang 2016"
        ),
        pytest.param(
            "0.1022515592973", "0.087777023", "2.587052", "16.899", id="Kramer et al. 2021"
        ),
    ],
)
def test_binary_pulsars_to_the_digits_that_first_order_can_give(days, e, suns, degrees_a_year):
    mu = real(Fraction(suns) * constants.GM_sun_nominal)
    a = mp.cbrt(mu * (real(days) * 86400 / (2 * mp.pi)) ** 2)
    assert_printed(real(oo.precession_rate(a, e, mu, constants.c)) / 360_000, degrees_a_year)


@pytest.mark.parametrize(
    ("e", "radial", "azimuthal"),
    [(0, "2.828427124746190291", "4"), ("0.5", "2.853456739266708730", "4.056740422696879733")],
)
def test_schwarzschild_frequencies_from_kerr_geodesics(e, radial, azimuthal):
    advance = real(oo.precession_exact(12 / (1 - Fraction(e) ** 2), e, 1, 1))
    # The source printed two float64 numbers, so their ratio is good to a few of its last bits.
    assert abs(1 + advance / (2 * mp.pi) - real(azimuthal) / real(radial)) < 4 * 2.0**-52


def test_constants():
    printed = {
        "c": "299792458",
        "au": "149597870700",
        "G": "6.67430e-11",
        "gauss_k": "0.01720209895",
        "julian_year": "31557600",
        "GM_sun_nominal": "1.3271244e20",
        "GM_earth_nominal": "3.986004e14",
        "GM_earth_wgs84": "3.986004418e14",
        "GM_earth_egm96": "3.986004415e14",
    }
    assert {name: getattr(constants, name) for name in printed} == {
        name: Fraction(figure) for name, figure in printed.items()
    }
    assert constants.julian_century == 100 * constants.julian_year == 36525 * constants.day
    # DE440, in km^3/s^2.
    assert_printed(constants.GM_sun / 10**9, "1.3271244004127942e11")
    assert_printed(constants.GM_earth / 10**9, "3.9860043550702266e5")
    # JPL Horizons, in au^3/day^2, as float64: DE441's figure, and DE431's, which is Gauss's.
    in_au = constants.GM_sun * constants.day**2 / constants.au**3
    assert float(in_au) == pytest.approx(2.9591220828411951e-4, rel=2.0**-51, abs=0)
    assert float(constants.gauss_k**2) == pytest.approx(2.9591220828559093e-4, rel=1e-15, abs=0)


@pytest.mark.parametrize("engine", [None, "mpmath"])
@pytest.mark.parametrize(
    ("r", "v", "dt", "mu", "right"),
    [
        ((1, 0, 0), (2, 1e-8, 0), 10, 1, [16.285724691649307]),
        ((-1e6, 1, 0), (1, 0, 0), 2e6, 1, [-2.432424426917615e-05]),
        ((-1e4, 1, 0), (1, 0, 0), 1e4, 1, [0.9505416452297354, -9.284735071275938]),
        ((1, 0, 0), (0, -1.2, 0), 1, 1, [0.5756971781441452, -1.0376962989118375]),
        ((1, 0, 0), (-0.5, 2, 0), 0, 1, [1, 0, 0, -0.5, 2, 0]),
        ((8000, 1000, 0), (-0.5, -0.5, 0), 3600, EARTH, [3212.3228524020046, 69.52697529293005, 0]),
        ((-500, 1500, 4012.09), (5021.38, -2900.7, 1000.354), 74, EARTH, [371081.20762391906]),
        ((1, 0, 0), (-1, -1, 0), 0, 1, [1, 0, 0, -1, -1, 0]),
        ((1, 0, 0), (-1.1, -1, -0.0), 0, 1, [1, 0, 0, -1.1, -1, 0]),
    ],
)
def test_states_that_real_propagators_get_wrong(r, v, dt, mu, right, engine):
    state = oo.propagate(r, v, dt, float(mu), engine=engine)
    assert [float(x) for x in flat(state)][: len(right)] == right


def test_anomalies_and_elements_that_real_codes_get_wrong():
    assert oo.hyperbolic_anomaly(0, 2) == 0
    assert oo.true_anomaly(3.141582653589793, 0) == 3.141582653589793
    assert oo.eccentric_anomaly(0.5, 0) == 0.5
    E = oo.eccentric_anomaly(-2.0106192982974678, 0.96, digits=31)
    assert str(E) == "-2.547770731177271382391320466081"
    E = oo.eccentric_anomaly(1e22, 0.5, digits=40)
    assert str(E) == "9999999999999999999999.500657165597512287"
    back = oo.state(oo.elements((1, 0, 0), (0, -1.2, 0), 1), 1)
    assert [float(x) for x in flat(back)] == pytest.approx([1, 0, 0, 0, -1.2, 0], abs=1e-30)
    assert_printed(oo.elements((1, 0, 0), (0, 1.2, 1e-8), 1).i, "8.3333e-9")
