"""Draw the manual's pictures, from real checks. It needs the html extra."""

import base64
import math
import re
import runpy
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import orbit_oracle as oo
import orbit_properties as op

_PICTURES = Path(__file__).with_name("pictures")
_EXAMPLES = Path(__file__).parents[1] / "examples"


def _example(file: str, name: str):
    return runpy.run_path(str(_EXAMPLES / file))[name]


def copy_from_report(subject, examples: int, caption: str, file: str) -> None:
    """Keep the picture whose caption starts so, from the page that --html writes."""
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "report.html")
        op.check(subject.with_options(isolate=False), examples=examples).write_html(page)
        pictures = re.findall(r'alt="([^"]*)" src="[^,]*,([^"]*)"', page.read_text("utf-8"))
    found = [data for text, data in pictures if text.startswith(caption)]
    if not found:
        raise LookupError(f"no caption starts with {caption!r}: {[x[:40] for x, _ in pictures]}")
    (_PICTURES / file).write_bytes(base64.b64decode(found[0]))


def draw_scores() -> None:
    """The worked example of explanation/scores.md. Each mark's verdict is the suite's own."""
    e, error = 0.999999, 1e-10
    subject = op.KeplerSolver(lambda M, e: float(oo.eccentric_anomaly(M, e)) + error, isolate=False)
    M = np.logspace(-12, 0, 25)
    E = oo.batch.eccentric_anomaly(M, e)
    unit = math.ulp(1) * ((math.pi + e * np.sin(E)) / (1 - e * np.cos(E)) + math.pi)
    passes = np.array([_passes(subject, M=x, e=e) for x in M.tolist()])
    bar, errors = subject.tolerance * unit, np.full_like(M, error)

    figure = Figure(figsize=(7.5, 4.2), layout="constrained")
    axes = figure.subplots()
    axes.fill_between(M, bar, 1, color="#fdeaea")
    axes.loglog(M, bar, color="#b3261e", label="the tolerance: a score of 10,000")
    axes.loglog(M, unit, color="#1f5fa8", label="what rounding explains: a score of 1")
    axes.plot(M[passes], errors[passes], "o", color="#14532d", label="an error of 1e-10 passes")
    axes.plot(M[~passes], errors[~passes], "X", color="#b3261e", label="the same error fails")
    for name, x in (("A", 1e-9), ("B", 1.0)):
        axes.annotate(name, (x, error), (0, 9), textcoords="offset points", ha="center", size=13)
    axes.set(xlabel="mean anomaly M", ylabel="error in E (radians)", ylim=(1e-16, 1e-4))
    axes.set(title=f"Kepler's equation at e = {e}")
    axes.legend(loc="lower left")
    figure.savefig(_PICTURES / "scores.png", dpi=150, metadata={"Software": None})


def _passes(subject, **case) -> bool:
    try:
        op.laws.agrees_with_oracle(subject, **case)
    except AssertionError:
        return False
    return True


if __name__ == "__main__":
    draw_scores()
    newton = op.KeplerSolver(_example("textbook_newton.py", "solve"))
    copy_from_report(newton, 2000, "Each mark is one case", "newton.png")
    copy_from_report(_example("leapfrog.py", "subject"), 1, "Convergence", "convergence.png")
    rk4 = op.ODESolver(_example("rk4.py", "rk4"), order=4)
    copy_from_report(rk4, 1, "Work", "work-precision.png")
