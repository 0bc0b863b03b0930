"""Lambert's problem. The orbit that joins two positions in a given time."""

from typing import Any, NamedTuple

from orbit_oracle.catalog import closed_form
from orbit_oracle.errors import DomainError, NoSolution
from orbit_oracle.kepler.transfer_time import TimeCurve
from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.domains import FLAG, POSITION, POSITIVE, count
from orbit_oracle.numerics.exact import Number, is_exact
from orbit_oracle.numerics.inputs import Real, Vector, show
from orbit_oracle.numerics.precision import Engine, evaluate
from orbit_oracle.numerics.value import Value
from orbit_oracle.numerics.vectors import Components, combine, cross, dot, norm


class Transfer(NamedTuple):
    """The velocities at departure and at arrival."""

    v1: tuple[Value, ...]
    v2: tuple[Value, ...]


_HAS_A_PLANE = "r1 x r2 is not zero, or in 2-D r1 and r2 are opposite"


@closed_form(
    "sqrt(mu / a^3) tof = 2 pi N + (alpha - sin alpha) - (beta - sin beta), solved for a",
    where=f"{_HAS_A_PLANE}; tof is at least the least time",
    r1=POSITION,
    r2=POSITION,
    tof=POSITIVE,
    mu=POSITIVE,
    revolutions=count(0),
    prograde=FLAG,
    long_period=FLAG,
)
def lambert(
    r1: Vector,
    r2: Vector,
    tof: Real,
    mu: Real,
    revolutions: int = 0,
    prograde: bool = True,
    long_period: bool = True,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> Transfer:
    """The velocities at both ends of the orbit that goes from r1 to r2 in the time tof.

    ``prograde`` means h_z > 0, and the short way where h_z = 0. With no whole revolution there is
    always one such orbit. With some there are two, and ``long_period`` picks the one with the
    larger a; or tof is under ``lambert_least_time``, and ``NoSolution`` is raised.

    >>> lambert((1, 0), (0, 1), 2, 1, digits=12).v1
    (Value('0.211813960022'), Value('0.899685526134'))
    """
    arguments = r1, r2, tof, mu, revolutions, prograde, long_period
    transfer: Transfer | None = evaluate(_transfer, arguments, digits, engine)
    if transfer is None:
        least: Value = evaluate(_least_time, (r1, r2, mu, revolutions, prograde), digits, engine)
        turns = f"{show(revolutions)} whole revolution{'s' * (revolutions > 1)}"
        raise NoSolution(f"tof = {show(tof)}, but the least time for {turns} is {least}", least)
    return transfer


@closed_form(
    "the least tof of Lambert's problem, over all a",
    where=_HAS_A_PLANE,
    r1=POSITION,
    r2=POSITION,
    mu=POSITIVE,
    revolutions=count(0),
    prograde=FLAG,
)
def lambert_least_time(
    r1: Vector,
    r2: Vector,
    mu: Real,
    revolutions: int,
    prograde: bool = True,
    *,
    digits: int = 30,
    engine: Engine = None,
) -> Value:
    """The least time in which an orbit goes from r1 to r2 with so many whole revolutions.

    The two solutions of ``lambert`` meet there. With no revolution it is 0: any time will do.

    >>> print(lambert_least_time((1, 0), (0, 1), 1, 1, digits=12))
    7.12349494665
    """
    return evaluate(_least_time, (r1, r2, mu, revolutions, prograde), digits, engine)


class _Triangle:
    """The centre and the two positions, with the transfer angle theta in (0, 2 pi).

    ``along`` is 2 sqrt(r1 r2) cos(theta / 2). ``across`` points along the angular momentum, and its
    length is sqrt(r1 r2) sin(theta / 2). Both stay exact where they are rational.
    """

    def __init__(self, m: Arithmetic, r1: Components, r2: Components, prograde: bool) -> None:
        self.m, self.radii = m, (norm(m, r1), norm(m, r2))
        normal, inner, product = cross(r1, r2), dot(r1, r2), m.sqrt(dot(r1, r1) * dot(r2, r2))
        sense = 1 if prograde else -1
        if any(normal):
            # r1 r2 (1 + cos theta), without its cancellation near 180 degrees.
            square = product + inner if inner >= 0 else dot(normal, normal) / (product - inner)
            self.along = (sense if normal[2] >= 0 else -sense) * m.sqrt(2 * square)
            self.across = tuple([x and x / self.along for x in normal])
        elif inner < 0 and len(r1) == 2:
            self.along, self.across = 0, (0, 0, sense * m.sqrt(product))
        else:
            lack = "the plane of the transfer is undefined"
            if len(r1) == 2:
                lack = "the orbit is radial, and its plane and sense are undefined"
            raise DomainError(
                f"r1 = {show(r1)} and r2 = {show(r2)} are in line with the centre, so {lack}"
            )
        self.chord = norm(m, combine(1, r2, -1, r1))
        self.semiperimeter = (sum(self.radii) + self.chord) / 2

    def curve(self, revolutions: int) -> TimeCurve:
        s = self.semiperimeter
        return TimeCurve(self.m, self.along / (2 * s), self.chord / s, revolutions)

    def time_unit(self, mu: Number) -> Number:
        return self.m.sqrt(self.m.real(self.semiperimeter) ** 3 / (2 * mu))

    def is_exactly_parabolic(self, tof: Number, mu: Number) -> bool:
        """Euler's equation for the time on a parabola, squared, where its terms are rational."""
        total, along = sum(self.radii), self.along
        if not (is_exact(total) and is_exact(along)):
            return False
        return bool(18 * mu * tof**2 == (total - along) * (2 * total + along) ** 2)


def _transfer(m: Arithmetic, *arguments: Any) -> Transfer | None:
    """Battin, An Introduction to the Mathematics and Methods of Astrodynamics, section 7.1."""
    r1, r2, tof, mu, revolutions, prograde, long_period = arguments
    triangle = _Triangle(m, r1, r2, prograde)
    # A parabola's velocities can be rational. Kept exact, their zeros and ties are decided.
    if not revolutions and triangle.is_exactly_parabolic(tof, mu):
        cos_psi, length = 1, sum(triangle.radii) - triangle.along
    else:
        curve = triangle.curve(revolutions)
        x = curve.solve(tof / triangle.time_unit(mu), long_period)
        if x is None:
            return None
        _, eta = curve.y_and_eta(x)
        cos_psi, length = curve.lam + x * eta, triangle.semiperimeter * eta * eta
    speed = m.sqrt(2 * mu / length)

    def velocity(r: Components, radius: Number, leaving: int) -> Components:
        outward = leaving * (triangle.along / (2 * radius) - cos_psi) / radius
        return combine(speed * outward, r, speed / dot(r, r), cross(triangle.across, r)[: len(r)])

    return Transfer(velocity(r1, triangle.radii[0], 1), velocity(r2, triangle.radii[1], -1))


def _least_time(
    m: Arithmetic, r1: Components, r2: Components, mu: Number, revolutions: int, prograde: bool
) -> Number:
    triangle = _Triangle(m, r1, r2, prograde)
    if not revolutions:
        return 0
    curve = triangle.curve(revolutions)
    return curve.time(curve.fastest())[0] * triangle.time_unit(mu)
