"""Telling a mistake in the set-up from a fault in the code, before a check begins.

A mistake is a call that the function does not take, an import that fails, or a result that never
has the right shape. An ordinary call raises the suspicion, and calls in every regime confirm it.
"""

import re
from collections.abc import Iterator
from itertools import cycle, islice
from typing import Any

from orbit_properties.core.caller import Caller, ForeignCode
from orbit_properties.core.cases import Case
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.dice import Dice
from orbit_properties.core.outcomes import NoAnswer, Outcome, SetupError
from orbit_properties.engine.judging import judge

_PROBES = 48
_COSTLY_PROBES = 8  # Where each ends a process.
_IMPORT, _SHAPE = "fails on an import", "never returns the right shape"
_TRANSPOSED = "returns its rows as columns"
# The share of calls that must show it. A short cut, as for dt = 0, may return before an import is
# reached, and a single row is its own transpose. Any other mistake must show in every call.
_SHARES = {_IMPORT: 0.75, _TRANSPOSED: 0.5}
_MISTAKES = {
    "signature": "does not take the arguments that it is given",
    "import": _IMPORT,
    "shape": _SHAPE,
    "protocol": _SHAPE,
}
_PROGRAM_CANNOT_LOAD = re.compile(
    r"last said .(ModuleNotFound|Import)Error|while loading shared libraries|can.?'t open file"
    r"|a DLL was not found"
)


def refuse_misuse(subject: Checkable, caller: Caller) -> None:
    """Raise ``SetupError``, with the call that is expected, if the subject was set up wrongly."""
    answer = caller.first_answer(arguments := subject.warm_up())
    suspect = answer if isinstance(answer, NoAnswer) else subject.misshapen(arguments, answer)
    if suspect and (mistake := _mistake(suspect)) and _is_confirmed(subject, caller, suspect):
        how = ", vectorized, so with a leading axis of cases" * subject.vectorized
        if isinstance(subject.fn, ForeignCode):
            how = ", as one line of numbers in and one line out"
        raise SetupError(
            f"{subject.name} {mistake}: {suspect.detail}. "
            f"The call that is expected is {subject.expected_call()}{how}"
        )


def _mistake(error: NoAnswer) -> str | None:
    if error.outcome is Outcome.CRASHED:
        return _IMPORT if _PROGRAM_CANNOT_LOAD.search(error.detail) else None
    if error.cause == "shape" and error.detail.endswith("transpose it"):
        return _TRANSPOSED
    return _MISTAKES.get(error.cause.partition(" ")[0])


class _Recorder(Caller):
    """Notes how each call ends. Calls of different lengths are to different functions."""

    def __init__(self, subject: Checkable, caller: Caller) -> None:
        self._subject, self._caller = subject, caller
        self.endings: dict[int, list[str | None]] = {}
        self.hung = False

    def send(self, arguments: tuple[Any, ...]) -> Any:
        endings = self.endings.setdefault(len(arguments), [])
        try:
            answer = self._caller.call(arguments)
        except NoAnswer as error:
            self.hung |= error.outcome is Outcome.HUNG
            if error.outcome.failed:
                endings.append(_mistake(error))
            raise
        misshapen = self._subject.misshapen(arguments, answer)
        endings.append(_mistake(misshapen) if misshapen else None)
        return answer


def _is_confirmed(subject: Checkable, caller: Caller, suspect: NoAnswer) -> bool:
    mistake, recorder = _mistake(suspect), _Recorder(subject, caller)
    is_costly = suspect.outcome.fatal or suspect.cause == "protocol"
    for case in islice(_probes(subject), _COSTLY_PROBES if is_costly else _PROBES):
        judge(subject, recorder, case, subject.laws()[:1])
        endings = list(recorder.endings.values())
        is_cleared = endings and all(set(seen) - {mistake} for seen in endings)
        if recorder.hung or (is_cleared and mistake not in _SHARES):
            return False
    share = _SHARES.get(mistake or "", 1)
    return any(seen and seen.count(mistake) >= share * len(seen) for seen in endings)


def _probes(subject: Checkable) -> Iterator[Case]:
    """The plainest regime is tried even if it is not claimed: an answer there clears the set-up."""
    plainest = next(iter(subject.all_regimes()))
    for number, regime in enumerate(cycle(dict.fromkeys([*subject.regimes, plainest]))):
        yield Case(regime, subject.draw(regime, Dice.seeded(f"set-up {number}")))
