"""The time equation of Lambert's problem, in Lancaster and Blanchard's variables, and its roots.

With the chord c and s = (r1 + r2 + c) / 2, let lam^2 = 1 - c / s, with lam < 0 for the long way,
and T = t sqrt(2 mu / s^3). The conics through both points have a = s / 2w, with w = 1 - x^2:
ellipses for |x| < 1, the parabola at x = 1, hyperbolas beyond. With y^2 = 1 - lam^2 w and N whole
revolutions, Lagrange's equation and its derivatives are

    w T   = (psi + N pi) / sqrt|w| - x + lam y,   psi = half the eccentric anomaly swept
    w T'  = 3 x T - 2 + 2 lam^3 x / y
    w T'' = 3 T + 5 x T' + 2 (1 - lam^2) lam^3 / y^3.

How many roots there are. Since |lam| < 1, u = lam x / y has |u| < 1. Where T' = 0, the second line
gives 3 x T = 2 (1 - lam^2 u) > 0, so x > 0; and the third gives w T'' = 2 (1 - lam^2 u^3) / x > 0.
So a stationary point is a strict minimum if x < 1, and a strict maximum if x > 1.

- N = 0. T'(1) = -2 (1 - lam^5) / 5 < 0. The stationary point nearest to 1 would thus be no strict
  minimum if on the left, and no strict maximum if on the right, so there is none. T falls from
  infinity at x = -1 to 0 at infinity, and each time has one root.
- N > 0. T is infinite at x = -1 and 1, and two minima would have a maximum between them. So T has
  one minimum, in (0, 1), and each longer time has one root on either side of it. T(-x) > T(x) for
  x > 0, as the body then passes the far side of the same ellipse. So the root on the right has the
  larger |x|, and with it the larger a and the longer period.
"""

from orbit_oracle.numerics.arithmetic import Arithmetic, Undecided
from orbit_oracle.numerics.exact import Number, Rational
from orbit_oracle.numerics.roots import Equation, newton_root

_SERIES_TERMS = 18
_SEARCH_STEPS = 200


class TimeCurve:
    """T(x) for one geometry. ``gap`` is 1 - lam^2, which is given so that it need not cancel."""

    def __init__(self, m: Arithmetic, lam: Number, gap: Number, revolutions: int) -> None:
        self.m, self.lam, self.gap, self.revolutions = m, m.real(lam), m.real(gap), revolutions
        self._lam_cubed = self.lam * self.lam * self.lam

    def y_and_eta(self, x: Number) -> tuple[Number, Number]:
        """y, and eta = y - lam x > 0. Then sin psi = eta sqrt(w), and cos psi = lam + x eta."""
        lam_x = self.lam * x
        y = self.m.sqrt(self.gap + lam_x * lam_x)
        return y, self.gap / (y + lam_x) if lam_x > 0 else y - lam_x

    def time(self, x: Number) -> tuple[Number, Number]:
        """T and T'."""
        m, w = self.m, (1 - x) * (1 + x)
        if not self.revolutions and x > 0 and abs(w) < m.dyadic(1, -1 - m.bits // 16):
            return self._near_parabola(x, w)
        bound = m.sign(w)
        if m.sign(1 + x) <= 0 or (self.revolutions and bound <= 0):
            raise Undecided  # An iterate has left the curve: it is too near an end for these bits.
        (y, eta), root = self.y_and_eta(x), m.sqrt(bound * w)
        psi = m.atan2(eta * root, self.lam + x * eta) if bound > 0 else m.asinh(eta * root)
        if self.revolutions:
            psi += self.revolutions * m.pi
        T = (psi / root - x + self.lam * y) / w
        return T, (3 * x * T - 2 + 2 * self._lam_cubed * x / y) / w

    def _near_parabola(self, x: Number, w: Number) -> tuple[Number, Number]:
        """T = sum of a(n) w^n, a(n) = 2 b(n) (1 - lam^(2n + 3)) / (2n + 3), b(n) = C(2n, n) / 4^n.

        As b(n) <= 1 and |lam| < 1, both a(n) and n a(n) are under 2. With |w| < 1/2, the terms from
        n = K on add up to less than 4 |w|^(K - 1), in T and in dT/dw alike.
        """
        T = slope = lower_power = 0
        b, power, lam_power = Rational(1), 1, self._lam_cubed
        for n in range(_SERIES_TERMS):
            a = (1 - lam_power) * (2 * b / (2 * n + 3))
            T, slope = T + a * power, slope + n * a * lower_power
            b, lam_power = b * (2 * n + 1) / (2 * n + 2), lam_power * self.lam * self.lam
            lower_power, power = power, power * w
        tail = 4 * lower_power
        return self.m.widen(T, tail), -2 * x * self.m.widen(slope, tail)

    def fastest(self) -> Number:
        """The x of the least time, for N > 0: the one root of 3 x T = 2 - 2 lam^3 x / y."""

        def balance(x: Number) -> tuple[Number, Number]:
            (T, slope), (y, _) = self.time(x), self.y_and_eta(x)
            rest = 1 - self._lam_cubed * x / y
            rate = slope / T + 1 / x + self._lam_cubed * self.gap / (y * y * y * rest)
            return self.m.log(3 * x * T / (2 * rest)), rate

        return _root_between(self.m, balance, 0, 1)

    def solve(self, T: Number, long_period: bool) -> Number | None:
        """The x at which the time is T; None if T is certainly under the least time."""
        m = self.m

        def excess(x: Number) -> tuple[Number, Number]:
            time, slope = self.time(x)
            return m.log(time / T), slope / time

        # Each interval below holds the root that is asked for, and no other.
        is_slow = m.sign(T - self.time(m.dyadic(0))[0]) > 0
        if is_slow:
            return _root_between(m, excess, 0, 1 if self.revolutions and long_period else -1)
        if not self.revolutions:
            # For x >= 2, T <= (x - lam y) / (x^2 - 1) <= 2 x / (x^2 - 1) < 3 / x.
            return _root_between(m, excess, m.bound(2 + 3 / T), 0)
        fastest = self.fastest()
        if m.sign(T - self.time(fastest)[0]) < 0:
            return None
        return _root_between(m, excess, fastest, 1 if long_period else 0)


def _root_between(m: Arithmetic, equation: Equation, below: Number, above: Number) -> Number:
    """Enclose the only root between ``below``, where the function is negative, and ``above``.

    The search proves nothing. ``newton_root`` proves that its enclosure holds a root, and the last
    test that this is the root between the two ends.
    """
    x = newton_root(m, equation, _search(m, equation, below, above))
    if m.sign(x - below) != m.sign(above - x):
        raise Undecided
    return x


def _search(m: Arithmetic, equation: Equation, below: Number, above: Number) -> Number:
    """A start for Newton's method, however close to either end the root lies.

    It works in u, the logarithm of the odds (x - below) / (above - x), in which these equations
    are nearly straight. A Newton step is taken if it stays in the bracket and is under half the
    last step. Otherwise the bracket is halved, or pushed outwards while it is open on one side.
    """
    span, close = m.real(above - below), m.dyadic(1, -12)

    def place(u: Number) -> tuple[Number, Number]:
        odds = m.exp(u)
        part = span / (1 + odds)
        x = above - part if u > 0 else below + part * odds
        return m.midpoint(x), part * odds / (1 + odds)

    u, low, high, last = m.dyadic(0), None, None, m.dyadic(8)
    for _ in range(_SEARCH_STEPS):
        x, stretch = place(u)
        value, slope = equation(x)
        step = value / (slope * stretch)
        if m.bound(step) < close:
            return place(u - step)[0]
        side = m.sign(value)
        low, high = (low, u) if side > 0 else (u, high)
        then = u - step
        is_inside = (low is None or then > low) and (high is None or then < high)
        if not (is_inside and abs(step) < last / 2):
            then = u - side * (1 + abs(u)) if low is None or high is None else (low + high) / 2
        u, last = m.midpoint(then), abs(then - u)
    raise Undecided
