"""A Kepler solver's trial: the exact root, and how sensitive it is to M and e."""

from collections.abc import Iterator
from typing import Any

from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Inputs
from orbit_properties.core.doubles import larger
from orbit_properties.core.outcomes import NoAnswer, NotApplicable, Outcome
from orbit_properties.core.paths import shared
from orbit_properties.core.precision import Number
from orbit_properties.core.terms import Terms
from orbit_properties.core.trial import Measure, Trial
from orbit_properties.kinds.kepler.references import anomalies


class Root:
    """The exact answer at one M, and the error allowed in it per unit of eps."""

    def __init__(self, trial: "RootTrial", M: Number) -> None:
        m, e = trial.math, trial.e
        anomaly, self.value = anomalies(trial, M, e, trial.returns_true_anomaly)
        if e < 1:
            sine, self.slope = m.sin(anomaly), 1 - e * m.cos(anomaly)
        elif e > 1:
            sine, self.slope = m.sinh(anomaly), e * m.cosh(anomaly) - 1
        else:
            sine, self.slope = m.zero, 1 + anomaly**2
        # Angles have a floor of pi: a solver may reduce M, or wrap its answer, by a whole turn.
        in_M = larger(abs(M), m.pi) if e < 1 else abs(M)
        sensitivity = (in_M + e * abs(sine)) / self.slope
        if trial.returns_true_anomaly and e == 1:
            sensitivity *= 2 / self.slope
        elif trial.returns_true_anomaly:
            aspect = m.sqrt(abs(1 - e * e))
            sensitivity = (sensitivity * aspect + e * abs(sine) / aspect) / self.slope
        self.scale = m.pi if trial.is_angle else abs(self.value)
        self.allowed = sensitivity + larger(abs(self.value), self.scale)


class RootTrial(Trial):
    """``M`` and ``e`` are the case, ``root`` is the truth, and ``answer`` the subject's."""

    parameters, angles = ("M", "e"), ("M",)

    def __init__(self, terms: Terms, inputs: Inputs, caller: Caller) -> None:
        super().__init__(terms, inputs, caller)
        e = inputs.get("e", 1.0)
        conic = "parabolic" if "e" not in inputs else "elliptic" if e < 1 else "hyperbolic"
        claimed = self.claims["conic"].replace("both", "elliptic hyperbolic")
        if conic not in claimed or inputs.get("e") == 1:
            raise NotApplicable
        self.M, self.e = self.precision.widen(inputs["M"]), self.precision.widen(e)
        self._e_argument = (e,) if "e" in inputs else ()
        self.returns_true_anomaly = self.claims["returns"] == "true_anomaly"
        self.is_angle = conic == "elliptic" or self.returns_true_anomaly

    @shared
    def root(self) -> Root:
        return Root(self, self.M)

    @shared
    def answer(self) -> Number:
        return self.solve(self.inputs["M"])

    def solve(self, M: Any) -> Number:
        """The subject's answer at another M, rounded to its format."""
        M, widen = self.precision.round(M), self.precision.widen
        answer = widen(self.call(M, *self._e_argument))
        if self.precision.rtol and self.e >= 1 and self._has_stopped_early(widen(M), answer):
            raise NoAnswer(Outcome.UNINFORMATIVE)
        return answer

    def _has_stopped_early(self, M: Number, answer: Number) -> bool:
        """At a tiny M, a residual within rtol can leave few digits right. That is no fault."""
        root = Root(self, M)
        if abs(self.wrapped(answer - root.value)) <= self.tolerance * self.eps * root.allowed / 2:
            return False
        low, high = (Root(self, M + side * 2 * self.eps).value for side in (-1, 1))
        return bool(low <= root.value + self.wrapped(answer - root.value) <= high)

    def wrapped(self, difference: Number) -> Number:
        """A difference of answers, less any whole turns if they are angles."""
        if not self.is_angle:
            return difference
        turn = 2 * self.math.pi
        return difference - turn * self.math.nint(difference / turn)

    def compare(self, got: Number, expected: Number, allowed: Number) -> Iterator[Measure]:
        error = abs(self.wrapped(got - expected))
        quantity = "true anomaly" if self.returns_true_anomaly else "anomaly"
        yield Measure(quantity, got, expected, error, allowed, self.root.scale)

    def errors(self) -> Iterator[Measure]:
        return self.compare(self.answer, self.root.value, self.root.allowed)

    def right_answer(self) -> Any:
        return self.root.value

    def mistakes(self) -> Iterator[str]:
        error = abs(self.wrapped(self.answer - self.root.value))
        anomaly, true = anomalies(self, self.M, self.e, true=True)
        for value, mistake in (
            (self.M, "it returns M itself"),
            (anomaly, "it returns E, H or D: leave out returns='true_anomaly'"),
            (true, "it returns the true anomaly: say returns='true_anomaly'"),
        ):
            if abs(self.wrapped(self.answer - value)) < 1e-6 * min(error, 1):
                yield mistake
