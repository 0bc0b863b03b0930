"""The interface through which the engine calls a subject."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from orbit_properties.core.outcomes import NoAnswer, Outcome

HANGS_BEFORE_GIVING_UP = 3


class Request(tuple[Any, ...]):
    """Sent in place of a call's arguments, to ask for something else where the subject runs."""

    def answer(self, subject: Any, memory: dict[str, Any]) -> Any:
        """``memory`` lasts as long as the connection."""
        raise NotImplementedError

    @property
    def patience(self) -> float:
        """The timeouts that it may take."""
        return 1.0


class Caller(ABC):
    """A live connection to a subject. It starts on the first call, and again after ``close``."""

    _hangs_in_a_row = 0
    warm_up_seconds: float | None = None  # That its first call took, if that is known.

    @abstractmethod
    def send(self, arguments: tuple[Any, ...]) -> Any:
        """Return what ``Subject.invoke`` would, or raise ``NoAnswer``."""

    def close(self) -> None:  # noqa: B027
        """Leave no process behind. A caller that wraps another leaves that one to its owner."""

    def start(self) -> None:  # noqa: B027
        """Get ready now, and not at the first call."""

    def skip_warm_up(self, seconds: float | None) -> None:  # noqa: B027
        """Make no call of its own. The first ones get the time that a warm-up is known to take."""

    def first_answer(self, arguments: tuple[Any, ...]) -> Any:
        """The answer to an ordinary call that is not judged, or its ``NoAnswer``."""
        try:
            return self.send(arguments)
        except NoAnswer as error:
            return error

    def call(self, arguments: tuple[Any, ...]) -> Any:
        earlier, self._hangs_in_a_row = self._hangs_in_a_row, 0
        try:
            return self.send(arguments)
        except NoAnswer as error:
            if error.outcome is Outcome.HUNG:
                self._hangs_in_a_row = earlier + 1
            raise

    def call_each(self, rows: Sequence[tuple[Any, ...]]) -> Iterator[tuple[list[Any], float]]:
        """The answers or ``NoAnswer``s, a few at a time, with the seconds that they cost.

        They end with the first hang or crash.
        """
        for arguments in rows:
            began = time.perf_counter()
            try:
                answer = self.call(arguments)
            except NoAnswer as error:
                answer = NoAnswer(*error.args)  # Without the frames that it would keep alive.
                answer.detail = error.detail
            yield [answer], time.perf_counter() - began
            if isinstance(answer, NoAnswer) and answer.outcome.fatal:
                return

    @property
    def always_hangs(self) -> bool:
        return self._hangs_in_a_row >= HANGS_BEFORE_GIVING_UP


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
