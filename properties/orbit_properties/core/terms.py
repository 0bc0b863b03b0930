"""What a subject is held to."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from orbit_properties.core.precision import Precision


@dataclass(frozen=True)
class Terms:
    """All that a trial or a law may know of a subject. ``claims`` are particular to its kind."""

    precision: Precision
    tolerance: float
    claims: Mapping[str, Any]
