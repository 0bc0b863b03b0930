"""The orbit through rows that hold positions alone."""

from collections.abc import Iterator

import numpy as np

from orbit_properties.auditing import orbit_fit
from orbit_properties.auditing.comparison import Bar, Comparison, Doubt
from orbit_properties.auditing.orbit_fit import Fitter, MotionOf, Stage
from orbit_properties.auditing.segments import Segment
from orbit_properties.motion.exact import TwoBody
from orbit_properties.motion.vectors import cross, dot, norm
from orbit_properties.trajectories.model import EPS, Floats, TrajectoryError
from orbit_properties.trajectories.progress import Advance

# Two positions can always be joined, and three leave next to nothing to judge.
FEWEST_ROWS = 4


def compare(segment: Segment, motion_of: MotionOf, bar: Bar, advance: Advance) -> Comparison:
    """The segment beside the orbit that fits it best."""
    stage = fit(segment, motion_of, bar)
    if stage is None:
        raise TrajectoryError("no orbit could be fitted to the first positions")
    orbit, doubt = stage.orbit, stage.linear.doubt()
    # Least squares can leave a row just over the bar, where another orbit has all within it.
    if stage.settled and np.abs(stage.linear.errors).max() > 1:
        change, _ = stage.linear.minimax(enough=1)
        orbit = orbit if change is None else orbit + change
    in_float64 = EPS * np.eye(6, 7) * orbit[:6, None]
    doubt = Doubt(np.vstack([doubt.by_rounding, in_float64]), doubt.by_mu)
    return Comparison(segment, motion_of(segment.starting_at(orbit[:6])), bar, advance, doubt)


def fit(segment: Segment, motion_of: MotionOf | None, bar: Bar) -> Stage | None:
    """With no motion, it is two-body motion, and mu is fitted too."""
    arc = _first_arc(segment)
    local = _from_a_polynomial(arc)
    if not np.all(np.abs(local) < 1e100):
        return None
    motion = motion_of(arc.starting_at(local[:6])) if motion_of else None
    guesses = [local]
    if motion is None or isinstance(motion, TwoBody):
        guesses += _from_a_conic(arc, motion.mu if motion else None)
    near = Fitter(arc, motion_of, bar)
    misses = np.array([near.misses(orbit, len(arc)).mean() for orbit in guesses])
    guesses = [guesses[i] for i in np.argsort(misses)[:2] if misses[i] <= 3 * misses.min() + 0.05]
    rows = orbit_fit.sample(segment, min(motion.block, 200) if motion else 200)
    least = max(FEWEST_ROWS, int(np.sum(np.abs(rows.elapsed) <= np.abs(arc.elapsed).max() / 2)))
    found: list[Stage] = []
    for guess in guesses:
        stages = list(Fitter(rows, motion_of, bar).stages(guess, least))
        found += stages[-1:]
        # A first arc that is followed well shows that the guess was not to blame.
        if stages and (stages[-1].miss < 1e-2 or any(s.miss < 1e-2 and s.rows > 8 for s in stages)):
            break
    return min(found, key=lambda stage: (-stage.rows, stage.miss), default=None)


def _first_arc(segment: Segment) -> Segment:
    """Up to a dozen rows, out to about a radian."""
    moved = norm(segment.state[:3] - segment.state[:3, :1]) > norm(segment.state[:3, :1])
    end = max(int(moved.argmax()) if moved.any() else len(segment) - 1, FEWEST_ROWS - 1)
    return segment.take(np.unique(np.linspace(0, min(end, len(segment) - 1), 12).astype(int)))


def _from_a_polynomial(arc: Segment) -> Floats:
    """A first state and mu, from the slope and the curve of the path. It needs close rows."""
    span = np.abs(arc.elapsed).max()
    powers = np.vander(arc.elapsed / span, min(len(arc), 3 + len(arc) // 3), increasing=True)
    r, slope, curve = np.linalg.lstsq(powers, arc.state[:3].T)[0][:3]
    return np.array([*r, *(slope / span), -2 * dot(curve, r) * norm(r) / span**2])


def _from_a_conic(arc: Segment, mu: float | None) -> Iterator[Floats]:
    """From the shape, |r| + e.r = p, however far apart the rows are: once each way round."""
    r = arc.state[:3]
    radius = norm(r)
    if not radius.all():
        return
    plane = np.linalg.svd(r / radius)[0].T
    x, y = plane[:2] @ r / radius[0]
    shape = np.linalg.lstsq(np.array([-x, -y, np.ones_like(x)]).T, radius / radius[0])[0]
    e, p = shape[:2], shape[2] * radius[0]
    angles = np.arctan2(y, x)
    for way in (1, -1):
        # Equal areas in equal times give the angular momentum, if no turn is missed between rows.
        forward = way * np.sign(np.diff(arc.elapsed))
        swept = forward * (forward * np.diff(angles) % (2 * np.pi))
        between = angles[:-1] + swept * (np.arange(200)[:, None] + 0.5) / 200
        squares = (p / (1 + e[0] * np.cos(between) + e[1] * np.sin(between))) ** 2
        rates = (squares.mean(axis=0) * swept / np.diff(arc.elapsed))[forward != 0]
        h = np.median(rates) if mu is None else way * np.sqrt(mu * p)
        v = h / p * cross(cross(plane[0], plane[1]), e @ plane[:2] + r[:, 0] / radius[0])
        yield np.array([*r[:, 0], *v, h * h / p])
