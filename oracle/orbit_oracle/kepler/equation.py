"""Kepler's equation and Barker's, solved for exact or inexact parameters.

Each left side rises with the anomaly, so the one root that is certified is the root.
For M > 0 each is also convex, so Newton's method falls to the root from any upper bound on it.
"""

import math

from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.exact import Number, PiAngle, Rational, is_exact_zero, pi_times
from orbit_oracle.numerics.roots import gentle_root, newton_root

_MOST_UNREDUCED = math.tau - 1e-4


def solve_elliptic(m: Arithmetic, M: Number, e: Number) -> Number:
    """The root of E - e sin E = M, for 0 <= e <= 1."""
    if is_exact_zero(e) or is_exact_zero(m.sin(M) if type(M) is PiAngle else M):
        return M
    M, e, turns = m.real(M), m.real(e), 0
    if not abs(rough := float(M)) < _MOST_UNREDUCED:
        turns = m.nearest_integer(M / (2 * m.pi))
        whole_turns = m.real(pi_times(2 * turns))
        rough = float(M := M - whole_turns)

    def kepler(E: Number) -> tuple[Number, Number]:
        sin, cos = m.sin_cos(E)
        return E - e * sin - M, 1 - e * cos

    if 1e-4 < (size := abs(rough)) <= _MOST_UNREDUCED:
        E = gentle_root(m, kepler, math.copysign(_float_root(size, min(float(e), 1.0)), rough))
    else:
        E = newton_root(m, kepler, _elliptic_start(m, M, e))
    return E + whole_turns if turns else E


def _elliptic_start(m: Arithmetic, M: Number, e: Number) -> Number:
    # On [0, pi], E - sin E >= E^3 / 10: so M >= (1 - e) E, and M >= E^3 / 10 as well.
    size = abs(m.midpoint(M))
    E = m.cbrt(10 * size)
    if size < (1 - e) * E:
        E = size / (1 - e)
    return -E if M < 0 else E


def _float_root(M: float, e: float) -> float:
    """For 0 < M < 2 pi, by Halley's method."""
    if math.pi < M:
        return math.tau - _float_root(math.tau - M, e)
    E = M + e if M > 1 else math.cbrt(6 * M)
    for _ in range(30):
        bend, slope = e * math.sin(E), 1 - e * math.cos(E)
        residual = E - bend - M
        E -= (step := residual / (slope - residual * bend / (2 * slope)))
        if abs(step) < 1e-5 * E:
            break
    return E


def solve_hyperbolic(m: Arithmetic, M: Number, e: Number, attraction: int = 1) -> Number:
    """The root of e sinh H - attraction H = M, for e >= 1; ``attraction`` is the sign of mu."""
    if is_exact_zero(M):
        return M
    M, e = m.real(M), m.real(e)

    def kepler(H: Number) -> tuple[Number, Number]:
        sinh, cosh = m.sinh_cosh(H)
        return e * sinh - attraction * H - M, e * cosh - attraction

    # M >= e H^3 / 6 and M >= (e - attraction) H; and e sinh H <= M + H tightens a large bound.
    size = abs(m.midpoint(M))
    H = m.cbrt(6 * size / e)
    if size < (e - attraction) * H:
        H = size / (e - attraction)
    for _ in range(2 if H > 1 else 0):
        H = min(H, m.asinh((size + H) / e))
    return newton_root(m, kepler, -H if M < 0 else H)


def solve_cubic(m: Arithmetic, M: Number, k: Number = 1) -> Number:
    """The root of k D + D^3 / 3 = M that has the sign of M: Barker's equation when k = 1."""
    M = m.radians(M)
    sign = m.sign(M)
    if not sign:
        return Rational(0)
    discriminant = 9 * M * M / 4 + k**3
    if discriminant < 0:  # There are three real roots.
        third = m.atan2(m.sqrt(-discriminant), 3 * sign * M / 2) / 3
        root = 2 * sign * m.sqrt(-k) * m.cos(third)
    else:  # Cardano's D = A - k / A, rewritten without its cancellation.
        A = m.cbrt(3 * sign * M / 2 + m.sqrt(discriminant))
        root = 3 * M / (A * A + k + k * k / (A * A))
    return m.refined_root(root, lambda D: (k * D + D * D * D / 3 - M, k + D * D))
