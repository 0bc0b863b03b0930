"""``orbit-oracle eval NAME ARGUMENT=VALUE ...``"""

import argparse
import inspect
import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

import orbit_oracle as oo
from orbit_oracle._for_suite import domains_of, show
from orbit_properties.cli import UsageError

_VERSION = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", help="a closed form; see `orbit-oracle list`")
    parser.add_argument(
        "values",
        nargs="*",
        metavar="ARGUMENT=VALUE",
        help="exact as spelled: e=0.5, M=30deg, M=pi/2, r=1,0,0, potential=yukawa:k=1,rho=5",
    )
    parser.add_argument("--digits", type=int, default=30, help="significant digits (default 30)")
    parser.add_argument("--engine", choices=("arb", "mpmath"), help="default: arb, if installed")


def run(arguments: argparse.Namespace) -> int:
    entry = oo.catalog.get(arguments.name)
    inputs = _bind(entry, arguments.values)
    result = entry.function(**inputs, digits=arguments.digits, engine=arguments.engine)
    if arguments.json:
        document = {
            "format": "orbit-oracle eval",
            "version": _VERSION,
            "name": entry.name,
            "inputs": inputs,
            "digits": arguments.digits,
            "proved": all(value.proved for value in _values(result)),
            "value": _as_json(result, str),
            "float64": _as_json(result, _finite_float),
        }
        print(json.dumps(document, indent=2))
    else:
        print("\n".join(_lines(result, "")))
    return 0


def _bind(entry: oo.catalog.Entry, words: Sequence[str]) -> dict[str, Any]:
    usage = " ".join([entry.name, *(f"{name}=..." for name in entry.arguments)])
    given: dict[str, Any] = {}
    for word in words:
        name, equals, text = word.partition("=")
        if not equals:
            raise UsageError(f"{show(word)} is not of the form ARGUMENT=VALUE; usage: {usage}")
        # A start may be written r= or r0=, whichever of them the function uses.
        spellings = (name, f"{name}0", name.removesuffix("0"))
        name = next((known for known in spellings if known in entry.arguments), name)
        if name in given:
            raise UsageError(f"{show(name)} is given twice")
        given[name] = text
    if "el" in entry.arguments and "el" not in given and given.keys() >= {*oo.Elements._fields}:
        given["el"] = ",".join(given.pop(field) for field in oo.Elements._fields)
    parameters = inspect.signature(entry.function).parameters
    accepted = parameters.keys() - {"digits", "engine"}
    if unknown := [name for name in given if name not in accepted]:
        raise UsageError(f"{entry.name} has no argument {show(unknown[0])}; usage: {usage}")
    needed = [
        name for name in entry.arguments if parameters[name].default is inspect.Parameter.empty
    ]
    if missing := [name for name in needed if name not in given]:
        raise UsageError(f"{', '.join(missing)} must be given; usage: {usage}")
    for name, domain in domains_of(entry).items():
        if domain.shape in ("vector", "elements"):
            given[name] = given[name].strip("()[] ").split(",")
    return given


def _values(result: Any) -> Iterator[oo.Value]:
    if isinstance(result, oo.Value):
        yield result
    elif isinstance(result, tuple):
        for item in result:
            yield from _values(item)


def _finite_float(value: oo.Value) -> float | None:
    return float(value) if math.isfinite(float(value)) else None


def _as_json(result: Any, convert: Any) -> Any:
    if hasattr(result, "_asdict"):
        return {name: _as_json(item, convert) for name, item in result._asdict().items()}
    if isinstance(result, tuple):
        return [_as_json(item, convert) for item in result]
    return convert(result) if isinstance(result, oo.Value) else result


def _lines(result: Any, label: str) -> Iterator[str]:
    if hasattr(result, "_asdict"):
        for name, item in result._asdict().items():
            yield from _lines(item, f"{label}.{name}" if label else name)
    elif isinstance(result, tuple) and any(isinstance(item, tuple) for item in result):
        for index, item in enumerate(result):
            yield from _lines(item, f"{label}[{index}]")
    else:
        items = result if isinstance(result, tuple) else (result,)
        text = ", ".join("none" if item is None else str(item) for item in items) or "none"
        yield f"{label} = {text}" if label else text
