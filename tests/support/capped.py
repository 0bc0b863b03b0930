"""Running a parser under caps on memory and CPU time. As a script, it is the capped child."""

import contextlib
import os
import pickle
import subprocess
import sys
import traceback

import cloudpickle

MEMORY, CPU_SECONDS = 2**29, 10


@contextlib.contextmanager
def capped(parse):
    """Gives ``ask(*arguments)``, which returns what ``parse`` does, or the text of a traceback."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen([sys.executable, "-P", __file__], env=environment, **pipes) as child:

        def ask(*arguments):
            child.stdin.write(pickle.dumps(arguments))
            child.stdin.flush()
            return pickle.load(child.stdout)

        child.stdin.write(cloudpickle.dumps(parse))
        yield ask


def _serve():
    import resource
    import signal

    def hang(*_):
        raise KeyboardInterrupt(f"over {CPU_SECONDS} s of CPU time")

    requests, replies, sys.stdout = sys.stdin.buffer, sys.stdout.buffer, sys.stderr
    parse = pickle.load(requests)
    with open("/proc/self/statm") as sizes:
        limit = int(sizes.read().split()[0]) * resource.getpagesize() + MEMORY
    resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
    signal.signal(signal.SIGVTALRM, hang)
    while requests.peek(1):
        arguments = pickle.load(requests)
        signal.setitimer(signal.ITIMER_VIRTUAL, CPU_SECONDS)
        # A stall inside C code never reaches the handler.
        seconds = int(resource.getrusage(resource.RUSAGE_SELF).ru_utime) + 3 * CPU_SECONDS + 60
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, resource.RLIM_INFINITY))
        try:
            answer = parse(*arguments)
        except BaseException:
            answer = traceback.format_exc(limit=-6)[:3000]
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        replies.write(pickle.dumps(answer))
        replies.flush()


if __name__ == "__main__":
    _serve()
