"""The interface through which the engine calls a subject, and the call in this process."""

import traceback
from abc import ABC, abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, Any

from orbit_properties.running.outcomes import NoAnswer, Outcome

if TYPE_CHECKING:
    from orbit_properties.running.subject import Subject

_HANGS_BEFORE_GIVING_UP = 3


class Caller(ABC):
    """A live connection to a subject. It starts on the first call, and again after ``close``."""

    _hangs_in_a_row = 0

    @abstractmethod
    def send(self, arguments: tuple[Any, ...]) -> Any:
        """Return what ``Subject.invoke`` would, or raise ``NoAnswer``."""

    @abstractmethod
    def close(self) -> None:
        """Leave no process behind."""

    def call(self, arguments: tuple[Any, ...]) -> Any:
        earlier, self._hangs_in_a_row = self._hangs_in_a_row, 0
        try:
            return self.send(arguments)
        except NoAnswer as error:
            if error.outcome is Outcome.HUNG:
                self._hangs_in_a_row = earlier + 1
            raise

    @property
    def always_hangs(self) -> bool:
        return self._hangs_in_a_row >= _HANGS_BEFORE_GIVING_UP


class ForeignCode(ABC):
    """Stands in for a subject's function when the code is not called from Python."""

    @abstractmethod
    def connect(self, subject: "Subject") -> Caller:
        """A new connection to the code."""


class InProcess(Caller):
    """A plain call: open to a debugger, and defenceless against a hang."""

    def __init__(self, subject: "Subject", stop_on: tuple[type[BaseException], ...]) -> None:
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
        if place.is_relative_to(Path(__file__).parent):
            return NoAnswer(Outcome.RAISED, text, name)
        where = f"{place.name}:{line}"
        return NoAnswer(Outcome.RAISED, f"{text} (at {where})", f"{name} {where}")
