"""``orbit-oracle check``: run the laws on an orbit code."""

import argparse
import json
import os
import sys
from typing import Any

from orbit_properties.calling.importing import import_line
from orbit_properties.calling.program import Program
from orbit_properties.cli import UsageError, outputs, targets
from orbit_properties.core.outcomes import SetupError
from orbit_properties.engine.planning import DEFAULT_SEED
from orbit_properties.engine.running import check
from orbit_properties.kinds import all_kinds
from orbit_properties.kinds.base import Options, Subject
from orbit_properties.reports.report import Report
from orbit_properties.reports.terminal import render


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("target", nargs="?", help="an adapter (see orbit-oracle list), file.py:name or module:name")
    add("--exec", metavar="COMMAND", help="in place of a target, a program in any language")
    add("--kind", choices=list(all_kinds()), help="what the function is; a subject needs none")
    add("--examples", type=int, metavar="N", help="cases in each regime; default: by speed")
    add("--seconds", type=float, help="draw cases until this time is up")
    add("--jobs", type=int, metavar="N", help="processes that judge; default: one for each core")
    add("--seed", type=int, metavar="N", default=DEFAULT_SEED, help="default: %(default)s")
    names: dict[str, Any] = {"type": _names, "action": "extend", "metavar": "A,B"}
    add("--laws", **names, help="default: all that apply")
    add("--regimes", **names, help="default: all that the subject claims")
    add("--no-corpus", action="store_true", help="leave out the stored hard cases")
    add("--tolerance", type=_tolerance, help="the largest score that passes, or strict (32)")
    add("--fail-on", choices=["imprecise", "wrong"], help="the mildest fault that fails the check")
    add("--rtol", type=float, help="the relative error that the code aims for, if not its eps")
    add("--dtype", choices=["float32", "float64", "longdouble"], help="default: float64")
    add("--digits", type=int, metavar="N", help="digits claimed; over 16, inputs are mpmath's")
    add("--timeout", type=float, metavar="SECONDS", help="for one call; default: 5")
    add("--vectorized", action="store_true", default=None, help="the code takes arrays only")
    add("--stepwise", action="store_true", default=None, help="keep a propagator's flights short")
    add("--no-isolate", dest="isolate", action="store_false", default=None, help="use no worker")
    add("--verbose", action="store_true", help="print every fault in full, and the table of laws")
    add("--html", metavar="PAGE", help="also write a self-contained page with plots")
    add("--save-baseline", metavar="FILE", help="store every case and its scores")
    add("--baseline", metavar="FILE", help="replay these cases only; fail if accuracy got worse")
    for name, kind in all_kinds().items():
        kind.add_arguments(parser.add_argument_group(f"options of --kind {name}"))


def run(arguments: argparse.Namespace) -> int:
    if (arguments.target is None) == (arguments.exec is None):
        raise UsageError("name one thing to check: a target, or a program with --exec")
    source = arguments.exec or (arguments.target or "").rpartition(":")[0]
    if arguments.html:
        outputs.check_page(arguments.html, source, arguments.baseline, arguments.save_baseline)
    if arguments.save_baseline:
        outputs.check_output("--save-baseline", arguments.save_baseline, source)
    try:
        with targets.stdout_to_stderr():
            report = check(
                _subject(arguments),
                examples=arguments.examples,
                seed=arguments.seed,
                laws=arguments.laws,
                corpus=not arguments.no_corpus,
                baseline=arguments.baseline,
                jobs=arguments.jobs,
                seconds=arguments.seconds,
            )
    except SetupError as error:
        raise UsageError(str(error)) from None
    if arguments.json:
        print(json.dumps(report.to_dict(), indent=2, allow_nan=False))
    else:
        colour = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
        text = render(report, colour, arguments.verbose)
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, "backslashreplace").decode(encoding))
    if arguments.html:
        report.write_html(arguments.html)
    if arguments.save_baseline:
        _save_baseline(report, arguments.save_baseline)
    return 130 if report.interrupted else 0 if report.passed else 1


def _save_baseline(report: Report, file: str) -> None:
    """A replay that failed leaves the old baseline in force."""
    if report.passed or (report.failures and not report.baseline and not report.interrupted):
        try:
            report.save_baseline(file)
        except SetupError as error:
            raise UsageError(str(error)) from None
    else:
        print(f"orbit-oracle: {file} was not written ({report.verdict})", file=sys.stderr)


def _subject(arguments: argparse.Namespace) -> Subject:
    target, kinds = arguments.target or arguments.exec, all_kinds()
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    found: Any = targets.find(target) if arguments.exec is None else Program(arguments.exec)
    is_subject = isinstance(found, Subject)
    if is_subject and arguments.kind not in (None, found.kind):
        raise UsageError(f"{target} is of kind {found.kind}, not {arguments.kind}")
    if not is_subject and not arguments.kind:
        raise UsageError(f"say what {target} is, with --kind {' or '.join(kinds)}")
    own = [] if is_subject else _own_options(kinds[arguments.kind])
    for kind in kinds.values():
        for name in _own_options(kind):
            if name in given and name not in own:
                what = "a ready-made subject" if is_subject else f"--kind {arguments.kind}"
                raise UsageError(f"--{name.replace('_', '-')} does not apply to {what}")
    shared: Any = {name: given[name] for name in Options.__annotations__ if name in given}
    if is_subject:
        return found.with_options(**shared)  # type: ignore[no-any-return]
    subject = kinds[arguments.kind].from_arguments(found, {n: given[n] for n in own if n in given})
    if arguments.exec is None:
        subject.fn_origin = import_line(target), target.rpartition(":")[2]
    return subject.with_options(name=target, **shared)


def _own_options(kind: type[Subject]) -> list[str]:
    parser = argparse.ArgumentParser(add_help=False)
    kind.add_arguments(parser)
    return list(vars(parser.parse_args([])))


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _tolerance(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
