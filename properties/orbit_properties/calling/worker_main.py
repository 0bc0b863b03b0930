"""The worker's side: load a subject, then answer calls until the engine hangs up.

Run as a script, and so with only the standard library until it has the engine's ``sys.path``.
"""

import faulthandler
import os
import pickle
import signal
import sys
from typing import Any


def _serve() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Whatever the subject prints, from Python or from C, goes to the log; it reads nothing.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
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

    sys.path[:], packed = receive()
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
            reply(caller.send(receive()))
        except NoAnswer as error:
            reply(error)
        except EOFError:
            return


if __name__ == "__main__":
    _serve()
