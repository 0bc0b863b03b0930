"""``orbit-oracle list [TEXT]``"""

import argparse
import json

import orbit_oracle as oo
from orbit_properties import adapters

_VERSION = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "text", nargs="?", default="", help="show only names that hold this text, and in full"
    )


def run(arguments: argparse.Namespace) -> int:
    text = arguments.text.lower()
    entries = [entry for entry in oo.catalog.entries() if text in entry.name]
    bundled = [adapter for adapter in adapters.listing() if text in adapter[0]]
    if arguments.json:
        fields = ("name", "arguments", "domain", "formula", "summary")
        document = {
            "format": "orbit-oracle list",
            "version": _VERSION,
            "catalog": [{field: getattr(entry, field) for field in fields} for entry in entries],
            "adapters": [dict(zip(("name", "kind", "summary"), a, strict=True)) for a in bundled],
        }
        print(json.dumps(document, indent=2))
        return 0
    if entries:
        print("Closed forms, for `orbit-oracle eval NAME ARGUMENT=VALUE ...`:")
    for entry in entries:
        print(f"  {entry.name}({', '.join(entry.arguments)})\n      {entry.summary}")
        if text:
            print(f"      {entry.formula}\n      Domain: {entry.domain}")
    if bundled:
        print("Adapters, for `orbit-oracle check NAME`:")
    width = max((len(name) for name, _, _ in bundled), default=0)
    for name, kind, summary in bundled:
        print(f"  {name:{width}}  {kind:10}  {summary}")
    if not entries and not bundled:
        print(f"No closed form or adapter has {arguments.text!r} in its name.")
    return 0
