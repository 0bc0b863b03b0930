"""Running the product in a fresh interpreter, as a user does."""

import subprocess
import sys
import textwrap


def python(folder, *words):
    command = [sys.executable, *words]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)


def check(folder, *words):
    return python(folder, "-m", "orbit_properties", "check", *words)


def pytest_in(folder, source, *words):
    (folder / "test_user.py").write_text(textwrap.dedent(source))
    return python(folder, "-m", "pytest", "-q", "-p", "no:hypothesispytest", *words)
