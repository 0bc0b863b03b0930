"""The ``orbit-oracle`` command.

Each command is a module here with ``add_arguments(parser)`` and ``run(arguments) -> exit code``.
Only the chosen one is imported, so ``eval`` does not wait for Hypothesis to load.
"""

import argparse
import errno
import importlib
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import orbit_oracle

_COMMANDS = {
    "list": "show the catalog of closed forms and the bundled adapters",
    "eval": "evaluate a closed form to any number of digits",
    "check": "check an orbit code against the oracle and the laws of motion",
    "audit": "compare a trajectory file with the exact motion",
    "vectors": "export test vectors for a closed form",
}


class UsageError(ValueError):
    """The call or its input was wrong: one line on stderr, and exit code 2."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def _run(words: Sequence[str]) -> int:
    if words and words[0] in _COMMANDS:
        command = importlib.import_module(f"{__name__}.{words[0]}_command")
        parser = _Parser(
            prog=f"orbit-oracle {words[0]}", description=_COMMANDS[words[0]], allow_abbrev=False
        )
        command.add_arguments(parser)
        parser.add_argument("--json", action="store_true", help="print one JSON document")
        return int(command.run(parser.parse_intermixed_args(words[1:])))
    parser = _Parser(
        prog="orbit-oracle",
        description="What orbital motion exactly is, and whether an orbit code agrees.",
        epilog="Exit codes: 0 passed, 1 the code or file under test failed, 2 the call was wrong.",
    )
    parser.add_argument("--version", action="version", version=orbit_oracle.__version__)
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        commands.add_parser(name, help=summary)
    parser.parse_args(words)
    parser.error("the command must come first")


def _has_reader_left(error: Exception) -> bool:
    """As `head` does. Windows calls that an invalid argument."""
    is_invalid = isinstance(error, OSError) and (error.errno, error.filename) == (
        errno.EINVAL,
        None,
    )
    return isinstance(error, BrokenPipeError) or (is_invalid and sys.platform == "win32")


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Not every console can show π.
    try:
        return _run(sys.argv[1:] if argv is None else argv)
    except (UsageError, orbit_oracle.OracleError, OSError) as error:
        if _has_reader_left(error):
            # Python would complain again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        print("orbit-oracle: error:", " ".join(str(error).split()), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("orbit-oracle: interrupted", file=sys.stderr)
        return 130
