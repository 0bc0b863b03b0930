"""One catalog call, challenged by the other engine and by a run at far higher precision."""

from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from unittest import mock

import orbit_oracle as oo
from orbit_oracle.central import legs, proved_legs
from support.reference import exact, flat, values

INTEGRALS = (
    *("apsidal_angle", "radial_period", "arc_between_radii", "arc_from_apse"),
    *("scattering_angle", "closure", "propagate_central"),
)


def _outcome(entry, arguments, digits, engine):
    try:
        return flat(entry.function(*arguments, digits=digits, engine=engine))
    except oo.Collision as collision:
        return ["collision", collision.time]
    except (oo.DomainError, oo.PrecisionError) as error:
        return [type(error).__name__]


def _rounded(x, digits):
    """Decimal division rounds correctly, by code that is none of the oracle's."""
    context = Context(prec=digits, rounding=ROUND_HALF_EVEN, Emax=10**6, Emin=-(10**6))
    return context.divide(x.numerator, x.denominator)


def _float(x):
    try:
        return float(x)
    except OverflowError:
        return float("inf") if x > 0 else float("-inf")


def challenge(entry, arguments, digits, far_digits):
    """Assert that three runs agree. Returns "value", "collision" or the name of the error."""
    first = _outcome(entry, arguments, digits, None)
    other = _outcome(entry, arguments, digits, "mpmath")
    far = _outcome(entry, arguments, far_digits, None)
    call = f"{entry.name}(*{arguments!r}, digits={digits})"
    assert list(map(str, first)) == list(map(str, other)), f"{call}: {first} and {other}"
    assert all(float(x) == float(y) for x, y in zip(values(first), values(other), strict=True)), (
        call
    )
    assert first == other, call
    _hold(other, far, digits, call)
    return _hold(first, far, digits, call)


def challenge_proof(entry, arguments, twin, digits):
    """Assert that a run agrees with an estimate in the potential ``twin``, at 10 more digits.

    That takes the other engine, or else series whose error is judged by their last terms.
    A value that is not proved is returned as an "estimate".
    """
    first = _outcome(entry, arguments, digits, None)
    with mock.patch.object(proved_legs, "ProvedLeg", legs.Leg):
        engine = None if entry.name in INTEGRALS else "mpmath"
        far = _outcome(entry, [twin, *arguments[1:]], digits + 10, engine)
    outcome = _hold(first, far, digits, f"{entry.name}(*{arguments!r}, digits={digits})")
    return outcome if all(value.proved for value in values(first)) else "estimate"


def _hold(first, far, digits, call):
    assert len(first) == len(far), f"{call}: {first} and {far}"
    for value, truth in zip(first, far, strict=True):
        if not isinstance(value, oo.Value):
            assert value == truth, call
            continue
        assert float(value) == float(truth), call
        low, high = exact(truth.lower), exact(truth.upper)
        if truth:
            slack = high - low
            assert exact(value.lower) <= low + slack, call
            assert high - slack <= exact(value.upper), call
            assert exact(value.upper) - exact(value.lower) < abs(low) / Fraction(10) ** digits, call
            assert Decimal(str(value)) in (_rounded(low, digits), _rounded(high, digits)), call
            assert float(value) in (_float(low), _float(high)), call
        else:
            assert value.lower <= 0 <= value.upper, call
            assert str(value) == "0", call
    errors = ("collision", "DomainError", "ExponentLimit", "PrecisionError")
    return first[0] if first and isinstance(first[0], str) and first[0] in errors else "value"
