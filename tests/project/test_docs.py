"""Every example in the README and the manual runs, and every link between them leads somewhere."""

import importlib
import re
import shutil
from pathlib import Path

import pytest

from orbit_properties.engine import planning
from orbit_properties.kinds.base import Subject
from support.run_page import forget_local_modules, run_page

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
# The examples of a generated page are docstrings, which run as doctests.
WRITTEN = [page for page in PAGES if "`make docs` generates" not in page.read_text("utf-8")]


def by_page(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture
def short_checks(monkeypatch):
    """A check that names no count gets a sixteenth of the usual one, and none starts a worker.

    The tutorial's runs of pytest are other processes, with all the defaults.
    """
    configure = Subject._configure

    def configure_with_fewer_cases(subject, changes):
        configure(subject, changes)
        subject.examples = max(subject.examples // 16, 1)
        subject.isolate = False

    monkeypatch.setattr(Subject, "_configure", configure_with_fewer_cases)
    monkeypatch.setattr(planning.Plan, "affordable", lambda plan, cost: plan.subject.examples)


@pytest.fixture
def generator(monkeypatch):
    monkeypatch.syspath_prepend(DOCS)
    return importlib.import_module


@by_page(WRITTEN)
@pytest.mark.usefixtures("short_checks")
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    try:
        run_page(page)
    finally:
        forget_local_modules()


@by_page(PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_index_lists_every_page():
    listed = re.findall(r"\]\((\S+\.md)\)", (DOCS / "index.md").read_text(encoding="utf-8"))
    assert sorted(DOCS / name for name in [*listed, "index.md"]) == PAGES[2:]


def test_the_generated_pages_are_current(generator):
    pages = {"formulas.md": generator("generate_formulas").page}
    for name, page in (pages | generator("generate_interface").PAGES).items():
        assert (DOCS / "reference" / name).read_text("utf-8") == page(), "run `make docs`"


@pytest.mark.parametrize(
    ("plain", "typeset"),
    [
        ("V(r) + h^2 / 2 r^2", r"$V (r) + \frac{h^{2}}{2 r^{2}}$"),
        ("T = mu / (-2 e)^(3/2)", r"$T = \frac{\mu}{(- 2 e)^{3 / 2}}$"),
        ("sqrt((1 + e) / (1 - e)) x", r"$\sqrt{\frac{1 + e}{1 - e}} x$"),
        ("|r x v| / 2", r"$\frac{\left| r \times v \right|}{2}$"),
        ("t = int dr / r0", r"$t = \int \frac{dr}{r_{0}}$"),
        ("a conic, solved for a", "a conic, solved for $a$"),
    ],
)
def test_a_formula_keeps_its_meaning_when_typeset(generator, plain, typeset):
    assert generator("typesetting").typeset(plain) == typeset
