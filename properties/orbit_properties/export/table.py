"""Test vectors as CSV: a row for each case, and a column for each path into its JSON form."""

import csv
import io
import json
from collections.abc import Iterator
from typing import Any


def as_csv(document: dict[str, Any]) -> str:
    first = {"version": document["version"], "name": document["name"]}
    rows = [dict(_cells(first | case, "")) for case in document["cases"]]
    # A quantity may be missing from some cases. The fullest of them gives the order.
    fullest_first = sorted(rows, key=len, reverse=True)
    columns = dict.fromkeys([*first, *(column for row in fullest_first for column in row)])
    text = io.StringIO()
    writer = csv.DictWriter(text, list(columns), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _cells(value: Any, path: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict | list):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _cells(part, f"{path}.{key}" if path else str(key))
    elif value is not None:
        yield path, value if isinstance(value, str) else json.dumps(value)
