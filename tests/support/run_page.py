"""Run the examples of one Markdown page, in order, in the current folder.

A python block must run, and a pycon block is a doctest. In a console block, each ``$`` line that
calls orbit-oracle or cc must not exit as a wrong call, and must print the lines shown under it,
where ``...`` stands for anything.
"""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

_FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_console(text):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for example in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, _, shown = example.partition("\n")
        if not re.search(r"(^|\| )(orbit-oracle|cc) |^\./", command):
            continue
        result = subprocess.run(
            command, shell=True, capture_output=True, text=True, env=os.environ | {"PATH": path}
        )
        printed = result.stdout + result.stderr
        report = f"$ {command}\nexit code {result.returncode}\n{printed}"
        assert result.returncode in (0, 1) or "error:" in shown, report
        assert "Traceback" not in result.stderr, report
        if shown.strip():
            assert doctest.OutputChecker().check_output(shown, printed, _FLAGS), report


def run_page(page):
    names = {"__name__": "__page__"}
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)
    for language, text in blocks:
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, str(page), 0)
            failed = doctest.DocTestRunner(optionflags=_FLAGS).run(test, clear_globs=False).failed
            assert not failed
            names.update(test.globs)
        elif language == "console":
            run_console(text)


if __name__ == "__main__":
    sys.path.insert(0, "")
    run_page(Path(sys.argv[1]))
