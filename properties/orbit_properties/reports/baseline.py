"""The baseline file: a run's exact inputs, each with the score that each law gave it."""

import json
import math
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import repeat
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeAlias

from orbit_properties.core.cases import Case, spell
from orbit_properties.core.checkable import Checkable
from orbit_properties.core.outcomes import Outcome, SetupError
from orbit_properties.core.sample import Sample

_FORMAT, _VERSION = "orbit-oracle baseline", 1
_MOST_BYTES = 1 << 28
_TOO_LARGE = "the baseline would be larger than 256 MiB: check fewer cases"

Result: TypeAlias = float | Outcome  # A score, or the outcome where there is no finite one.
Key: TypeAlias = tuple[str, str, str]


class Draws(NamedTuple):
    """Batches and sequences are drawn again. ``failing`` has each law that ran, and its regimes."""

    seed: int
    examples: int
    failing: Mapping[str, list[str]]


@dataclass(frozen=True)
class Baseline:
    """Cases to replay, each naming its laws, and the results that they had."""

    name: str
    subject: Checkable  # With the stored tolerance, unless it was given one.
    cases: tuple[Case, ...]
    results: Mapping[Key, Result]
    company: Draws


def key_of(law: str, case: Case) -> Key:
    return law, case.regime, spell(case.inputs)


def result_of(sample: Sample) -> Result:
    if sample.score is None or math.isinf(sample.score):
        return sample.outcome
    return sample.score


def dumps(subject: Checkable, samples: Iterable[Sample], company: Draws) -> str:
    """The file's text, with one case to a line so that it diffs well."""
    laws = [law.name for law in subject.laws()]
    rows: dict[Key, dict[str, Any]] = {}
    for sample in samples:
        key, result = key_of("", sample.case), result_of(sample)
        if key not in rows:
            if len(rows) > _MOST_BYTES // 100:  # No line is shorter.
                raise SetupError(_TOO_LARGE)
            rows[key] = {**sample.case.to_json(), "scores": [None] * len(laws)}
        written = float(f"{result:.4g}") if isinstance(result, float) else result
        rows[key]["scores"][laws.index(sample.law)] = written
    head = {"format": _FORMAT, "version": _VERSION, "subject": subject.name}
    head |= {"terms": _terms(subject), "laws": laws}
    head |= {"company": company._asdict()} if company.failing else {}
    lines = ",\n".join(json.dumps(row, separators=(",", ":")) for row in rows.values())
    if len(lines) > _MOST_BYTES - (1 << 20):
        raise SetupError(_TOO_LARGE)
    return f'{json.dumps(head)[:-1]}, "cases": [\n{lines}\n]}}\n'


def load(path: str | os.PathLike[str], subject: Checkable) -> Baseline:
    """Read a baseline, and make sure that its scores can be compared with this subject's."""
    name = os.fspath(path)
    try:
        with Path(path).open("rb") as file:
            return _parse(name, _document(file), subject)
    except OSError as error:
        raise SetupError(f"cannot read the baseline {name}: {error.strerror}") from None
    except SetupError as error:
        raise SetupError(f"the baseline {name} cannot be used: {error}") from None


def _terms(subject: Checkable) -> dict[str, Any]:
    """What a score depends on, besides the case and the answer."""
    plain = {k: x for k, x in subject.settings.items() if isinstance(x, str | int | float)}
    eps = subject.precision.math.nstr(subject.precision.eps, 6)
    return {"kind": subject.kind, "eps": eps, "tolerance": subject.tolerance, **plain}


def _document(file: IO[bytes]) -> dict[str, Any]:
    data = bytearray()
    while block := file.read(1 << 20):
        data += block
        if len(data) > _MOST_BYTES:
            raise SetupError("it is larger than 256 MiB")
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise SetupError(f"it is not JSON ({error})") from None
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise SetupError("it was not written by --save-baseline")
    if document.get("version") != _VERSION:
        version = f"{document.get('version')!r:.20}"
        raise SetupError(f"it has format version {version}, which needs a later orbit-oracle")
    return document


def _parse(name: str, document: dict[str, Any], subject: Checkable) -> Baseline:
    terms, laws, rows = (
        _field(document, *wanted) for wanted in (("terms", dict), ("laws", list), ("cases", list))
    )
    tolerance = terms.get("tolerance", subject.tolerance)
    if isinstance(subject.options.get("tolerance", ""), str) and tolerance != subject.tolerance:
        is_named = tolerance == 32 or subject.options.get("tolerance") != "strict"
        subject = subject.with_options(tolerance=tolerance) if is_named else subject
    for term, now in _terms(subject).items():
        if terms.get(term, now) != now:
            raise SetupError(f"it was saved with {term} {terms[term]!r:.40}, and now it is {now!r}")
    subject.laws(map(str, laws))
    cases: list[Case] = []
    results: dict[Key, Result] = {}
    for number, row in enumerate(rows, 1):
        try:
            case, scores = _row(row, laws, subject)
        except (ValueError, OverflowError, RecursionError) as error:
            raise SetupError(f"case {number}: {error}") from None
        cases.append(case)
        results |= {key_of(law, case): result for law, result in scores.items()}
    return Baseline(name, subject, tuple(cases), results, _draws(document))


def _draws(document: dict[str, Any]) -> Draws:
    stored = document.get("company", {"seed": 0, "examples": 0, "failing": {}})
    draws = Draws(*map(_field, repeat(stored), Draws._fields, (int, int, dict)))
    for law in draws.failing:
        _field(draws.failing, law, list)
    return draws


def _row(row: Any, laws: list[str], subject: Checkable) -> tuple[Case, dict[str, Result]]:
    regime, scores = _field(row, "regime", str), _field(row, "scores", list)
    _field(row, "inputs", dict)
    if regime not in subject.all_regimes():
        raise SetupError(f"unknown regime {regime!r:.40}")
    if len(scores) != len(laws):
        raise SetupError(f"it has {len(scores)} scores for {len(laws)} laws")
    results = {law: _result(x) for law, x in zip(laws, scores, strict=True) if x is not None}
    if not results:
        raise SetupError("it has no score")
    return Case(regime, subject.accept(Case.from_json(row).inputs), laws=tuple(results)), results


def _result(written: Any) -> Result:
    if isinstance(written, int | float) and 0 <= written < math.inf:
        return float(written)
    if written in [outcome for outcome in Outcome if outcome is not Outcome.RIGHT]:
        return Outcome(written)
    raise SetupError(f"{written!r:.40} is not a score")


def _field(holder: Any, name: str, kind: type) -> Any:
    if not (isinstance(holder, dict) and isinstance(holder.get(name), kind)):
        raise SetupError(f"{name!r} is missing, or is of the wrong type")
    return holder[name]
