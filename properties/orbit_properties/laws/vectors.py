"""Three-vectors of wide numbers."""

from functools import cached_property
from typing import Any

from orbit_properties.running.precision import Wide


class Vector(tuple[Wide, ...]):
    """``a @ b`` is the dot product. A scalar factor goes on the right."""

    def __add__(self, other: Any) -> "Vector":
        return Vector(a + b for a, b in zip(self, other, strict=True))

    def __sub__(self, other: "Vector") -> "Vector":
        return Vector(a - b for a, b in zip(self, other, strict=True))

    def __mul__(self, factor: Wide) -> "Vector":
        return Vector(a * factor for a in self)

    def __neg__(self) -> "Vector":
        return Vector(-a for a in self)

    def __matmul__(self, other: Any) -> Wide:
        return self[0].context.fdot(self, other)

    def cross(self, other: "Vector") -> "Vector":
        return Vector(self[k - 2] * other[k - 1] - self[k - 1] * other[k - 2] for k in range(3))

    @cached_property
    def norm(self) -> Wide:
        return self[0].context.sqrt(self @ self)
