"""An element converter's trial: the state that elements describe, and how firmly they hold it.

Elements are never compared with elements, since conventions differ where an angle is undefined.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeAlias

import orbit_oracle as oo
from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Inputs
from orbit_properties.core.outcomes import NoAnswer, NotApplicable, Outcome
from orbit_properties.core.precision import Number
from orbit_properties.core.terms import Terms
from orbit_properties.core.trial import Measure, Trial
from orbit_properties.motion.states import Allowance, KeplerState
from orbit_properties.motion.vectors import Vector

NEARLY_ZERO = 0.1


class OwnElements(NamedTuple):
    """Elements as the subject has them: its own size, anomaly and unit of angle."""

    size: Number
    e: Number
    i: Number
    raan: Number
    argp: Number
    anomaly: Number


class OwnEquinoctial(NamedTuple):
    """The same for equinoctial elements, whose anomaly is a longitude."""

    size: Number
    f: Number
    g: Number
    h: Number
    k: Number
    anomaly: Number


Own: TypeAlias = OwnElements | OwnEquinoctial


@dataclass(frozen=True)
class Traced:
    """A vector to show with the elements that it came from."""

    vector: Vector
    source: str
    elements: Own


def element_names(form: Mapping[str, Any]) -> tuple[str, ...]:
    if form.get("equinoctial"):
        return form["size"], "f", "g", "h", "k", "L"
    last = {"true": "nu", "mean": "M", "time": "since_periapsis"}[form["anomaly"]]
    return form["size"], "e", "i", "raan", "argp", last


class ConversionTrial(Trial):
    """``start`` is the case, ``rounded`` are its true elements, and ``answer`` the subject's."""

    own_type: ClassVar[type[Own]] = OwnElements

    def __init__(self, terms: Terms, inputs: Inputs, caller: Caller) -> None:
        super().__init__(terms, inputs, caller)
        self.start = self._point(inputs["r"], inputs["v"], self.precision.widen(inputs["mu"]))
        if self.start.mu <= 0 or not any(self.start.h):
            raise NotApplicable
        self._size, self._is_mean = self.claims["size"], self.claims["anomaly"] == "mean"
        self.turn = self.math.mpf(360) if self.claims["degrees"] else 2 * self.math.pi
        self.radian = self.turn / (2 * self.math.pi)
        self.p, self.e = self.start.h.norm**2 / self.start.mu, self.start.lenz.norm / self.start.mu
        # Far from periapsis, 1 + e cos nu cancels as many digits as the distance has over q.
        self.digits += int(self.math.mag(self.start.r.norm * (1 + self.e) / self.p)) // 3
        self._unanswered: Own | None = None

    # The truth.

    @cached_property
    def _exact(self) -> oo.Elements:
        return oo.elements(self.start.r, self.start.v, self.start.mu, digits=self.digits)

    @cached_property
    def _anomaly(self) -> Number:
        nu, e = self._exact.nu, self._exact.e
        anomaly = oo.mean_anomaly(nu, e, digits=self.digits) if self._is_mean else nu
        return self.precision.widen(anomaly)

    @cached_property
    def rounded(self) -> Own:
        p, e, *angles = map(self.precision.widen, self._exact[:5])
        angles = [*(angle * self.radian for angle in angles), self._anomaly * self._anomaly_unit]
        return OwnElements(*map(self.precision.round, (p / self._p_per_size(e), e, *angles)))

    def classical(self, elements: Own) -> OwnElements:
        """The subject's elements as classical ones, in wide numbers and in radians."""
        size, e, i, raan, argp, anomaly = map(self.precision.widen, elements)
        i, raan, argp = (angle / self.radian for angle in (i, raan, argp))
        return OwnElements(size, e, i, raan, argp, anomaly / self._anomaly_unit)

    def a_turn_later(self) -> tuple[Own, Allowance]:
        """On an ellipse with a negative anomaly: the elements with a positive one."""
        allowed, elements = self.allowed_in_state, self.rounded
        if self.classical(elements).e >= 1 or elements.anomaly >= 0:
            raise NotApplicable
        later = self.precision.round(self.precision.widen(elements.anomaly) + self.turn)
        return elements._replace(anomaly=later), allowed

    def made_round_or_flat(self) -> Own:
        """The elements with a small e made 0 and argp 1 radian; likewise a small tilt, and raan."""
        elements, rounded = OwnElements(*self.rounded), self.precision.round
        half_turns = 2 * self.precision.widen(elements.i) / self.turn
        if elements.e < NEARLY_ZERO:
            elements = elements._replace(e=0.0, argp=rounded(self.radian))
        if abs(self.math.sinpi(half_turns)) < NEARLY_ZERO:
            flat = self.math.nint(half_turns) * self.turn / 2
            elements = elements._replace(i=rounded(flat), raan=rounded(2 * self.radian))
        return elements

    def semi_latus_rectum(self, elements: Own) -> Number:
        size, e = self.classical(elements)[:2]
        if e < 0 or (p := size * self._p_per_size(e)) <= 0:
            raise self._no_orbit(elements)
        return p

    def described_by(self, elements: Own) -> KeplerState:
        """The exact state that elements stand for."""
        p, (_, e, *angles, anomaly) = self.semi_latus_rectum(elements), self.classical(elements)
        try:
            r, v = self._state(p, e, angles, anomaly)
        except oo.DomainError:
            raise self._no_orbit(elements) from None
        return self._point(r, v, self.start.mu)

    def _state(self, p: Number, e: Number, angles: list[Number], anomaly: Number) -> oo.State:
        if self._is_mean:
            turns = max(0, int(self.math.mag(anomaly or 1)) // 3)
            anomaly = oo.true_anomaly(anomaly, e, digits=self.digits + turns)
        return oo.state((p, e, *angles, anomaly), self.start.mu, digits=self.digits)

    @property
    def _anomaly_unit(self) -> Number:
        return self.radian

    # The errors that conditioning explains, per unit of eps.

    @cached_property
    def p_sensitivity(self) -> Number:
        """The derivative of ln p in e, at a fixed size."""
        if self._size == "a":
            self._require_one_conic()
            return -2 * self.e / (1 - self.e**2)
        return 1 / (1 + self.e) if self._size == "q" else self.math.zero

    @cached_property
    def tilt(self) -> Number:
        """How far the plane turns when r and v move: a long way if they are nearly parallel."""
        return self.start.h_sensitivity / self.start.h.norm

    @cached_property
    def allowed_in_state(self) -> Allowance:
        """How far the state moves with each element, and its own rounding.

        An angle may be a whole turn large, since any range is allowed.
        """
        self._require_elements()
        m, e, r, v = self.math, self.e, self.start.r.norm, self.start.v.norm
        cosine, sine = m.cos_sin(self.precision.widen(self._exact.nu))
        w, k, turn = self.p / r, m.sqrt(self.start.mu / self.p), 2 * m.pi
        # Derivatives of (position, velocity), each as radial + j transverse.
        by_log_p = Vector((r, -k * m.mpc(e * sine, w) / 2))
        by_anomaly = Vector((r * m.mpc(e * sine / w, 1), -k))
        by_e = Vector((-r * cosine / w, k * m.mpc(sine, cosine))) + by_log_p * self.p_sensitivity
        in_anomaly = turn
        if self._is_mean:
            self._require_one_conic()
            by_e += by_anomaly * (sine * (1 + w) / (1 - e * e))
            by_anomaly *= w * w / m.sqrt(abs(1 - e * e)) ** 3
            in_anomaly = turn if e < 1 else abs(self._anomaly)
        in_r, in_v = (abs(by_e[n]) * max(e, 1) + abs(by_anomaly[n]) * in_anomaly for n in range(2))
        # The size, mu and the answer's rounding give 2; i, raan and argp give a turn each.
        rest = 2 + 3 * turn
        return self._informative(Allowance(in_r + rest * r, in_v + rest * v))

    @cached_property
    def allowed_in_elements(self) -> Allowance:
        """The same, with the plane free to tilt."""
        return self._tilted(self.allowed_in_state)

    # The subject.

    @cached_property
    def answer(self) -> Own:
        self._require_elements()
        try:
            return self.own_type(
                *self.call("to_elements", *(self.inputs[x] for x in ("r", "v", "mu")))
            )
        except NoAnswer as error:
            self._unanswered = None
            raise self._failed(error, "to_elements", "") from None

    def to_state(self, elements: Own) -> KeplerState:
        try:
            r, v = self.call("to_state", tuple(elements), self.inputs["mu"])
        except NoAnswer as error:
            self._unanswered = elements
            raise self._failed(error, "to_state", f" of {self.show(elements)}") from None
        return self._point(r, v, self.start.mu)

    def compare(
        self,
        got: KeplerState,
        expected: KeplerState,
        allowed: Allowance,
        source: str,
        elements: Own,
    ) -> Iterator[Measure]:
        r, v = Traced(got.r, source, elements), Traced(got.v, source, elements)
        error_r, error_v = (got.r - expected.r).norm, (got.v - expected.v).norm
        yield Measure("position", r, expected.r, error_r, allowed.r, expected.r.norm)
        yield Measure("velocity", v, expected.v, error_v, allowed.v, expected.speed_scale)

    def compare_to_state(self, elements: Own, allowed: Allowance) -> Iterator[Measure]:
        """The subject's state for these elements, against the exact one."""
        expected = self.described_by(elements)
        return self.compare(self.to_state(elements), expected, allowed, "to_state of", elements)

    def errors(self) -> Iterator[Measure]:
        allowed = self.allowed_in_state
        if self.claims["to_state"]:
            yield from self.compare_to_state(self.rounded, allowed)
        if self.claims["to_elements"]:
            allowed = self.allowed_in_elements
            got = self.described_by(self.answer)
            yield from self.compare(got, self.start, allowed, "to_elements gave", self.answer)

    def right_answer(self) -> Any:
        if self._unanswered is None:
            return self.rounded
        state = self.described_by(self._unanswered)
        return state.r, state.v

    def show(self, value: Any) -> str:
        if isinstance(value, Traced):
            return f"{self.show(value.vector)}, as {value.source} {self.show(value.elements)}"
        if isinstance(value, OwnElements | OwnEquinoctial):
            names = element_names(self.claims)
            return f"({', '.join(map('{}={}'.format, names, map(self.show, value)))})"
        return super().show(value)

    def _p_per_size(self, e: Number) -> Number:
        return {"a": (1 - e) * (1 + e), "q": 1 + e, "p": 1}[self._size]

    def _tilted(self, allowed: Allowance) -> Allowance:
        tilted = Allowance(self.start.r.norm * self.tilt, self.start.v.norm * self.tilt)
        return self._informative(allowed.plus(tilted))

    def _require_elements(self) -> None:
        """A parabola has no semi-major axis to ask for."""
        if self._size == "a":
            self._require_one_conic()

    def _require_one_conic(self) -> None:
        """a and M jump at e = 1, so they say nothing of an orbit that is that close to it."""
        if not self.is_informative(2, abs(1 - self.e)):
            raise NoAnswer(Outcome.UNINFORMATIVE)

    def _informative(self, allowed: Allowance) -> Allowance:
        """Elements that hold the state this loosely may describe none, through nobody's fault."""
        scales = self.start.r.norm, self.start.speed_scale
        if not all(map(self.is_informative, allowed, scales)):
            raise NoAnswer(Outcome.UNINFORMATIVE)
        return allowed

    def _failed(self, error: NoAnswer, direction: str, given: str) -> NoAnswer:
        detail = f"{error.detail}, from {direction}{given}"
        self.own_failure = NoAnswer(error.outcome, detail, f"{direction} {error.cause}")
        return self.own_failure

    def _no_orbit(self, elements: Own) -> NoAnswer:
        self._unanswered = None
        detail = f"{self.show(elements)}, which is no point of any orbit"
        self.own_failure = NoAnswer(Outcome.INACCURATE, detail)
        return self.own_failure

    def _point(self, r: Any, v: Any, mu: Number) -> KeplerState:
        widen = self.precision.widen
        return KeplerState(Vector(map(widen, r)), Vector(map(widen, v)), mu)
