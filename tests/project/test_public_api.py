"""The names, arguments and flags that users' programs rely on.

After adding to them, run this file to write public_api.txt again. Remove or change none.
"""

import argparse
import dataclasses
import importlib
import inspect
from pathlib import Path

import orbit_oracle as oo
import orbit_properties as op
from orbit_properties import cli
from orbit_properties.auditing.report import AuditReport
from orbit_properties.kinds import all_laws
from orbit_properties.kinds.base import Options
from orbit_properties.reports.findings import Change, Failure, Fate
from orbit_properties.reports.report import Report

PINNED = Path(__file__).with_name("public_api.txt")
MODULES = [oo, oo.batch, oo.catalog, oo.constants, oo.potentials]
MODULES += [op, op.adapters, op.laws, op.strategies]
MEMBERS = {
    oo.Value: "digits lower proved upper",
    oo.CentralOrbit: "state",
    op.Propagator: "laws with_options",
    op.Integrator: "measured_order",
    op.ODESolver: "measured_order",
    Report: "passed verdict counts known failures interrupted changes "
    "to_dict save_baseline write_html notes examples seed cases fates to_text",
    Failure: "law regime inputs score reproducer "
    "outcome digits_lost got expected laws regimes note severity where hint",
    Change: "law regime worse before after",
    Fate: "status severity outcome where",
    AuditReport: "passed rows mu max_position_error max_velocity_error to_dict write_html",
}


def signature(thing):
    """Names, order, kinds and defaults, with no annotations."""
    whole = inspect.signature(thing)
    bare = [parameter.replace(annotation=whole.empty) for parameter in whole.parameters.values()]
    return str(whole.replace(parameters=bare, return_annotation=whole.empty))


def describe(thing):
    if inspect.isclass(thing) and issubclass(thing, BaseException):
        return f" < {', '.join(base.__name__ for base in thing.__bases__)}"
    if thing is op.Outcome:
        return f" = {', '.join(f'{outcome.name}: {outcome}' for outcome in thing)}"
    if thing is oo.catalog.Entry:
        return f": {' '.join(f.name for f in dataclasses.fields(thing) if f.name[0] != '_')}"
    made_by_the_oracle = (oo.Value, oo.constants.Constant, oo.potentials.Potential)
    if inspect.isfunction(thing) or (inspect.isclass(thing) and thing not in made_by_the_oracle):
        return signature(thing)
    return ""


def public_api():
    for module in MODULES:
        for name in sorted(module.__all__):
            yield f"{module.__name__}.{name}{describe(getattr(module, name))}"
    for owner, names in MEMBERS.items():
        for name in names.split():
            assert hasattr(owner, name) or name in owner.__dataclass_fields__, name
            yield f"{owner.__name__}.{name}{describe(getattr(owner, name, None))}"
    yield from (f"option {name}" for name in Options.__annotations__)
    yield from (f"law {name}" for name in sorted(all_laws()))
    yield from (f"adapter {name} {kind}" for name, kind, _ in op.adapters.listing())
    for subject in (op.Propagator, op.KeplerSolver, op.ElementConverter, op.Integrator, op.NBody):
        yield from (f"regime {subject.kind} {name}" for name in subject(print).all_regimes())
    yield from (f"regime ode {name}" for name in op.ODESolver(print).all_regimes())
    yield from (f"regime lambert {name}" for name in op.LambertSolver(print).all_regimes())
    for command in cli._COMMANDS:
        parser = argparse.ArgumentParser(add_help=False)
        importlib.import_module(f"{cli.__name__}.{command}_command").add_arguments(parser)
        yield from (f"flag {command} {flag}" for flag in sorted(parser._option_string_actions))


def test_the_public_interface_is_the_pinned_one():
    assert list(public_api()) == PINNED.read_text("utf-8").splitlines()


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in public_api()), "utf-8")
