"""Input validation: convert a user's arguments to arrays and numbers, or raise an error that names the fault."""

from __future__ import annotations

import math
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array
from relmo._units import STATE, Unit, in_units

_SILENT = ContextVar("silent", default=False)


class InputWarning(UserWarning):
    """The input is legal but probably a slip, such as metres given for kilometres."""


class ConvergenceError(RuntimeError):
    """An iteration, search or integration did not reach its answer."""


def checking() -> bool:
    """Whether to look for suspicious input. False inside `trusted`, where no warning would be issued."""
    return not _SILENT.get()


def warn(message: str) -> None:
    """Issue an InputWarning that points at the caller's own line, however deep in relmo we are."""
    if not checking():
        return
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").split(".")[0] in ("relmo", "dataclasses"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


@contextmanager
def trusted() -> Iterator[None]:
    """Issue no InputWarning inside this block. Use it once the user's input has been checked."""
    token = _SILENT.set(True)
    try:
        yield
    finally:
        _SILENT.reset(token)


def as_finite(value: ArrayLike, name: str, unit: Unit = "") -> Array:
    """A float64 array of any shape, with no NaN or infinity in it.

    ``unit`` is the one that relmo works in, or "" for a pure number. A quantity is converted to it.
    """
    if type(value) is float and math.isfinite(value):
        return np.array(value)
    plain = in_units(value, name, unit)
    try:
        array = np.asarray(plain)
        if array.dtype.kind not in "fiubO" or value is None:
            raise TypeError
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} must be a real number or an array of them; got {value!r:.80}.") from None
    finite = np.isfinite(array)
    if np.count_nonzero(finite) < array.size:
        bad = array[~finite][0]
        raise ValueError(
            f"{name} must be finite, but holds {bad} (a NaN or infinity). Check how it was made."
        )
    return array


def as_number(value: ArrayLike, name: str, unit: str = "") -> float:
    array = as_finite(value, name, unit)
    if array.ndim:
        raise ValueError(f"{name} must be a single number; got an array of shape {array.shape}.")
    return float(array)


def as_positive(value: ArrayLike, name: str, unit: str = "") -> float:
    number = as_number(value, name, unit)
    if number <= 0:
        raise ValueError(f"{name} must be positive; got {f'{number:g} {unit}'.strip()}.")
    return number


def as_vector(value: ArrayLike, name: str, unit: str = "km") -> Array:
    array = as_finite(value, name, unit)
    if array.shape[-1:] != (3,):
        raise ValueError(f"{name} must be [x, y, z], of shape (..., 3); got shape {array.shape}.")
    return array


def as_one_vector(value: ArrayLike, name: str, unit: str = "km") -> Array:
    array = as_vector(value, name, unit)
    if array.ndim > 1:
        raise ValueError(f"{name} must be a single vector, of shape (3,); got shape {array.shape}.")
    return array


def as_state(value: ArrayLike, name: str = "state") -> Array:
    array = as_finite(value, name, STATE)
    if array.shape[-1:] != (6,):
        raise ValueError(f"{name} must be [x, y, z, vx, vy, vz], of shape (..., 6); got shape {array.shape}.")
    return array


def as_one_state(value: ArrayLike, name: str = "state") -> Array:
    """A single state, as a read-only copy that is safe to keep."""
    array = as_state(value, name)
    if array.ndim > 1:
        raise ValueError(f"{name} must be a single state, of shape (6,); got shape {array.shape}.")
    return frozen(array)


def as_joined_state(value: Any, name: str = "state") -> Array:
    """`as_one_state`, which also takes a position and a velocity as the pair ``(r, v)``."""
    listed = isinstance(value, list | tuple) and len(value) == 2
    if getattr(value, "shape", None) == (2, 3) or (listed and all(_is_triple(part) for part in value)):
        r, v = value
        value = np.concatenate([as_vector(r, f"r in {name}", "km"), as_vector(v, f"v in {name}", "km/s")])
    return as_one_state(value, name)


def _is_triple(value: Any) -> bool:
    return len(value) == 3 if isinstance(value, list | tuple) else getattr(value, "shape", None) == (3,)


def users_call(name: str, place: str, function: Callable[..., Any], first: float, *rest: Any) -> Any:
    """Call a user's function. A failure names the argument that it was passed as, and ``place.format(first)``."""
    try:
        return function(first, *rest)
    except Exception as error:
        raise ValueError(f"{name} failed at {place.format(first)}, with {error!r}.") from error


def frozen(array: Array) -> Array:
    copy = np.array(array)
    copy.flags.writeable = False
    return copy


class Frozen:
    """Keeps an object's arrays read-only through `copy.deepcopy` and `pickle`, which make them writable."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            object.__setattr__(self, name, frozen(value) if isinstance(value, np.ndarray) else value)


def common_shape(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    """The shape that these broadcast to. A state's last axis is not part of its shape here."""
    if not any(shapes.values()):
        return ()
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise ValueError(
            f"These shapes do not broadcast together (a state's last axis aside): {listed}. "
            "To pair every state with every time, pass state[:, None, :]."
        ) from None
