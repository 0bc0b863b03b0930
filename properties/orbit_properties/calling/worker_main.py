"""The worker's side: load a subject, then answer calls until the engine hangs up.

Run as a script, and so with only the standard library until it has the engine's ``sys.path``.
"""

import faulthandler
import mmap
import os
import pickle
import signal
import sys
import time
from typing import Any

_REPLY_SECONDS = 0.25


def _serve() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Whatever the subject prints, from Python or from C, goes to the log; it reads nothing.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for stream in (sys.stdout, sys.stderr):  # Or printing a Greek letter could raise.
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    faulthandler.enable()

    def receive() -> Any:
        set_alarm = getattr(signal, "alarm", int)
        set_alarm(0)
        seconds, message = pickle.load(requests)
        set_alarm(int(2 * seconds) + 5)  # Ends a hung worker whose engine has been killed.
        return message

    def reply(message: object) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    sys.path[:], packed, row_name = receive()
    if sys.platform == "win32":
        row = memoryview(mmap.mmap(-1, 8, row_name)).cast("q")
    else:
        with open(row_name, "r+b") as file:
            row = memoryview(mmap.mmap(file.fileno(), 8)).cast("q")
    from orbit_properties.calling.in_process import InProcess
    from orbit_properties.core.outcomes import NoAnswer, Outcome

    try:
        caller = InProcess(pickle.loads(packed), stop_on=())
    except BaseException as error:
        reply(NoAnswer(Outcome.RAISED, f"{type(error).__name__}: {error}"))
        return
    reply(None)
    while True:
        try:
            message = receive()
            is_many = isinstance(message, list)
            reply(_answer_some(caller, message, row) if is_many else caller.send(message))
        except NoAnswer as error:
            reply(error)
        except EOFError:
            return


def _answer_some(caller: Any, rows: list[Any], row: Any) -> tuple[list[Any], float]:
    """The first answers, so that the engine hears from us often, and what they cost."""
    from orbit_properties.core.outcomes import NoAnswer

    answers, clock, send = [], time.monotonic, caller.send
    began, used = clock(), time.process_time()
    for row[0], arguments in enumerate(rows):
        try:
            answers.append(send(arguments))
        except NoAnswer as error:
            answers.append(error)
            if error.outcome.fatal:
                break
        if clock() - began > _REPLY_SECONDS:
            break
    # A busy machine should not make the code look slow, but one that waits is slow too.
    return answers, max(time.process_time() - used, (clock() - began) / 8)


if __name__ == "__main__":
    _serve()
