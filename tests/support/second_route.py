"""Scoring one call of a subject again, with no part of the oracle or the laws.

Two-body motion comes from the classical anomalies in plain mpmath, where the oracle uses universal
variables, and sensitivity from finite differences, where the laws use derivatives.
"""

import math

import mpmath

from support import second_route_nbody

m = mpmath.MPContext()
m.dps = 200
_NUDGE = m.mpf(10) ** -60
_PULLS = {  # The inward force over the distance.
    "kepler:mu=1": lambda r: r**-3,
    "plummer:mu=1,b=1": lambda r: math.hypot(1, r) ** -3,
    "isochrone:mu=1,b=1": lambda r: 1 / (math.hypot(1, r) * (1 + math.hypot(1, r)) ** 2),
}


def _cross(a, b):
    return m.matrix([a[j] * b[k] - a[k] * b[j] for j, k in ((1, 2), (2, 0), (0, 1))])


def _root(f, slope, low, high):
    """Of an increasing function: Newton's method, with bisection when that strays."""
    x = (low + high) / 2
    for _ in range(5000):
        value = f(x)
        low, high = (x, high) if value < 0 else (low, x)
        step = value / (slope(x) or m.eps)
        if abs(step) <= abs(x) * 1e-115 or high - low <= abs(x) * 1e-115:
            return x - step
        x = x - step if low < x - step < high else (low + high) / 2
    raise ArithmeticError("the second route did not converge")


def anomaly(M, e):
    """E or H."""
    M, e = m.mpf(M), m.mpf(e)
    if not M:
        return M
    if e <= 1:
        return _root(lambda E: E - e * m.sin(E) - M, lambda E: 1 - e * m.cos(E), M - 1, M + 1.5)
    reach = m.asinh(abs(M)) + 5
    return _root(lambda H: e * m.sinh(H) - H - M, lambda H: e * m.cosh(H) - 1, -reach, reach + 1)


def true_anomaly(M, e):
    x, e = anomaly(M, e), m.mpf(e)
    return 2 * m.atan(m.sqrt((1 + e) / abs(1 - e)) * (m.tan if e < 1 else m.tanh)(x / 2))


def motion(r, v, dt, mu):
    """The position and velocity after dt, from Lagrange's f and g."""
    r, v, dt, mu = m.matrix(r), m.matrix(v), m.mpf(dt), m.mpf(mu)
    distance = m.norm(r)
    binding = 2 * mu / distance - m.fdot(v, v)
    if abs(binding) < 1e-90 * mu / distance:
        return motion(r, v, dt, mu * (1 + m.mpf(10) ** -80))  # No anomaly but D suits a parabola.
    a = mu / binding
    n, sign = m.sqrt(mu / abs(a) ** 3), m.sign(a)
    cos, sin = (m.cos, m.sin) if a > 0 else (m.cosh, m.sinh)
    e_cos, e_sin = 1 - distance / a, m.fdot(r, v) / m.sqrt(mu * abs(a))
    first = m.atan2(e_sin, e_cos) if a > 0 else m.atanh(e_sin / e_cos)
    e = m.sqrt(e_cos**2 + sign * e_sin**2)
    e = min(e, 1) if a > 0 else max(e, 1 + 16 * m.eps)
    arc = anomaly(sign * (first - e_sin) + n * dt, e) - first
    end = r * (1 - a / distance * (1 - cos(arc))) + v * (dt - sign * (arc - sin(arc)) / n)
    f_dot = -m.sqrt(mu * abs(a)) * sin(arc) / (distance * m.norm(end))
    return end, r * f_dot + v * (1 - a / m.norm(end) * (1 - cos(arc)))


def integrated(potential, r, v, dt):
    """The six numbers of the state after dt, from SciPy, in Cartesian coordinates."""
    from scipy.integrate import solve_ivp

    def derivative(t, y):
        return [*y[3:], *(-_PULLS[potential](math.hypot(*y[:3])) * y[:3])]

    solution = solve_ivp(derivative, (0, dt), [*r, *v], method="DOP853", rtol=1e-12, atol=1e-14)
    if not solution.success:
        raise ArithmeticError(solution.message)
    return solution.y[:, -1]


def state(el, mu, size="p", anomaly="true", degrees=False):
    """The state that elements describe, by three rotations; None if there is none."""
    length, e, *angles = map(m.mpf, el)
    i, raan, argp, last = map(m.radians, angles) if degrees else angles
    p = length * {"p": 1, "a": 1 - e * e, "q": 1 + e}[size]
    if p <= 0 or e < 0 or (e == 1 and anomaly == "mean"):
        return None
    nu = true_anomaly(last, e) if anomaly == "mean" else last
    if 1 + e * m.cos(nu) <= 0:
        return None
    turn = _about(2, raan) * _about(0, i) * _about(2, argp)
    r = m.matrix([m.cos(nu), m.sin(nu), 0]) * p / (1 + e * m.cos(nu))
    return turn * r, turn * m.matrix([-m.sin(nu), e + m.cos(nu), 0]) * m.sqrt(mu / p)


def elements(r, v, mu, size="p", anomaly="true", degrees=False):
    r, v = m.matrix(r), m.matrix(v)
    _, h, lenz = _integrals(r, v, mu)
    i, raan, e = m.acos(h[2] / m.norm(h)), m.atan2(h[0], -h[1]), m.norm(lenz) / mu
    back = _about(0, -i) * _about(2, -raan)
    argp, latitude = (m.atan2((back * x)[1], (back * x)[0]) for x in (lenz, r))
    last = _wrapped(latitude - argp)
    if anomaly == "mean":
        half = m.sqrt(abs(1 - e) / (1 + e)) * m.tan(last / 2)
        x = 2 * (m.atan if e < 1 else m.atanh)(half)
        last = x - e * m.sin(x) if e < 1 else e * m.sinh(x) - x
    length = m.norm(h) ** 2 / mu / {"p": 1, "a": 1 - e * e, "q": 1 + e}[size]
    return [length, e, *(m.degrees(x) if degrees else x for x in (i, raan, argp, last))]


def held_by(el, mu, **form):
    """How far the state and its integrals move, per unit of eps, when each element does."""
    turn = 360 if form["degrees"] else 2 * m.pi
    last = abs(el[5]) if form["anomaly"] == "mean" and el[1] > 1 else turn
    sizes = [abs(el[0]), max(el[1], 1), turn, turn, turn, last]
    return _sensitivities(lambda *x: _quantities(*state(x, mu, **form), mu), el, sizes)


def covers(subject):
    if subject.kind == "nbody":
        return subject.adaptive
    if "potential" in subject.settings:
        return str(subject.settings["potential"]) in _PULLS
    is_two_body = subject.kind != "propagator" or not subject.settings
    return subject.kind in _SCORERS and is_two_body and subject.precision.bits <= 53


def score(subject, arguments, answer):
    """Error over what conditioning allows. An ``answer`` of None, for none, scores infinity."""
    if subject.kind == "nbody":
        return second_route_nbody.score(subject, arguments, answer)
    if "potential" in subject.settings:
        # Integration in float64 shows that there is an answer, but is too coarse to fault one.
        integrated(str(subject.settings["potential"]), *arguments)
        return math.inf if answer is None else 0.0
    eps = float(subject.precision.eps)
    worst = _SCORERS[subject.kind](subject.settings, arguments, answer)
    return math.inf if answer is None else float(worst / eps)


def _kepler(settings, arguments, answer):
    M, e = arguments
    is_true = settings["returns"] == "true_anomaly"
    solve = true_anomaly if is_true else anomaly
    right, is_angle = solve(M, e), is_true or e < 1
    wrap = _wrapped if is_angle else m.mpf
    sizes = [max(abs(M), m.pi) if e < 1 else abs(M), e]
    moved = [solve(*x) for x in _nudged([M, e], sizes)]
    allowed = sum(abs(wrap(x - right)) for x in moved) / _NUDGE + max(abs(right), m.pi * is_angle)
    return answer is not None and _ratio(abs(wrap(answer - right)), allowed)


def _propagator(settings, arguments, answer):
    r, v, dt, mu = arguments
    right = motion(r, v, dt, mu)

    def of_start(*x):
        return _quantities(*motion(x[:3], x[3:6], *x[6:]), x[7])

    by_start = _sensitivities(of_start, [*r, *v, dt, mu], [*_sizes(r, v), abs(dt), mu])
    return answer and _worst(answer, right, mu, by_start)


def _elements(settings, arguments, answer):
    direction, *given, mu = arguments
    el = given[0] if direction == "to_state" else elements(*given, mu, **settings)
    right = state(el, mu, **settings)
    allowed = held_by(el, mu, **settings)
    if direction == "to_state" or answer is None:
        return answer and _worst(answer, right, mu, allowed)
    r, v = right
    tilt = 2 * m.norm(r) * m.norm(v) / m.norm(_cross(r, v))
    allowed = [x + tilt * m.norm(y) for x, y in zip(allowed, _quantities(r, v, mu), strict=True)]
    # Elements that describe no state miss by the whole distance.
    return _worst(state(answer, mu, **settings) or (2 * r, v), right, mu, allowed)


_SCORERS = {"kepler": _kepler, "propagator": _propagator, "elements": _elements}


def _worst(got, right, mu, by_inputs):
    """Over the position, the velocity and the integrals, which the answer's rounding moves too."""
    by_rounding = _sensitivities(
        lambda *x: _quantities(x[:3], x[3:], mu), [*right[0], *right[1]], _sizes(*right)
    )
    rows = zip(_quantities(*got, mu), _quantities(*right, mu), by_inputs, by_rounding, strict=True)
    return max(_ratio(m.norm(x - y), a + b) for x, y, a, b in rows)


def _quantities(r, v, mu):
    r, v = m.matrix(r), m.matrix(v)
    return r, v, *_integrals(r, v, mu)


def _integrals(r, v, mu):
    h = _cross(r, v)
    return m.matrix([m.fdot(v, v) / 2 - mu / m.norm(r)]), h, _cross(v, h) - r * mu / m.norm(r)


def _sensitivities(quantities, numbers, sizes):
    unmoved = quantities(*map(m.mpf, numbers))
    moved = [quantities(*x) for x in _nudged(numbers, sizes)]
    return [sum(m.norm(x[k] - y) for x in moved) / _NUDGE for k, y in enumerate(unmoved)]


def _nudged(numbers, sizes):
    for k, size in enumerate(sizes):
        yield [m.mpf(x) + (j == k) * size * _NUDGE for j, x in enumerate(numbers)]


def _sizes(r, v):
    return [m.norm(m.matrix(r))] * 3 + [m.norm(m.matrix(v))] * 3


def _ratio(error, allowed):
    return error / allowed if allowed else m.inf if error else 0


def _wrapped(angle):
    return angle - 2 * m.pi * m.nint(angle / (2 * m.pi))


def _about(axis, angle):
    turn, j, k = m.eye(3), (axis + 1) % 3, (axis + 2) % 3
    turn[j, j] = turn[k, k] = m.cos(angle)
    turn[k, j], turn[j, k] = m.sin(angle), -m.sin(angle)
    return turn
