"""Run the examples of one Markdown page, in order, in the current folder.

A python block must run, unless its first line names a file, as "# solver.py" does: then it is
saved. A pycon block is a doctest. In a console block, each ``$`` line must succeed or be shown to
fail. It must print the lines shown under it, where ``...`` stands for anything.
"""

import contextlib
import doctest
import io
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from orbit_properties import cli

_FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def forget_local_modules():
    """As a new process would, since a page may change a file between two commands."""
    here = os.getcwd()
    for name, module in list(sys.modules.items()):
        origin = getattr(getattr(module, "__spec__", None), "origin", None) or ""
        if origin.startswith(here) or name.partition(".")[0] == "examples":
            del sys.modules[name]


def run_command(command):
    """Our own command runs in this process, which saves its start-up."""
    program, *words = shlex.split(command)
    if program == "orbit-oracle":
        forget_local_modules()
        printed = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True)
        with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
            return cli.main(words), printed.buffer.getvalue().decode()
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    result = subprocess.run(
        command, shell=True, capture_output=True, text=True, env=os.environ | {"PATH": path}
    )
    return result.returncode, result.stdout + result.stderr


def run_console(text):
    for example in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, _, shown = example.partition("\n")
        code, printed = run_command(command)
        report = f"$ {command}\nexit code {code}\n{printed}"
        assert code == 0 or (code == 1 and "failed" in shown.lower()) or "error:" in shown, report
        if shown.strip():
            assert doctest.OutputChecker().check_output(shown, printed, _FLAGS), report


def run_page(page):
    names = {"__name__": "__page__"}
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    for language, text in blocks:
        if language == "python" and (file := re.match(r"# (\w+\.py)\n", text)):
            Path(file[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            runner, report = doctest.DocTestRunner(verbose=False, optionflags=_FLAGS), []
            result = runner.run(test, out=report.append, clear_globs=False)
            assert not result.failed, "".join(report)
            names.update(test.globs)
        elif language == "console":
            run_console(text)
