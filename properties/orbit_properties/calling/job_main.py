"""A job's side: run the functions that it is sent, on a connection of its own to the subject.

Run as a script, and so with only the standard library until it has the engine's ``sys.path``.
"""

import os
import pickle
import queue
import sys
import threading
from typing import Any


def _serve() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for stream in (sys.stdout, sys.stderr):  # Or printing a Greek letter could raise.
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    waiting: queue.SimpleQueue[Any] = queue.SimpleQueue()
    callers: list[Any] = []

    def listen() -> None:
        """When the engine hangs up or dies, end at once, even in the middle of a call."""
        try:
            while True:
                waiting.put(pickle.load(requests))
        finally:
            for caller in callers:
                caller.close()
            os._exit(0)

    def reply(message: object) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    threading.Thread(target=listen, daemon=True).start()
    sys.path[:], packed = waiting.get()
    bench = pickle.loads(packed)
    callers.append(bench.subject.connect())
    reply(None)
    waiting.get()  # The word to go on.
    callers[0].start()
    reply(None)
    while True:
        reply(bench.run(pickle.loads(waiting.get()), callers[0]))


if __name__ == "__main__":
    _serve()
