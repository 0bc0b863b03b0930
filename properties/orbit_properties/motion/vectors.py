"""Arithmetic on arrays of 3-vectors, held with the component first."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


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
