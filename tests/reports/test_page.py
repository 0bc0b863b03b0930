"""The HTML report of a check."""

import math
import sys
from html.parser import HTMLParser

import pytest

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties.cli import main
from support.sound_codes import rounded_solver

MARKUP = "<script>alert(1)</script> $x^{"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


def test_the_page_holds_the_report_fetches_nothing_and_keeps_text_as_text(tmp_path):
    pytest.importorskip("matplotlib")

    def solve(M, e):
        if e == 0:
            raise ValueError(MARKUP)
        return rounded_solver(M, e) + 1e-6 * (e > 1)

    report = op.check(op.KeplerSolver(solve, "both", name=MARKUP, isolate=False), examples=10)
    report.write_html(tmp_path / "page.html")
    page = Page(tmp_path / "page.html")
    assert all(failure.reproducer in page.text for failure in report.failures)
    assert page.text.count(MARKUP) == 3
    assert not {"script", "link", "a"} & {tag for tag, _ in page.tags}
    assert [a["src"][:15] for _, a in page.tags if "src" in a] == ["data:image/png;"]
    cells = [a["class"] for tag, a in page.tags if tag == "td" and "class" in a]
    expected = [bool(report.cell(a, b).failed) for a in report.laws for b in report.regimes]
    assert [shade == "wrong" for shade in cells] == expected


@pytest.mark.parametrize("answer", [math.nan, 1e308])
def test_a_page_is_drawn_for_useless_answers(tmp_path, answer):
    pytest.importorskip("matplotlib")
    subject = op.Propagator(lambda *case: [answer] * 6, isolate=False)
    op.check(subject, examples=1).write_html(tmp_path / "page.html")
    assert "Failed." in Page(tmp_path / "page.html").text


@pytest.mark.parametrize(("e", "x"), [("1e-6", -6), ("0.5", 0), ("2", 0), ("1000001", 6)])
def test_a_state_is_placed_by_its_eccentricity_and_anomaly(e, x):
    r, v = (tuple(map(float, vector)) for vector in oo.state((3, e, 1, 2, 3, "40deg"), 5))
    at = op.ElementConverter(print).place({"r": r, "v": v, "mu": 5.0})
    assert (at.x, at.y) == pytest.approx((x, 40), abs=1e-5)
    assert at.title == ("e < 1" if float(e) < 1 else "e ≥ 1")


def test_without_matplotlib_the_command_says_what_to_install(tmp_path, monkeypatch, capfd):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    assert main(["check", "math:hypot", "--kind=kepler", f"--html={tmp_path}/page.html"]) == 2
    assert "pip install" in capfd.readouterr().err
