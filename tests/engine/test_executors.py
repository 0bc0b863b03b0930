"""A check spread over an executor gives the serial verdicts, and can be interrupted."""

import contextlib
import math
import os
import signal
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.engine.campaign import Campaign
from orbit_properties.engine.drawing import draw


@contextlib.contextmanager
def dask_on_loopback():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        cluster.get_client() as client,
    ):
        yield client.get_executor(pure=False)


POOLS = {
    "threads": lambda: ThreadPoolExecutor(2),
    "spawn": lambda: ProcessPoolExecutor(2, get_context("spawn")),
    "dask": dask_on_loopback,
}


def is_alive(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


@pytest.mark.parametrize("pool", POOLS)
def test_an_executor_gives_the_same_report(pool):
    subject = op.KeplerSolver(lambda M, e: float(oo.eccentric_anomaly(M, e)) if e else math.nan)
    laws = subject.laws()
    with POOLS[pool]() as executor:
        spread = op.check(subject, examples=30, seed=5, laws=laws, executor=executor)
    serial = op.check(subject, examples=30, seed=5, laws=laws)
    assert serial.failures
    assert (spread.samples, spread.failures) == (serial.samples, serial.failures)
    assert serial.samples != op.check(subject, examples=30, seed=6, laws=laws).samples


@pytest.mark.parametrize("pool", POOLS)
def test_an_interrupt_keeps_the_results_and_leaves_no_worker(pool, tmp_path, monkeypatch):
    engine, folder = os.getpid(), str(tmp_path)
    drawn = draw(op.KeplerSolver(print), "many_revolutions", 0, range(64, 65))
    late = drawn.case(0).inputs["M"]

    keep = Campaign._keep
    monkeypatch.setattr(Campaign, "_keep", lambda *x: (keep(*x), (tmp_path / "kept").touch()))

    def solve(M, e):
        open(f"{folder}/{os.getpid()}.pid", "w").close()
        if late == M:
            while not os.path.exists(f"{folder}/kept"):  # A result may still be on its way.
                time.sleep(0.01)
            with contextlib.suppress(FileExistsError):
                os.mkdir(f"{folder}/interrupted")
                os.kill(engine, signal.SIGINT)
            time.sleep(0.2)
        return float(oo.eccentric_anomaly(M, e))

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with POOLS[pool]() as executor:
            report = op.check(op.KeplerSolver(solve, timeout=60), examples=70, executor=executor)
            workers = [int(file.stem) for file in tmp_path.glob("*.pid")]
            assert workers
            for _ in range(300 if pool == "dask" else 0):  # Dask does not wait for what it cancels.
                time.sleep(0.1 * any(map(is_alive, workers)))
            assert not any(map(is_alive, workers))
    finally:
        signal.signal(signal.SIGINT, usual)
    assert (report.interrupted, report.passed) == (True, False)
    assert report.judged > 40
