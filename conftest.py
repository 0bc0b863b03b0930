"""Settings for the project's own tests."""

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "project",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("project")


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "checks(*names): the test checks these catalog entries by a second route"
    )


@pytest.fixture(autouse=True)
def _marked_entries_are_called(request, monkeypatch):
    """Fail a test that claims to check a catalog entry and never calls it."""
    names = {name for mark in request.node.iter_markers("checks") for name in mark.args}
    if not names:
        yield
        return
    from orbit_oracle import catalog

    def watch(name):
        # Reach inside the entry, since tests hold it under many names.
        wrapper = catalog.get(name).function
        cell = wrapper.__closure__[wrapper.__code__.co_freevars.index("function")]
        function = cell.cell_contents

        def watched(*arguments, **options):
            uncalled.discard(name)
            return function(*arguments, **options)

        monkeypatch.setattr(cell, "cell_contents", watched)

    uncalled = set(names)
    for name in names:
        watch(name)
    yield
    assert not uncalled, f"marked as checking {sorted(uncalled)}, which it never called"


@pytest.fixture
def impatient(monkeypatch):
    """For a code whose first call hangs: do not wait for a compiler that it does not have."""
    monkeypatch.setattr("orbit_properties.calling.worker._LEAST_SPARE_SECONDS", 1.0)
