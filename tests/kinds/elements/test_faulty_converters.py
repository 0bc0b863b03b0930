"""Each law of conversion catches a fault, and the usual slips are caught at default settings."""

import math

import numpy as np
import pytest
from numpy.linalg import norm

import orbit_properties as op
from support.converters import exact_pair, to_elements, to_state


def elements_with(**changes):
    """A to_elements whose named elements are replaced by functions of the right ones."""

    def convert(*case):
        el = to_elements(*case)
        return el._replace(**{name: change(el) for name, change in changes.items()})

    return {"to_elements": convert}


def state_with(**changes):
    def convert(el, mu):
        return to_state(el._replace(**{name: change(el) for name, change in changes.items()}), mu)

    return {"to_state": convert}


BREAKS = {
    "agrees_with_oracle": elements_with(nu=lambda el: el.nu + 1e-9),
    "elements_give_the_angular_momentum": elements_with(p=lambda el: el.p * (1 + 1e-9)),
    "elements_give_the_eccentricity_vector": elements_with(argp=lambda el: el.argp + 1e-9),
    # Each is right alone, but this to_state cannot read that to_elements.
    "round_trip_returns_the_state": elements_with(raan=lambda el: el.raan - math.tau)
    | state_with(raan=lambda el: abs(el.raan)),
    "a_whole_turn_changes_nothing": state_with(nu=lambda el: math.remainder(el.nu, 6.2831853)),
    "undefined_angles_still_count": state_with(argp=lambda el: el.argp if el.e else 0.0),
}


@pytest.mark.parametrize("law", [law.name for law in op.ElementConverter(print, print).laws()])
def test_each_law_alone_catches_its_fault(law):
    subject = op.ElementConverter(**BREAKS[law], regimes=["equatorial"], isolate=False)
    (failure,) = op.check(subject, laws=[law], examples=20, corpus=False).failures
    assert (failure.law, failure.outcome) == (law, op.Outcome.INACCURATE)


def angles_found_apart(r, v, mu):
    """argp and nu are each as good as conditioning allows, but their errors do not cancel."""
    return to_elements(r, v, mu)._replace(nu=to_elements(r, v * (1 + 2**-52), mu).nu)


def textbook_eccentricity(r, v, mu):
    e = norm((v @ v - mu / norm(r)) * r - (r @ v) * v) / mu
    return to_elements(r, v, mu)._replace(e=e)


SLIPS = {  # With a regime that shows each.
    "i from acos": ("equatorial", elements_with(i=lambda el: math.acos(math.cos(el.i)))),
    "nu from acos": (
        "elliptic",
        elements_with(nu=lambda el: math.copysign(math.acos(math.cos(el.nu)), el.nu)),
    ),
    "no quadrant for the node": ("elliptic", elements_with(raan=lambda el: abs(el.raan))),
    "retrograde taken for prograde": (
        "equatorial",
        elements_with(argp=lambda el: -el.argp if el.i == math.pi else el.argp),
    ),
    "flat below 1e-8": ("equatorial", {"to_elements": lambda *x: to_elements(*x, 1e-8, 0)}),
    "round below 1e-8": ("circular", {"to_elements": lambda *x: to_elements(*x, 0, 1e-8)}),
    "argp and nu found apart": ("circular", {"to_elements": angles_found_apart}),
    "e cancels far out": ("far_inbound", {"to_elements": textbook_eccentricity}),
    "node dropped when flat": ("equatorial", state_with(raan=lambda el: el.raan * (el.i != 0))),
    "a parabola is special": ("parabolic", state_with(p=lambda el: el.p / (1 + (el.e == 1)))),
    "velocity alone": (
        "elliptic",
        {"to_state": lambda *x: np.array(to_state(*x)) * [[1], [1 + 1e-9]]},
    ),
}


@pytest.mark.parametrize("name", SLIPS)
def test_a_usual_slip_is_caught(name):
    regime, functions = SLIPS[name]
    subject = op.ElementConverter(**functions, regimes=[regime], isolate=False)
    assert op.check(subject, examples=40, corpus=False).failures


@pytest.mark.parametrize(
    "claim", [{"size": "a"}, {"size": "q"}, {"anomaly": "mean"}, {"degrees": 1}]
)
@pytest.mark.parametrize("direction", ["to_elements", "to_state"])
def test_the_wrong_form_fails(claim, direction):
    function = {"to_elements": to_elements, "to_state": to_state}[direction]
    subject = op.ElementConverter(**{direction: function}, **claim, isolate=False)
    assert op.check(subject.with_options(regimes=["elliptic"]), examples=3).failures


def test_a_hyperbolic_mean_anomaly_may_not_be_wrapped():
    def wrapped(*case):
        *rest, M = exact_pair(anomaly="mean")[0](*case)
        return *rest, M % math.tau

    options = {"anomaly": "mean", "regimes": ["elliptic", "hyperbolic"], "isolate": False}
    (failure,) = op.check(op.ElementConverter(wrapped, **options), examples=10).failures
    assert failure.regimes == ("hyperbolic",)


def test_elements_of_no_orbit_are_called_that():
    def unsigned(*case):
        return np.abs(exact_pair(size="a")[0](*case))

    subject = op.ElementConverter(unsigned, size="a", isolate=False)
    with pytest.raises(AssertionError, match=r"\(a=0.5, e=3.0.*no point of any orbit\n.*a=-0.5,"):
        op.laws.agrees_with_oracle(subject, r=(1, 0, 0), v=(0, 2, 0), mu=1)


def test_a_failure_names_its_direction_and_the_right_answer():
    case = {"r": (1, 0, 0), "v": (0, 2, 0), "mu": 1}
    subject = op.ElementConverter(to_elements, lambda el, mu: 1 / 0, isolate=False)
    with pytest.raises(AssertionError, match=r"from to_state of \(p=4.0, e=3.0.*\n.*\(\(1.0, 0.0"):
        op.laws.agrees_with_oracle(subject, **case)
    subject = op.ElementConverter(lambda *case: [math.nan] * 6, to_state, isolate=False)
    with pytest.raises(AssertionError, match=r"nan\), from to_elements\n.*\(p=4.0, e=3.0"):
        op.laws.agrees_with_oracle(subject, **case)
