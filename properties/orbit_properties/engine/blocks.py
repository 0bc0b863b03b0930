"""Putting many cases to a subject's laws: in arrays where they can decide, and else one by one."""

import contextlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from orbit_properties.core import paths
from orbit_properties.core.caller import Caller
from orbit_properties.core.cases import Inputs
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.doubles import floats, uncertainty
from orbit_properties.core.law import Law
from orbit_properties.core.outcomes import NoAnswer, NotApplicable, Outcome
from orbit_properties.core.paths import NoRowsLeft, Paths, Rows
from orbit_properties.core.sheet import CODES, NOT_JUDGED, Cases, Sheet
from orbit_properties.core.trial import Measure, Trial
from orbit_properties.engine.block_calls import BlockCaller, Line, NoAnswers, as_given, is_extreme
from orbit_properties.engine.judging import judge

_FEWEST_IN_A_BLOCK = 48  # With fewer, NumPy's overhead costs more than mpmath does.
_SHARPNESS = 0.003  # A score is known to this share of itself, or of 1.
_MARGIN = 0.01  # Nearer than this to the tolerance, mpmath decides.


def judge_all(
    subject: Checkable,
    caller: Caller,
    cases: Cases,
    laws: Sequence[Law],
    wanted: Rows | None = None,
    gives_up: bool = True,
) -> Sheet:
    """Each law on the rows that are ``wanted`` for it. A hang or a crash ends its regime."""
    sheet = Sheet(cases, tuple(law.name for law in laws), subject.precision.claimed_digits)
    line = Line(caller, gives_up)
    left = np.ones(sheet.outcome.shape, dtype=bool) if wanted is None else wanted.copy()
    try:
        if subject.blocks and len(cases) >= _FEWEST_IN_A_BLOCK:
            _judge_in_arrays(subject, line, laws, sheet, left)
        for row in np.flatnonzero(left.any(axis=0)).tolist():
            case = cases.case(row)
            if calls := sheet.calls(row):
                case = replace(case, calls=calls)
            if (live := line.for_regime(case.regime)) or calls:
                samples = judge(subject, live, case, [*np.array(laws)[left[:, row]]])
                sheet.enter(row, samples)
                line.stopped.update(s.regime for s in samples if s.outcome.fatal)
                line.has_answered |= any(not s.outcome.fatal for s in samples)
    except KeyboardInterrupt:
        line.interrupted = True
    sheet.cost, sheet.interrupted = line.seconds, line.interrupted
    return sheet


def _judge_in_arrays(
    subject: Checkable, line: Line, laws: Sequence[Law], sheet: Sheet, left: Rows
) -> None:
    """Fill in the sheet, and strike from ``left`` what is decided."""
    sheet.columns = columns = sheet.cases.columns()
    blocks: list[_Block] = []
    sheet.calls = lambda row: next((b.calls(row) for b in blocks if b.holds[row]), {})
    # Apart, or the laws that few rows are put to would do their arithmetic on all the rows.
    is_thorough = left[[law.extra_calls for law in laws]].any(axis=0)
    for holds in (is_thorough, ~is_thorough):
        if holds.any():
            blocks.append(block := _Block(line, sheet, holds))
            left[:, holds] = block.judge(subject, laws, columns, left[:, holds])


class _Block:
    """Some rows of a sheet, judged together."""

    def __init__(self, line: Line, sheet: Sheet, holds: Rows) -> None:
        self.holds, self._sheet, self._rows = holds, sheet, np.flatnonzero(holds)
        self._caller = BlockCaller(line, sheet.cases.regimes[holds])
        self._paths = Paths(len(self._rows))
        self._is_dead = np.zeros(len(self._rows), dtype=bool)  # Hung or crashed: ask no more.

    def calls(self, row: int) -> dict[str, Any]:
        return self._caller.answers_for(int(np.searchsorted(self._rows, row)))

    @np.errstate(all="ignore")
    def _numbers(self, columns: Inputs) -> Inputs:
        own = {name: column[..., self._rows] for name, column in columns.items()}
        self._paths.undecided |= is_extreme(np.vstack([*own.values()]))
        return {name: as_given(column) for name, column in own.items()}

    def judge(self, subject: Checkable, laws: Sequence[Law], columns: Inputs, wanted: Rows) -> Rows:
        """Return what is left for the scalar path."""
        block, inputs, left = self._paths, self._numbers(columns), np.zeros_like(wanted)
        token = paths.current.set(block)
        try:
            with np.errstate(all="ignore"):
                for _ in block.each(wanted.any(axis=0)):
                    with contextlib.suppress(NotApplicable, NoRowsLeft):
                        trial, rows = subject.trial(inputs, self._caller, True), block.active
                        for k, law in enumerate(laws):
                            for _ in block.each(rows & wanted[k] & ~self._is_dead):
                                left[k] |= self._verdicts(trial, law, k)
        finally:
            paths.current.reset(token)
        is_open = self._sheet.outcome[:, self._rows] == NOT_JUDGED
        return np.asarray((left | block.undecided) & wanted & is_open & ~self._is_dead)

    def _verdicts(self, trial: Trial, law: Law, k: int) -> Rows | bool:
        """Of one law on one path. Return the rows that it could not decide."""
        sheet = self._sheet
        try:
            score, digits_left, is_unsure = _scores(trial, [*law.measure(trial)])
        except (NotApplicable, NoRowsLeft):
            return False
        except NoAnswer as error:
            if error.outcome.failed:
                return self._paths.active
            sheet.outcome[k, self._rows[self._paths.active]] = CODES[error.outcome]
            return False
        except NoAnswers as errors:
            for row, why in errors.args[0].items():
                at = k, int(self._rows[row])
                sheet.outcome[at], sheet.details[at] = CODES[why.outcome], why
                sheet.score[at] = math.inf if why.outcome.failed else math.nan
                self._is_dead[row] = why.outcome.fatal
            return False
        done = self._paths.active & ~is_unsure
        score, digits_left = (np.broadcast_to(x, done.shape)[done] for x in (score, digits_left))
        outcomes = Outcome.UNINFORMATIVE, Outcome.RIGHT, Outcome.INACCURATE
        codes = np.array([CODES[outcome] for outcome in outcomes])
        rows = self._rows[done]
        sheet.outcome[k, rows] = codes[(score >= 0) * 1 + (score > trial.tolerance)]
        sheet.score[k, rows] = np.where(score >= 0, score, np.nan)
        sheet.digits_left[k, rows] = sheet.all_digits if law.extra_calls else digits_left
        return np.asarray(self._paths.active & is_unsure)


def _scores(trial: Trial, measures: Iterable[Measure]) -> tuple[Any, Any, Any]:
    """``Trial.score`` of the worst measure, or -1; its digits left; where arrays cannot say."""
    worst: Any = np.array([-1.0])
    digits_left: Any = 0.0
    is_unsure: Any = False
    for measure in measures:
        error, allowed, scale = map(floats, (measure.error, measure.allowed, measure.scale))
        unit = trial.eps * allowed
        room = np.divide(scale, trial.tolerance * unit)
        score = np.where(error == 0, 0.0, np.divide(error, unit))
        # An allowance of 0 is rare but for exact zeros, where only the answer 0 is right.
        is_zero = (allowed == 0) & (scale == 0)
        is_informative = (room >= 1) | is_zero
        blur = uncertainty(measure.error) / np.maximum(error, unit)
        blur += uncertainty(measure.allowed) / allowed + uncertainty(measure.scale) / (scale + unit)
        is_sharp = (blur <= _SHARPNESS) & (np.abs(score / trial.tolerance - 1) > _MARGIN)
        is_sharp |= is_zero & (uncertainty(measure.error) + uncertainty(measure.allowed) < 1e-140)
        is_clear = (np.abs(room - 1) > _MARGIN) | is_zero
        is_unsure = is_unsure | ~(is_clear & (is_sharp | ~is_informative))
        is_worse = is_informative & (score > worst)
        spoilt = np.log10(np.maximum(np.nan_to_num(np.divide(allowed, scale)), 1))
        digits_left = np.where(is_worse, -math.log10(trial.eps) - spoilt, digits_left)
        worst = np.where(is_worse, score, worst)
    return worst, digits_left, is_unsure
