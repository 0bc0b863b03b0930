"""Kepler's equation and Barker's, solved for exact or inexact parameters.

Each left side rises with the anomaly, so the one root that ``newton_root`` certifies is the root.
For M > 0 each is also convex, so Newton's method falls to the root from any upper bound on it.
"""

import math

from orbit_oracle.numerics.arithmetic import Arithmetic
from orbit_oracle.numerics.exact import Number, PiAngle, Rational, is_exact_zero, pi_times
from orbit_oracle.numerics.roots import newton_root


def solve_elliptic(m: Arithmetic, M: Number, e: Number) -> Number:
    """The root of E - e sin E = M, for 0 <= e <= 1."""
    if is_exact_zero(e) or is_exact_zero(m.sin(M) if type(M) is PiAngle else M):
        return M
    M, e = m.real(M), m.real(e)
    turns = 0 if abs(float(M)) < math.pi else m.nearest_integer(M / (2 * m.pi))
    whole_turns = m.real(pi_times(2 * turns)) if turns else 0
    rest = M - whole_turns if turns else M

    def kepler(E: Number) -> tuple[Number, Number]:
        sin, cos = m.sin_cos(E)
        return E - e * sin - rest, 1 - e * cos

    E = newton_root(m, kepler, _elliptic_start(m, rest, e))
    return E + whole_turns if turns else E


def _elliptic_start(m: Arithmetic, M: Number, e: Number) -> Number:
    # On [0, pi], E - sin E >= E^3 / 10: so M >= (1 - e) E, and M >= E^3 / 10 as well.
    rough_M, rough_e = float(M), float(e)
    if 1e-4 < abs(rough_M) < 4:
        return m.dyadic(math.copysign(_float_root(abs(rough_M), min(rough_e, 1.0)), rough_M))
    size = abs(m.midpoint(M))
    E = m.cbrt(10 * size)
    if size < (1 - e) * E:
        E = size / (1 - e)
    return -E if M < 0 else E


def _float_root(M: float, e: float) -> float:
    E = min(M + e, math.cbrt(10 * M), max(M, math.pi))
    for _ in range(30):
        step = (E - e * math.sin(E) - M) / (1 - e * math.cos(E))
        E -= step
        if abs(step) < 1e-9 * E:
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
