"""Scoring a Lambert solver's calls again, with no part of the oracle or the laws.

The transfer comes from bisection in universal variables, where the oracle uses Lancaster's, and its
sensitivity from the state transition matrix, where the laws solve nearby problems.
"""

import math

from support.second_route import _NUDGE, _cross, _nudged, _sizes, m, motion


def solve(r1, r2, tof, mu, revolutions, prograde, long_period):
    """v1 and v2, or None; and the least time."""
    r1, r2 = m.matrix(r1), m.matrix(r2)
    first, second = m.norm(r1), m.norm(r2)
    A = m.sqrt(first * second + m.fdot(r1, r2))
    A *= 1 if (_cross(r1, r2)[2] >= 0) == prograde else -1

    def y_and_time(z):
        x = m.sqrt(abs(z))
        cos, sin = m.cos_sin(x) if z > 0 else (m.cosh(x), m.sinh(x))
        C, S = (1 - cos) / z, (x - sin) / (z * x)
        y = max(first + second + A * (z * S - 1) / m.sqrt(C), m.zero)
        return y, (m.sqrt(y / C) ** 3 * S + A * m.sqrt(y)) / m.sqrt(mu)

    def time(z):
        return y_and_time(z)[1]

    low, high = ((2 * m.pi * n) ** 2 for n in (revolutions, revolutions + 1))
    fastest, least = m.mpf(-50_000), m.zero
    if revolutions:
        fastest = _bisect(lambda z: time(z + _NUDGE) < time(z), low, high, 90)
        least = time(fastest)
    if tof < least:
        return None, least
    z = _bisect(lambda z: time(z) < tof, fastest, low if revolutions and long_period else high, 270)
    y, _ = y_and_time(z)
    g = A * m.sqrt(y / mu)
    return ((r2 - r1 * (1 - y / first)) / g, (r2 * (1 - y / second) - r1) / g), least


def allowances(r1, r2, tof, mu, v1, v2):
    """Per unit of eps: in v1, in v2, and in the position that v1 arrives at."""
    numbers, sizes = [*r1, *v1, tof, mu], [*_sizes(r1, v1), m.mpf(tof), m.mpf(mu)]
    end = motion(r1, v1, tof, mu)
    moved = [motion(x[:3], x[3:6], *x[6:]) for x in _nudged(numbers, sizes)]
    in_r, in_v = ([(state[k] - end[k]) / _NUDGE for state in moved] for k in range(2))
    B, D = (m.matrix([list(x) for x in part[3:6]]).T / sizes[3] for part in (in_r, in_v))
    inverse, size = B**-1, m.norm(m.matrix(r2))
    causes = [(-in_r[k], in_v[k]) for k in (0, 1, 2, 6, 7)]
    causes += [(m.eye(3)[:, k] * size, m.zeros(3, 1)) for k in range(3)]
    return (
        sum(m.norm(inverse * miss) for miss, _ in causes) + m.norm(v1),
        sum(m.norm(D * (inverse * miss) + rest) for miss, rest in causes) + m.norm(v2),
        sum(map(m.norm, in_r)) + size,
    )


def scores(subject, calls, outcome="inaccurate"):
    """Error over what conditioning allows, for each call. A polar one may take either arc."""
    eps, found, ways = float(subject.precision.eps), [], {}
    for (*problem, prograde, long_period), answer in calls:
        r1, r2 = map(m.matrix, problem[:2])
        normal = _cross(r1, r2)
        is_polar = abs(normal[2]) <= subject.tolerance * 2**-52 * m.norm(r1) * m.norm(r2)
        senses = {prograde, prograde != is_polar}
        score = min(_score((*problem, sense, long_period), answer) for sense in senses) / eps
        if answer is not None:  # The other sense must have given the other arc.
            way = m.fdot(_cross(r1, m.matrix(answer[0])), normal) > 0
            ways[*problem, prograde] = way
            score = math.inf if ways.get((*problem, not prograde)) == way else score
        found.append(math.inf if answer is None and outcome != "inaccurate" else float(score))
    return found


def _score(problem, answer):
    r1, r2, tof, mu = problem[:4]
    right, least = solve(*problem)
    if right is None or answer is None:
        return 0 if right is answer else abs(tof - least) / (5 * tof)
    v1, v2 = map(m.matrix, answer)
    errors = v1 - right[0], v2 - right[1], motion(r1, v1, tof, mu)[0] - m.matrix(r2)
    allowed = allowances(r1, r2, tof, mu, *right)
    return max(m.norm(error) / bound for error, bound in zip(errors, allowed, strict=True))


def _bisect(holds, inside, outside, steps):
    for _ in range(steps):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside
