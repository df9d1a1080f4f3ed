"""The point nearest the origin on many Bézier patches, by branch and bound.

A patch is a polynomial surface p(u, v), with u and v from 0 to 1. It is given by its *net* of control points, and
the nets of several patches have shape (patches, points along u, points along v, 3). A curve is a patch with one
point along u. A patch lies within the convex hull of its net, so the net gives a distance that no point of the patch
can beat. A patch that cannot beat the nearest point found so far is dropped, and the others are cut in half.
No minimum can be missed in this way, however narrow it is.
"""

from __future__ import annotations

from functools import cache
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, length

_MANY = 2000  # this many patches stay in the running only along a path whose distance hardly changes
_AT_ONCE = 8192


class Point(NamedTuple):
    """A point on one of the patches, and its distance from the origin."""

    distance: float
    patch: int
    u: float
    v: float


def bernstein(degree: int, u: ArrayLike) -> Array:
    """The weights of the control points at each u, shape (..., degree + 1)."""
    u, k = np.asarray(u, float)[..., None], np.arange(degree + 1)
    return np.array([comb(degree, i) for i in range(degree + 1)]) * u**k * (1 - u) ** (degree - k)


def bounds(nets: Array) -> tuple[Array, Array, Array]:
    """For each patch: a distance that none of its points can beat, and the u and v of a point that is near it.

    The point is the nearest on a parallelogram fitted to the corners. No control point is nearer than its own
    component in that direction, and so neither is any point of the patch.
    """
    p00, p01, p10, p11 = nets[:, 0, 0], nets[:, 0, -1], nets[:, -1, 0], nets[:, -1, -1]
    along_u, along_v = (p10 - p00 + p11 - p01) / 2, (p01 - p00 + p11 - p10) / 2
    corner = (p00 + p01 + p10 + p11) / 4 - (along_u + along_v) / 2
    across = along_u - _share(along_u, along_v) * along_v
    u = _share(-corner, across).clip(0, 1)
    v = _share(-corner - u * along_u, along_v).clip(0, 1)
    u = _share(-corner - v * along_v, along_u).clip(0, 1)
    toward = corner + u * along_u + v * along_v
    toward /= length(toward)[:, None] + 1e-300
    return np.einsum("nijk,nk->nij", nets, toward).min(axis=(1, 2)).clip(0), u[:, 0], v[:, 0]


def nearest(nets: Array, within: float) -> Point | None:
    """The nearest point of all the patches, or None if none is nearer than ``within``.

    Its distance is the least to a part in 10⁹, or to a part in 10⁶ along a path whose distance hardly changes.
    """
    best = None
    # Each row says where a piece came from: its patch, the u and v of its corner, and its widths in u and v.
    places = np.column_stack([np.arange(len(nets)), np.tile([0.0, 0, 1, 1], (len(nets), 1))])
    waiting = [(nets, places)] if len(nets) else []
    while waiting:
        nets, places = waiting.pop()
        least, u, v = bounds(nets)
        weights = bernstein(nets.shape[1] - 1, u)[:, :, None] * bernstein(nets.shape[2] - 1, v)[:, None]
        distances = length(np.einsum("nij,nijk->nk", weights, nets))
        if distances[k := distances.argmin()] < within:
            patch, u0, v0, du, dv = places[k]
            within = float(distances[k])
            best = Point(within, int(patch), float(u0 + u[k] * du), float(v0 + v[k] * dv))
        slack = (1e-6 if waiting or len(nets) > _MANY else 1e-9) * within + 1e-9
        hopeful = least < within - slack
        if hopeful.any():
            nets, places = _halve(nets[hopeful], places[hopeful])
            waiting += [
                (nets[k : k + _AT_ONCE], places[k : k + _AT_ONCE]) for k in range(0, len(nets), _AT_ONCE)
            ]
    return best


def _share(vectors: Array, of: Array) -> Array:
    """The multiple of ``of`` that is nearest each vector, or 0 if ``of`` is zero; shape (n, 1)."""
    return (np.einsum("nk,nk->n", vectors, of) / (np.einsum("nk,nk->n", of, of) + 1e-200))[:, None]


@cache
def _halves(degree: int) -> Array:
    """The two matrices that give the control points of a curve's halves, by de Casteljau's construction."""
    first = np.array([[comb(i, j) / 2**i for j in range(degree + 1)] for i in range(degree + 1)])
    return np.array([first, first[::-1, ::-1]])


def _halve(nets: Array, places: Array) -> tuple[Array, Array]:
    """Cut each patch in two, across the direction in which it bends the more."""
    _, m, n, _ = nets.shape
    bend_u, bend_v = (np.abs(np.diff(nets, 2, axis)).max(axis=(1, 2, 3), initial=0) for axis in (1, 2))
    in_u = bend_u * m**2 > bend_v * n**2
    halves = _halves(n - 1)[:, None, None] @ nets
    if in_u.any():
        halves[:, in_u] = np.einsum("hai,nijk->hnajk", _halves(m - 1), nets[in_u])
    cut = np.column_stack([in_u, ~in_u]) * places[:, 3:] / 2
    first, second = places.copy(), places.copy()
    first[:, 3:] = second[:, 3:] = places[:, 3:] - cut
    second[:, 1:3] += cut
    return halves.reshape(-1, m, n, 3), np.concatenate([first, second])
