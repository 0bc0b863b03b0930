"""``orbit-oracle vectors NAME``: test vectors for code in any language."""

import argparse
import json
import sys

import orbit_oracle as oo
from orbit_properties.cli import UsageError, outputs
from orbit_properties.core.checkable import count_of_examples
from orbit_properties.core.files import write_whole
from orbit_properties.core.outcomes import SetupError
from orbit_properties.export import document, table
from orbit_properties.kinds.formula.entries import default_examples


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("name", nargs="?", help="a closed form; see `orbit-oracle list`")
    add("-o", "--output", metavar="FILE", help="default: standard output")
    add("--format", choices=("json", "csv"), help="default: csv for a FILE.csv, or else json")
    add("--examples", type=int, metavar="N", help="cases in each regime; default: 2 to 25")
    add("--seed", type=int, metavar="N", default=0, help="default: %(default)s")
    add("--regimes", type=_names, action="extend", metavar="A,B", help="default: all")
    add("--family", action="append", metavar="NAME", help="a potential to use; default: all")
    add("--no-corpus", action="store_true", help="leave out the stored hard cases")
    add("--schema", action="store_true", help="in place of NAME: give the JSON Schema")


def run(arguments: argparse.Namespace) -> int:
    file = arguments.output
    form = arguments.format or ("csv" if (file or "").lower().endswith(".csv") else "json")
    if arguments.schema == (arguments.name is not None):
        raise UsageError("give either a closed form's name (see orbit-oracle list), or --schema")
    if form == "csv" and (arguments.schema or (arguments.json and file is None)):
        raise UsageError(f"{'--schema' if arguments.schema else '--json'} prints JSON, not CSV")
    if file is not None:
        outputs.check_output("--output", file)
    text = document.SCHEMA.read_text("utf-8") if arguments.schema else _vectors(arguments, form)
    if file is None:
        sys.stdout.buffer.write(text.encode())  # As bytes, or Windows would change the line ends.
        sys.stdout.buffer.flush()
        return 0
    write_whole(file, text)
    if arguments.json:
        print(json.dumps({"format": "orbit-oracle file written", "version": 1, "file": file}))
    return 0


def _vectors(arguments: argparse.Namespace, form: str) -> str:
    examples = arguments.examples
    if examples is None:
        examples = default_examples(oo.catalog.get(arguments.name)) // 4 or 1
    try:
        built = document.build(
            arguments.name,
            count_of_examples(examples),
            arguments.seed,
            arguments.regimes,
            arguments.family,
            corpus=not arguments.no_corpus,
        )
    except SetupError as error:
        raise UsageError(str(error)) from None
    return table.as_csv(built) if form == "csv" else document.as_json(built)


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]
