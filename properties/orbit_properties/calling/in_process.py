"""Calling a subject in this process."""

import inspect
import re
import traceback
from pathlib import Path
from types import FrameType
from typing import Any

from orbit_properties.core.caller import Caller, Request
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.outcomes import NoAnswer, Outcome

_OWN_FOLDERS = [Path(__file__).parents[1] / name for name in ("calling", "core", "kinds")]
_MISCALL = re.compile(r"(\S+)\(\) (takes|missing|got) ")


class InProcess(Caller):
    """A plain call: open to a debugger, and defenceless against a hang."""

    def __init__(self, subject: Checkable, stop_on: tuple[type[BaseException], ...]) -> None:
        self._subject, self._stop_on = subject, stop_on
        self._memory: dict[str, Any] = {}

    def send(self, arguments: tuple[Any, ...]) -> Any:
        try:
            if isinstance(arguments, Request):
                return arguments.answer(self._subject, self._memory)
            return self._subject.invoke(*arguments)
        except BaseException as error:
            if isinstance(error, (NoAnswer, *self._stop_on)):
                raise
            raise self._explain(error) from error

    def _explain(self, error: BaseException) -> NoAnswer:
        name = type(error).__name__
        text = " ".join(traceback.format_exception_only(error)[-1].split())[:400]
        if isinstance(error, self._subject.refuses):
            return NoAnswer(Outcome.REFUSED, text)
        if isinstance(error, SystemExit):
            return NoAnswer(Outcome.CRASHED, f"exited the interpreter ({text})", name)
        *_, (frame, line) = traceback.walk_tb(error.__traceback__)
        place = Path(frame.f_code.co_filename)
        if isinstance(error, ImportError):
            name = "import"
        elif isinstance(error, TypeError) and _is_about_the_call(error):
            name = "signature"
        if _is_ours(frame):
            return NoAnswer(Outcome.RAISED, text, name)
        where = f"{place.name}:{line}"
        return NoAnswer(Outcome.RAISED, f"{text} (at {where})", f"{name} {where}")


def _is_ours(frame: FrameType) -> bool:
    return any(map(Path(frame.f_code.co_filename).is_relative_to, _OWN_FOLDERS))


def _is_about_the_call(error: TypeError) -> bool:
    """Whether the function could not take its arguments, or miscalled one that it was handed."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    if not (theirs := [frame for frame in frames if not _is_ours(frame)]):
        return True
    if not (miscall := _MISCALL.match(str(error))):
        return False
    names = {
        getattr(value, "__qualname__", f"{type(value).__qualname__}.__call__")
        for value in theirs[0].f_locals.values()
        if inspect.isfunction(value) or type(value).__module__.startswith("orbit_properties.")
        if str(value.__module__).startswith("orbit_properties.")
    }
    # A decorator passes on whatever it is given, and so does np.vectorize.
    return miscall[1] in names or all(
        frame.f_code.co_flags & inspect.CO_VARARGS or "vectorize" in frame.f_code.co_qualname
        for frame in theirs
    )
