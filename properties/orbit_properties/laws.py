"""The laws, each callable on one case: ``op.laws.energy_is_conserved(subject, **inputs)``."""

from typing import Any

from orbit_properties.core.law import Law
from orbit_properties.kinds import all_laws as _all_laws
from orbit_properties.kinds.common.accuracy import agrees_with_oracle
from orbit_properties.kinds.kepler.subject import KeplerSolver
from orbit_properties.kinds.propagator.subject import Propagator

__all__ = ["assert_anomaly", "assert_state"]


def __getattr__(name: str) -> Law:
    if not name.startswith("_") and name in _all_laws():
        return _all_laws()[name]
    raise AttributeError(f"there is no law named {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_all_laws()]


def assert_state(answer: Any, /, r: Any, v: Any, dt: Any, mu: Any, **options: Any) -> None:
    """Assert that ``answer`` is the ``(r, v)`` reached after ``dt``. Options are a subject's.

    >>> assert_state(([-1, 0, 0], [0, -1, 0]), r=[1, 0, 0], v=[0, 1, 0], dt=3.141592653589793, mu=1)
    """
    __tracebackhide__ = True
    subject = Propagator(lambda *inputs: answer, isolate=False, **options)
    _assert_judged(agrees_with_oracle(subject, r=r, v=v, dt=dt, mu=mu))


def assert_anomaly(answer: Any, /, M: Any, e: Any = 1, **options: Any) -> None:
    """Assert that ``answer`` solves Kepler's equation. Options are a ``KeplerSolver``'s.

    >>> assert_anomaly(1.4987011335178484, M=1.0, e=0.5)
    """
    __tracebackhide__ = True
    conic, inputs = ("parabolic", {"M": M}) if e == 1 else ("both", {"M": M, "e": e})
    subject = KeplerSolver(lambda *inputs: answer, conic, isolate=False, **options)
    _assert_judged(agrees_with_oracle(subject, **inputs))


def _assert_judged(sample: Any) -> None:
    __tracebackhide__ = True
    if sample is None:
        raise AssertionError("these inputs have no answer: the orbit reaches the centre")
    if sample.score is None:
        raise AssertionError("these inputs are so ill-conditioned that any answer would pass")
