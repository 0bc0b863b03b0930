"""The laws as Hypothesis tests."""

import functools
import math
import os
import sys
import warnings
from collections.abc import Iterable
from typing import Any

import hypothesis
from hypothesis import HealthCheck, Phase
from hypothesis import strategies as st

from orbit_properties.core.cases import Case, spell
from orbit_properties.core.law import Law
from orbit_properties.core.outcomes import SetupError
from orbit_properties.engine.one_case import kept_caller
from orbit_properties.engine.planning import Plan, plan
from orbit_properties.kinds.base import Subject
from orbit_properties.regimes.hypothesis_dice import dice_of
from orbit_properties.testing.law_run import LawRun

_USUAL_MAX_EXAMPLES = hypothesis.settings.get_profile("default").max_examples
_NOT_THE_USERS_CONCERN = {
    HealthCheck.too_slow,
    HealthCheck.data_too_large,
    HealthCheck.large_base_example,
    HealthCheck.differing_executors,
}


class _Example(Case):
    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(f"<{self.regime}: {spell(self.inputs)}>")


class _Suite:
    _run: LawRun
    _is_collected = False

    def setup_method(self) -> None:
        """Only pytest calls this, and only pytest knows of skips and expected failures."""
        self._is_collected = True


def hypothesis_suite(
    subject: Subject,
    *,
    settings: hypothesis.settings | None = None,
    laws: Iterable[str | Law] | None = None,
    corpus: bool = True,
) -> type[Any]:
    """A test class with one ``@given`` test for each law. Give it a name that starts with Test.

    ``settings`` are Hypothesis's, and by default those of the current profile.

    >>> import orbit_oracle as oo, orbit_properties as op
    >>> TestMine = hypothesis_suite(op.KeplerSolver(oo.eccentric_anomaly, isolate=False))
    >>> TestMine().test_anomaly_is_odd()
    """
    planned = plan(subject, laws=laws, corpus=corpus)
    if not (settings is None or isinstance(settings, hypothesis.settings)):
        raise SetupError(f"settings must be a hypothesis.settings, not {settings!r:.80}")
    tests = {
        f"test_{law.name}": _test(planned, law, settings) for law in subject.laws(planned.laws)
    }
    module = sys._getframe(1).f_globals.get("__name__")
    return type("TestLaws", (_Suite,), {**tests, "__module__": module})


def _test(planned: Plan, law: Law, chosen: hypothesis.settings | None) -> Any:
    subject = planned.subject

    @st.composite
    def cases(draw: st.DrawFn) -> Case:
        regime, dice = draw(st.sampled_from(subject.regimes)), dice_of(draw)
        return _Example(regime, subject.draw(regime, dice), dice.rolls)

    def on_case(self: _Suite, case: Case) -> None:
        __tracebackhide__ = True
        sample = self._run.try_case(case)
        hypothesis.event(f"{case.regime}: {sample.outcome if sample else 'not judged'}")
        if sample and sample.score is not None and not sample.known:
            hypothesis.target(math.log10(1 + min(sample.score, 1e300)), label="log10(1 + score)")

    on_case.__name__ = on_case.__qualname__ = f"test_{law.name}"
    on_case.__doc__ = law.__doc__
    given: Any = hypothesis.given(case=cases())(on_case)
    for case in reversed(planned.stored):
        given = hypothesis.example(case=_Example(case.regime, case.inputs))(given)
    if chosen:
        given = chosen(given)

    @functools.wraps(given, updated=())
    def test(self: _Suite) -> None:
        __tracebackhide__ = True
        # Hypothesis has no public way to read a test's settings, or to key its database entries.
        asked = given._hypothesis_internal_use_settings
        key = f"{subject!r} {law.name} {os.environ.get('PYTEST_CURRENT_TEST')}"
        on_case._hypothesis_internal_add_digest = key.encode(errors="replace")  # type: ignore[attr-defined]
        with kept_caller(subject) as caller:
            self._run = run = LawRun(subject, law, caller, Phase.shrink in asked.phases)
            run.begin()
            given._hypothesis_internal_use_settings = _adjusted(asked, planned, bool(chosen))
            try:
                given(self)
            finally:
                given._hypothesis_internal_use_settings = asked
            _conclude(planned, law, run, self._is_collected)

    test.__dict__ = given.__dict__  # So @settings, @seed and @example work on it.
    return test


def _adjusted(asked: hypothesis.settings, planned: Plan, is_chosen: bool) -> hypothesis.settings:
    """The subject has its own timeout, and the engine's shrinker needs far fewer calls."""
    count = asked.max_examples
    if count == _USUAL_MAX_EXAMPLES and not is_chosen:
        count = min(count, planned.subject.usual_examples * len(planned.regimes))
    return hypothesis.settings(
        asked,
        max_examples=count,
        deadline=None,
        phases=[phase for phase in asked.phases if phase not in (Phase.shrink, Phase.explain)],
        suppress_health_check=[*_NOT_THE_USERS_CONCERN.union(asked.suppress_health_check)],
    )


def _conclude(planned: Plan, law: Law, run: LawRun, is_collected: bool) -> None:
    __tracebackhide__ = True
    if run.imprecise:
        worst = max(run.imprecise, key=lambda sample: sample.score or 0)
        warnings.warn(
            f"{law.name} is imprecise on {len(run.imprecise)} cases: "
            f"{worst.digits_lost:.1f} digits are lost at {spell(worst.inputs)}",
            stacklevel=1,
        )
    why = f"every case was {' or '.join(run.counts)}" if run.counts else "the law did not apply"
    if not (run.has_judged or run.can_any_judge(planned.subject.laws(planned.laws))):
        raise AssertionError(f"nothing was judged, since {why}")
    if is_collected:
        import pytest  # It is no dependency of the package.

        if run.known_reasons:
            pytest.xfail("; ".join(run.known_reasons))
        if not run.has_judged:
            pytest.skip(why)
