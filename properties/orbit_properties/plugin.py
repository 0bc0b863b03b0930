"""The pytest plugin. Every pytest run loads it, so it imports nothing."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pytest

overrides: dict[str, int] = {}  # From the command line, for every use of ``op.parametrize``.


def pytest_addoption(parser: "pytest.Parser") -> None:
    group = parser.getgroup("orbit-oracle")
    group.addoption("--orbit-examples", type=int, metavar="N", help="cases in each regime")
    group.addoption("--orbit-seed", type=int, metavar="N", help="seed from which cases are drawn")


def pytest_configure(config: "pytest.Config") -> None:
    given = {name: config.getoption(f"--orbit-{name}") for name in ("examples", "seed")}
    overrides.update({name: value for name, value in given.items() if value is not None})
    config.add_cleanup(overrides.clear)
