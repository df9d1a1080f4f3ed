"""Array helpers, so that a formula can be written one component at a time and still be fast.

Public functions take vectors along the last axis, with shape (..., 3). Internal formulas take them along the
first, with shape (3, ...), so that ``x, y, z = r`` works. `blockwise` converts from one layout to the other.
"""

import math
from collections.abc import Callable, Iterable
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Values = Any  # a number or an array of them: whatever a formula can do arithmetic on

BLOCK = 8192  # rows at a time: a formula's temporaries then stay in the processor's cache

# A formula that takes its functions from one of these serves for plain floats and for arrays alike. One call of NumPy
# costs as much as fifty operations on floats, so a single value is far quicker without it.
Math = SimpleNamespace
_NAMES = "sqrt", "cbrt", "sin", "cos", "tan", "sinh", "asinh", "atan2", "hypot"
FLOATS = Math(
    **{name: getattr(math, name) for name in _NAMES},
    rint=round,
    where=lambda c, a, b: a if c else b,
    all=bool,
)
ARRAYS = Math(**{name: getattr(np, name) for name in _NAMES}, rint=np.rint, where=np.where, all=np.all)


def math_for(*values: Values) -> Math:
    return FLOATS if set(map(type, values)) == {float} else ARRAYS


def dot(a: Values, b: Values) -> Values:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Values, b: Values) -> tuple[Values, Values, Values]:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


def difference(a: Values, b: Values) -> list[Values]:
    return [p - q for p, q in zip(a, b, strict=True)]


def sin_cos(angle: Values) -> tuple[Values, Values]:
    """The sine and cosine, from the tangent of the half angle. That is faster than calling both functions."""
    tangent = np.tan(angle / 2)
    factor = 2 / (1 + tangent * tangent)
    return tangent * factor, factor - 1


def choose(condition: Values, yes: Values, no: Values) -> Values:
    """``np.where``, without NumPy's overhead when the condition is a scalar."""
    if isinstance(condition, np.ndarray):
        return np.where(condition, yes, no)
    return yes if condition else no


def anywhere(condition: Values) -> bool:
    """``np.any``, without NumPy's overhead when the condition is a scalar."""
    return bool(condition.any() if isinstance(condition, np.ndarray) else condition)


def length(vectors: Array) -> Values:
    """The length of vectors held along the last axis."""
    return np.sqrt(np.einsum("...i,...i", vectors, vectors))


def gather(parts: Iterable[Values], result: tuple[int, ...] = (6,)) -> Array:
    """The components that a formula returns for a single row, as one array."""
    out = np.empty((*result, 1))
    for i, part in enumerate(parts):
        out[i] = part
    return out.reshape(result)


def blockwise(
    formula: Callable[..., Iterable[Values]], *arguments: Array, result: tuple[int, ...] = (6,)
) -> Array:
    """Broadcast the arguments against each other, and apply a formula to thousands of rows at a time.

    Each argument has its components along its last axis (a time has one). The formula receives
    them along the first, and returns the components of its result. An argument with a single row
    stays single, so what depends on it alone is worked out once per block, not once per row.
    """
    if all([a.ndim == 1 for a in arguments]):  # one row: nothing to broadcast or to cut up
        return gather(formula(*arguments), result)
    shape = np.broadcast_shapes(*(a.shape[:-1] for a in arguments))
    count = math.prod(shape)
    tables = [
        a.reshape(-1)
        if a.size == a.shape[-1]
        else np.broadcast_to(a, (*shape, a.shape[-1])).reshape(count, a.shape[-1])
        for a in arguments
    ]
    out = np.empty((count, *result))
    for start in range(0, count, BLOCK):
        rows = slice(start, start + BLOCK)
        parts = formula(*(a if a.ndim == 1 else np.ascontiguousarray(a[rows].T) for a in tables))
        for i, part in enumerate(parts):
            out[rows, i] = np.transpose(part)
    return out.reshape(*shape, *result)
