"""Inputs on which real codes have failed. They run before any drawn case.

Each kind of subject has a file ``hard_cases/<kind>.json``, with its numbers in hexadecimal.
"""

import json
from functools import cache
from pathlib import Path

from orbit_properties.core.cases import Case


@cache
def hard_cases(kind: str) -> tuple[Case, ...]:
    file = Path(__file__).with_name("hard_cases") / f"{kind}.json"
    if not file.exists():
        return ()
    return tuple(map(Case.from_json, json.loads(file.read_text("utf-8"))["cases"]))
