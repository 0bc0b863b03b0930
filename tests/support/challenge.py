"""One catalog call, challenged by the other engine and by a run at far higher precision."""

from decimal import ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

import orbit_oracle as oo
from support.reference import exact, flat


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
    assert len(first) == len(far), f"{call}: {first} and {far}"
    for value, twin, truth in zip(first, other, far, strict=True):
        if not isinstance(value, oo.Value):
            assert value == truth, call
            continue
        assert value == twin, call
        assert float(value) == float(twin) == float(truth), call
        low, high = exact(truth.lower), exact(truth.upper)
        for run in (value, twin):
            if truth:
                slack = high - low
                assert exact(run.lower) <= low + slack, call
                assert high - slack <= exact(run.upper), call
                assert exact(run.upper) - exact(run.lower) < abs(low) / Fraction(10) ** digits, call
            else:
                assert run.lower <= 0 <= run.upper, call
        if truth:
            assert Decimal(str(value)) in (_rounded(low, digits), _rounded(high, digits)), call
            assert float(value) in (_float(low), _float(high)), call
        else:
            assert str(value) == "0", call
    errors = ("collision", "DomainError", "ExponentLimit", "PrecisionError")
    return first[0] if first and isinstance(first[0], str) and first[0] in errors else "value"
