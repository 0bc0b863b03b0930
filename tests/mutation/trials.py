"""Run tests against one mutant at a time, each in a fork of a process that has collected them."""

import ast
import gc
import importlib.util
import multiprocessing
import os
import resource
import signal
import sys
import time
import traceback
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from _pytest.runner import runtestprotocol
from hypothesis import given, strategies

OPTIONS = ["-qq", "-s", "--assert=plain", "-p", "no:cacheprovider", "-p", "no:xdist"]
_MEMORY = 4 << 30
_SILENCE = 600  # seconds; for a deadlock, which uses no CPU


def _in_fork(work):
    """The last message that ``work(send)`` sent, and its wait status."""
    reader, writer = multiprocessing.Pipe(duplex=False)
    sys.stdout.flush()
    if not (child := os.fork()):
        try:
            os.setsid()
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            for stream in (1, 2):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
            work(writer.send)
        except BaseException:
            writer.send(("error", traceback.format_exc()))
        finally:
            os._exit(0)
    writer.close()
    message, deadline = ("error", "the fork sent nothing"), time.monotonic() + _SILENCE
    try:
        with suppress(EOFError), reader:
            while time.monotonic() < deadline:
                if reader.poll(0.2):
                    message, deadline = reader.recv(), time.monotonic() + _SILENCE
                    if message[0] != "running":
                        break
                elif os.waitid(os.P_PID, child, os.WEXITED | os.WNOHANG | os.WNOWAIT):
                    deadline = min(deadline, time.monotonic() + 0.1)
    finally:
        with suppress(ProcessLookupError):
            os.killpg(child, signal.SIGKILL)  # with any worker that a test started
    status = os.waitpid(child, 0)[1]
    if message[0] == "error":
        raise RuntimeError(message[1])
    return message, status


class _Runner:
    """A pytest plugin that runs the planned tests, and leaves at the first failure."""

    def __init__(self, plan, budget, send):
        self.plan, self.budget, self.send = plan, budget, send

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_makereport(self, item, call):
        expected = (pytest.skip.Exception, pytest.xfail.Exception)
        failed = call.excinfo and not call.excinfo.errisinstance(expected)
        if failed and not item.get_closest_marker("xfail"):
            self._leave("killed", item.nodeid)  # before pytest spends time on a traceback

    def pytest_collectreport(self, report):
        if report.failed:
            self._leave("killed", "import")

    def pytest_runtestloop(self, session):
        items = {item.nodeid: item for item in session.items}
        start = time.process_time()
        for name, seconds in self.plan:
            if time.process_time() - start > self.budget:
                break
            if name in items:
                self.send(("running", name))
                signal.setitimer(signal.ITIMER_PROF, 1 + 5 * seconds)
                if any(report.failed for report in runtestprotocol(items[name], log=False)):
                    self._leave("killed", name)
        self._leave("survived", "")

    def _leave(self, *message):
        self.send(message)
        os._exit(0)


class Trials:
    """Checks that the unmutated code passes, and notes each test's cost and what it reaches."""

    def __init__(self, session, modules):
        self.session = session
        self.killers, self.confirmed = defaultdict(list), set()
        given(strategies.integers(), strategies.floats())(lambda n, x: None)()  # warms its caches
        gc.freeze()
        (outcome, found), _ = _in_fork(lambda send: self._survey(modules, send))
        if outcome != "passed":
            pytest.exit(f"the unmutated code fails {found}", returncode=2)
        self.seconds, self.reached = found

    def _survey(self, modules, send):
        reached, seconds, by_test, failures = set(), {}, {}, []
        for module in modules:
            module.record(reached)
        for item in self.session.items:
            send(("running", item.nodeid))
            reached.clear()
            start = time.process_time()
            reports = runtestprotocol(item, log=False)
            failures += [f"{item.nodeid}\n{r.longreprtext}" for r in reports if r.failed]
            seconds[item.nodeid], by_test[item.nodeid] = time.process_time() - start, set(reached)
        send(("failed", "\n".join(failures)) if failures else ("passed", (seconds, by_test)))

    def run(self, module, mutant, budget):
        """The outcome, and the test that decided it. No test starts after ``budget`` seconds."""
        if mutant.function and module.can_become(ast.parse(mutant.source)):
            outcome, test = self._run(module, mutant, budget)
            if outcome != "survived" or not mutant.is_default:
                return outcome, test
        return self._run(module, replace(mutant, function=""), budget)

    def _run(self, module, mutant, budget):
        path = str(module.path)
        if mutant.function:
            tests = [t for t, lines in self.reached.items() if (path, mutant.statement) in lines]
        else:
            tests = list(self.reached)
        killers = self.killers[path, mutant.function]

        def cost(test):
            """Cheapest first, with a discount for a test that has killed here, or is named so."""
            likely = test in killers or f"test_{module.path.name}::" in test
            elsewhere = not mutant.function and all(p != path for p, _ in self.reached[test])
            return elsewhere, self.seconds[test] / (20 if likely else 1)

        tests.sort(key=cost)
        plan = [(test, self.seconds[test]) for test in tests]

        def patched(send):
            module.become(ast.parse(mutant.source), mutant.function)
            self._follow(plan, budget, send)

        def imported_anew(send):
            module.path.write_text(mutant.source)
            Path(importlib.util.cache_from_source(path)).unlink(missing_ok=True)
            sys.dont_write_bytecode = True
            for name, loaded in list(sys.modules.items()):
                if str(vars(loaded).get("__file__")).startswith(os.getcwd()):
                    del sys.modules[name]
            send(("running", "import"))
            signal.setitimer(signal.ITIMER_PROF, 30)
            files = sorted({test.split("::")[0] for test in tests or self.reached})
            status = pytest.main([*OPTIONS, *files], plugins=[_Runner(plan, budget, send)])
            send(("error", f"pytest ended with {status!r} before it ran a test"))

        (outcome, test), status = _in_fork(patched if mutant.function else imported_anew)
        if not mutant.function:
            module.path.write_text(module.source)
        if outcome == "running":
            stopped = os.WTERMSIG(status) in (signal.SIGPROF, signal.SIGKILL)
            outcome = "timed out" if stopped else "killed"
        if test in self.seconds:
            self._confirm(test)
        if outcome == "killed":
            killers.append(test)
        return outcome, test

    def _follow(self, plan, budget, send):
        runner = _Runner(plan, budget, send)
        self.session.config.pluginmanager.register(runner)
        runner.pytest_runtestloop(self.session)

    def _confirm(self, test):
        """A kill counts only if the test, run alone, passes the unmutated code in time."""
        if test not in self.confirmed:
            plan = [(test, self.seconds[test])]
            (outcome, _), _ = _in_fork(lambda send: self._follow(plan, 1, send))
            if outcome != "survived":
                pytest.exit(f"the unmutated code fails {test} when it runs alone", returncode=2)
            self.confirmed.add(test)
