"""The audit of a long CSV file, against ``numpy.loadtxt`` of the same file.

    python benchmarks/audit_speed.py [ROWS]

Each runs in a fresh process, and is timed in CPU seconds with its imports left out: the best of
three rounds, in which they take turns. The table shows two sizes, for the growth of time and
memory, and two formats: short numbers are the harder case, because loadtxt has less to read and the
audit has as much to compute.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from orbit_oracle import batch

MU = 398600.4415
_TIMED = """
import json, resource, sys, time
{setup}
start = time.process_time()
{work}
seconds = time.process_time() - start
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(json.dumps([seconds, peak if sys.platform == "darwin" else peak * 1024]))
"""


def _write(path: Path, rows: int, form: str) -> None:
    with path.open("w") as stream:
        stream.write("t,x,y,z,vx,vy,vz\n")
        for start in range(0, rows, 50_000):  # A child's peak memory starts from its parent's.
            t = np.arange(start, min(start + 50_000, rows)) * 1.1
            r, v = batch.propagate([6900.1, 120.2, -310.3], [0.11, 5.42, 5.73], t, MU)
            np.savetxt(stream, np.column_stack([t, r, v]), fmt=form, delimiter=",")


def _timed(setup: str, work: str, path: Path) -> list[float]:
    program = _TIMED.format(setup=setup, work=work)
    result = subprocess.run(
        [sys.executable, "-c", program, path], check=True, stdout=subprocess.PIPE, text=True
    )
    return list(json.loads(result.stdout))


def measure(rows: int = 1_000_000, form: str = "%.17g") -> dict[str, float]:
    """CPU seconds of both, their ratio, and the peak resident memory of the audit's process."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "orbit.csv")
        _write(path, rows, form)
        reading = "import numpy", "numpy.loadtxt(sys.argv[1], delimiter=',', skiprows=1)"
        auditing = (
            "from orbit_properties import audit",
            f"report = audit(sys.argv[1], mu={MU}); assert report.passed and report.rows == {rows}",
        )
        rounds = [(_timed(*reading, path), _timed(*auditing, path)) for _ in range(3)]
    loadtxt = min(seconds for (seconds, _), _ in rounds)
    audit = min(seconds for _, (seconds, _) in rounds)
    peak = max(memory for _, (_, memory) in rounds)
    return {
        "rows": rows,
        "audit_seconds": audit,
        "loadtxt_seconds": loadtxt,
        "ratio": audit / loadtxt,
        "peak_memory_bytes": peak,
    }


def main(rows: int = 1_000_000) -> None:
    print("      rows  format  loadtxt s  audit s  ratio  peak MB")
    for size, form in ((rows // 4, "%.17g"), (rows, "%.17g"), (rows, "%.9f")):
        found = measure(size, form)
        print(
            f"{size:10,} {form:>7} {found['loadtxt_seconds']:10.2f} {found['audit_seconds']:8.2f} "
            f"{found['ratio']:6.1f} {found['peak_memory_bytes'] / 1e6:8.0f}",
            flush=True,
        )
    print("Target at 1,000,000 rows: a ratio of at most 15, and under 500 MB.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
