"""Calling a subject in this process."""

import traceback
from pathlib import Path
from typing import Any

from orbit_properties.core.caller import Caller
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.outcomes import NoAnswer, Outcome

_OWN_FOLDERS = [Path(__file__).parents[1] / name for name in ("calling", "core", "kinds")]


class InProcess(Caller):
    """A plain call: open to a debugger, and defenceless against a hang."""

    def __init__(self, subject: Checkable, stop_on: tuple[type[BaseException], ...]) -> None:
        self._subject, self._stop_on = subject, stop_on

    def send(self, arguments: tuple[Any, ...]) -> Any:
        try:
            return self._subject.invoke(*arguments)
        except BaseException as error:
            if isinstance(error, (NoAnswer, *self._stop_on)):
                raise
            raise self._explain(error) from error

    def close(self) -> None:
        """There is nothing to end."""

    def _explain(self, error: BaseException) -> NoAnswer:
        name = type(error).__name__
        text = " ".join(traceback.format_exception_only(error)[-1].split())[:400]
        if isinstance(error, self._subject.refuses):
            return NoAnswer(Outcome.REFUSED, text)
        if isinstance(error, SystemExit):
            return NoAnswer(Outcome.CRASHED, f"exited the interpreter ({text})", name)
        *_, (frame, line) = traceback.walk_tb(error.__traceback__)
        place = Path(frame.f_code.co_filename)
        if any(map(place.is_relative_to, _OWN_FOLDERS)):
            return NoAnswer(Outcome.RAISED, text, name)
        where = f"{place.name}:{line}"
        return NoAnswer(Outcome.RAISED, f"{text} (at {where})", f"{name} {where}")
