"""``orbit-oracle audit``: exit codes, JSON, the page and standard input."""

import json
import re
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import pytest

from orbit_properties.cli import main
from support.trajectories import MU, NAMES, PLANTED, ROWS, npy, table


@pytest.fixture
def run(tmp_path, capsys):
    def run(text, *words):
        path = tmp_path / "run.csv"
        path.write_text(text)
        return main(["audit", str(path), *map(str, words)]), *capsys.readouterr()

    return run


def test_exit_codes(run):
    code, out, _ = run(table(ROWS), "--mu", MU)
    assert (code, "PASSED" in out) == (0, True)
    code, out, _ = run(table(), "--mu", MU)
    assert (code, "FAILED" in out, "line 10" in out) == (1, True, True)
    assert run(table(), "--mu", MU, "--atol", 0.004)[0] == 0
    code, out, err = run(table() + "1,2\n")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert "run.csv: line 14" in err
    assert main(["audit", "no such file"]) == 2


def shape(value):
    if isinstance(value, dict):
        return {key: shape(member) for key, member in value.items()}
    return [shape(member) for member in value[:1]] if isinstance(value, list) else type(value)


def test_json_keeps_every_field_of_version_1(run):
    document = json.loads(run(table(), "--mu", MU, "--json")[1])
    assert (document["passed"], document["rows"]) == (False, 12)
    assert document["max_position_error"] == pytest.approx(PLANTED)
    stored = json.loads(Path(__file__).with_name("audit-v1.json").read_text())
    assert shape(stored).items() <= shape(document).items()
    assert document["version"] == stored["version"] == 1


def test_json_stays_json_when_nothing_is_finite(run):
    code, out, _ = run(table(ROWS * float("nan")), "--json")
    assert (code, json.loads(out)["max_position_error"]) == (1, None)


@pytest.mark.parametrize("content", [table(ROWS).encode("utf-16"), npy(ROWS)], ids=["text", "npy"])
def test_standard_input(content):
    command = [sys.executable, "-m", "orbit_properties", "audit", "-", "--json"]
    result = subprocess.run(command, input=content, capture_output=True, check=True)
    assert (json.loads(result.stdout)["rows"], result.stderr) == (12, b"")


def test_the_page_is_self_contained_and_keeps_text_as_text(run, tmp_path):
    pytest.importorskip("matplotlib")
    header = ["t <script>alert(1)</script>\x1b", *NAMES[1:]]
    code, out, _ = run(table(header=header), "--mu", MU, "--html", tmp_path / "page.html")
    assert (code, "\x1b" in out) == (1, False)
    tags, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(page := (tmp_path / "page.html").read_text())
    assert not {"script", "link"} & {tag for tag, _ in tags}
    assert [found["src"][:14] for _, found in tags if "src" in found] == ["data:image/png"]
    assert "&lt;script&gt;" in page


def test_the_page_gives_the_exact_state_beside_a_wild_row(run, tmp_path):
    pytest.importorskip("matplotlib")
    rows = ROWS.copy()
    rows[8, 1], rows[[3, -1], 2] = 1e30, float("nan")
    assert run(table(rows), "--mu", MU, "--html", tmp_path / "page.html")[0] == 1
    cells = re.search(r"<td>x</td>" + "<td>(.*?)</td>" * 3, (tmp_path / "page.html").read_text())
    assert list(map(float, cells.groups())) == pytest.approx([ROWS[0, 1], 1e30, ROWS[8, 1]], 1e-12)


def test_the_page_never_replaces_the_trajectory(run, tmp_path):
    assert run(table(), "--html", tmp_path / "run.csv")[0] == 2
    assert (tmp_path / "run.csv").read_text() == table()


def test_the_page_says_which_extra_it_needs(run, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    code, _, err = run(table(), "--html", tmp_path / "page.html")
    assert (code, "orbit-oracle[html]" in err) == (2, True)
