"""3-vectors: of any kind of number, and as float arrays with the component first."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from orbit_properties.core.precision import Number

Floats = NDArray[np.float64]


class Vector(tuple[Number, ...]):
    """``a @ b`` is the dot product. A scalar factor goes on the right."""

    def __add__(self, other: Any) -> "Vector":
        return Vector(a + b for a, b in zip(self, other, strict=True))

    def __sub__(self, other: "Vector") -> "Vector":
        return Vector(a - b for a, b in zip(self, other, strict=True))

    def __mul__(self, factor: Number) -> "Vector":
        return Vector(a * factor for a in self)

    def __neg__(self) -> "Vector":
        return Vector(-a for a in self)

    def __matmul__(self, other: Any) -> Number:
        return self[0] * other[0] + self[1] * other[1] + self[2] * other[2]

    def cross(self, other: "Vector") -> "Vector":
        return Vector(self[k - 2] * other[k - 1] - self[k - 1] * other[k - 2] for k in range(3))

    @cached_property
    def norm(self) -> Number:
        return (self @ self) ** 0.5


def dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(a[0] * b[0] + a[1] * b[1] + a[2] * b[2])


def norm(a: Floats) -> Floats:
    return np.asarray(np.sqrt(dot(a, a)))


def cross(a: Floats, b: Floats) -> Floats:
    return np.array(
        [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
    )


def unit(a: Floats, otherwise: Floats) -> Floats:
    size = norm(a)
    return np.where(size > 0, a / size, otherwise)


def plane_normal(state: Floats) -> Floats:
    """The unit normal to the orbit of one state. On a radial orbit, any normal to its line."""
    r, v = state[:3], state[3:]
    normal = cross(r, v)
    if not norm(normal) > 1e-12 * norm(r) * norm(v):
        normal = cross(r, np.eye(3)[np.argmin(np.abs(r))])
    return unit(normal, np.eye(3)[2])


def axes(first: Floats, normal: Floats) -> Floats:
    """For each unit vector in the plane: itself, the one a quarter turn ahead, and the normal."""
    normals = np.broadcast_to(normal[:, None], first.shape)
    return np.array([first, cross(normals, first), normals])


def along(directions: Floats, vectors: Floats) -> Floats:
    """Components along ``axes``. The vectors may be a stack of such arrays."""
    return np.asarray(np.einsum("ijn,...jn->...in", directions, vectors))
