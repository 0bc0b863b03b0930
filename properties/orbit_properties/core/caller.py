"""The interface through which the engine calls a subject."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from orbit_properties.core.outcomes import NoAnswer, Outcome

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


class Question(NamedTuple):
    """A program's call of the function that Python code would be handed."""

    word: str
    sizes: tuple[int, ...]  # Of each argument, where 1 is a plain number.


class ForeignCode(ABC):
    """Stands in for a subject's function when the code is not called from Python."""

    @abstractmethod
    def connect(self, subject: Any) -> Caller:
        """A new connection to the code, which the subject's ``invoke`` will call."""

    def version(self) -> object:
        """Something that changes when the code does."""
        return None
