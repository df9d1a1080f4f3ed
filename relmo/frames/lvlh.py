"""The relative state in the Cartesian LVLH (local vertical, local horizontal) frame.

The origin is the target: x is radial and outward, z is along the angular momentum, and y
completes the triad, along-track. Relative velocities are as seen from this rotating frame.
Equation numbers are those of Curtis, whom `to_lvlh` cites in full.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, Values, anywhere, blockwise, cross, difference, dot, length
from relmo._checks import as_state, as_vector, common_shape, warn
from relmo.orbits.body import EARTH, Body, check_inertial

# Each frame's axes, as rows in ours.
_FRAMES = {
    "rtn": np.eye(3),
    "ric": np.eye(3),
    "rsw": np.eye(3),
    "ccsds": np.array([[0.0, 1, 0], [0, 0, -1], [-1, 0, 0]]),
}
FASTEST = 700.0  # km/s. Nothing orbits this fast, even at the Sun's surface.


def _frame(target: Values, acceleration: Values) -> tuple[tuple[Values, Values, Values], Values, Values]:
    """The unit vectors, Curtis (7.1)–(7.3), and the frame's rates about x (roll) and z (turn)."""
    r, v = target[:3], target[3:]
    normal = cross(r, v)
    r2, h2 = dot(r, r), dot(normal, normal)
    if anywhere(h2.real <= 1e-29 * (r2 * dot(v, v)).real):
        raise ValueError(
            "target_state has no angular momentum (r × v = 0), so it defines no frame. "
            "Pass the target's inertial state, such as orbit.state(t)."
        )
    radius, h = r2**0.5, h2**0.5
    i, k = [c / radius for c in r], [c / h for c in normal]
    roll = None if acceleration is None else radius * dot(acceleration, k) / h
    return (i, cross(k, i), k), roll, h / r2


def offset_to_lvlh(target: Values, offset: Values, acceleration: Values = None) -> list[Values]:
    """Chaser minus target in inertial axes, to a relative state. Unchecked, one component at a time."""
    axes, roll, turn = _frame(target, acceleration)
    x, y, z = (dot(axis, offset[:3]) for axis in axes)
    vx, vy, vz = (dot(axis, offset[3:]) for axis in axes)
    if roll is not None:
        vy, vz = vy + roll * z, vz - roll * y
    return [x, y, z, vx + turn * y, vy - turn * x, vz]  # less Ω × r, Curtis (7.8)


def offset_from_lvlh(target: Values, relative: Values, acceleration: Values = None) -> list[Values]:
    """The inverse of `offset_to_lvlh`."""
    axes, roll, turn = _frame(target, acceleration)
    x, y, z, vx, vy, vz = relative
    if roll is not None:
        vy, vz = vy - roll * z, vz + roll * y
    velocity = vx - turn * y, vy + turn * x, vz
    return [dot(column, vector) for vector in ((x, y, z), velocity) for column in zip(*axes, strict=True)]


def own_axes(states: Array) -> Array:
    """The radial, along-track and cross-track unit vectors of inertial states, as rows; shape (..., 3, 3).

    Without angular momentum the last two are zero.
    """
    r, normal = states[..., :3], np.cross(states[..., :3], states[..., 3:])
    axes = np.stack([r, np.cross(normal, r), normal], axis=-2)
    return np.asarray(axes / np.maximum(length(axes), 1e-300)[..., None])


def in_own_axes(states: Array) -> Array:
    """Inertial states, each along its `own_axes`: [radius, 0, 0, rate of climb, level speed, 0]."""
    r, v = states[..., :3], states[..., 3:]
    radius, turned = length(r), np.zeros(states.shape)
    turned[..., 0], turned[..., 3] = radius, np.sum(r * v, axis=-1) / radius
    turned[..., 4] = length(np.cross(r, v)) / radius
    return turned


def checked_pair(
    target: ArrayLike, other: ArrayLike, name: str, acceleration: ArrayLike | None
) -> list[Array]:
    arrays = {"target_state": as_state(target, "target_state"), name: as_state(other, name)}
    if acceleration is not None:
        arrays["acceleration"] = as_vector(acceleration, "acceleration", "km/s²")
    common_shape(**{key: array.shape[:-1] for key, array in arrays.items()})
    for key in ("target_state", name):
        speed = math.hypot(*arrays[key].flat[3:6].tolist())  # the first row is enough to detect wrong units
        if speed > FASTEST:
            warn(
                f"{key} moves at {speed:g} km/s, which looks like metres per second. "
                "relmo works in km and km/s: divide by 1000."
            )
    return list(arrays.values())


def to_lvlh(target_state: ArrayLike, chaser_state: ArrayLike, acceleration: ArrayLike | None = None) -> Array:
    """The chaser's position and velocity as seen from the target's rotating frame.

    Parameters
    ----------
    target_state, chaser_state : array_like, shape (..., 6)
        Inertial states, km and km/s.
    acceleration : array_like, shape (..., 3), optional
        The target's inertial acceleration, km/s². Any part of it out of the orbit plane, as J₂
        causes, rolls the frame about x. Without it the frame only turns about z. To start a model
        that has J₂ or drag, call its own `Model.relative`, which supplies this.

    Returns
    -------
    ndarray, shape (..., 6)
        The relative state, Curtis (7.7), (7.8) and (7.12).

    References
    ----------
    H. D. Curtis, *Orbital Mechanics for Engineering Students*, 3rd edition, Butterworth-Heinemann, 2014,
    section 7.2, pages 368–376. The roll about x is not in Curtis, whose target has no force out of its plane.

    Examples
    --------
    >>> from relmo import Orbit, to_lvlh
    >>> station, below = Orbit.circular(radius=6778), Orbit.circular(radius=6777)
    >>> x, y, z, vx, vy, vz = to_lvlh(station.state(), below.state())
    >>> print(f"x = {x:.1f} km, vy = {vy * 1000:.2f} m/s")
    x = -1.0 km, vy = 1.70 m/s
    """
    arguments = checked_pair(target_state, chaser_state, "chaser_state", acceleration)
    return blockwise(
        lambda target, chaser, *a: offset_to_lvlh(target, difference(chaser, target), *a), *arguments
    )


def from_lvlh(
    target_state: ArrayLike, relative_state: ArrayLike, acceleration: ArrayLike | None = None
) -> Array:
    """The chaser's inertial state, shape (..., 6), from its relative one. The inverse of `to_lvlh`.

    Examples
    --------
    >>> from relmo import Orbit, from_lvlh
    >>> from_lvlh(Orbit.circular(radius=7000).state(), [1, 2, 3, 0, 0, 0])[:3].tolist()
    [7001.0, 2.0, 3.0]
    """
    arguments = checked_pair(target_state, relative_state, "relative_state", acceleration)
    return arguments[0] + blockwise(offset_from_lvlh, *arguments)


def relative_acceleration(target_state: ArrayLike, chaser_state: ArrayLike, body: Body = EARTH) -> Array:
    """The chaser's acceleration as seen from the target's rotating frame, Curtis (7.9).

    Both spacecraft coast under two-body gravity; ``body.j2`` is ignored.

    Parameters
    ----------
    target_state, chaser_state : array_like, shape (..., 6)
        Inertial states, km and km/s.
    body : Body

    Returns
    -------
    ndarray, shape (..., 3)
        In the target's axes, km/s².

    References
    ----------
    H. D. Curtis, *Orbital Mechanics for Engineering Students*, 3rd edition, Butterworth-Heinemann, 2014,
    section 7.2, pages 368–376, equations (7.5), (7.6) and (7.9).

    Examples
    --------
    >>> from relmo import Orbit, relative_acceleration
    >>> a, b = Orbit.circular(radius=8000), Orbit.circular(radius=7000)
    >>> print(f"{relative_acceleration(a.state(), b.state())[0] * 1000:.3f} m/s²")
    -0.268 m/s²
    """
    target, chaser = checked_pair(target_state, chaser_state, "chaser_state", None)
    if np.any(length(chaser[..., :3]) == 0):
        raise ValueError("chaser_state is at the body's centre. Pass its inertial state, not a relative one.")
    check_inertial(body, target, "The target")
    check_inertial(body, chaser, "The chaser")

    def formula(target: Values, chaser: Values) -> list[Values]:
        x, y, z, vx, vy, _ = offset_to_lvlh(target, difference(chaser, target))
        r, h = target[:3], cross(target[:3], target[3:])
        r2 = dot(r, r)
        turn = np.sqrt(dot(h, h)) / r2  # (7.5)
        turn_rate = -2 * dot(r, target[3:]) / r2 * turn  # (7.6)
        pull = -body.mu / dot(chaser[:3], chaser[:3]) ** 1.5
        return [
            pull * (np.sqrt(r2) + x) + body.mu / r2 + turn_rate * y + turn**2 * x + 2 * turn * vy,
            pull * y - turn_rate * x + turn**2 * y - 2 * turn * vx,
            pull * z,
        ]

    return blockwise(formula, target, chaser, result=(3,))


def convert_frame(state: ArrayLike, source: str, destination: str) -> Array:
    """The same relative state, shape (..., 6), with its axes named another way.

    ``"rtn"`` (also ``"ric"`` or ``"rsw"``) is relmo's own: radial, along-track, orbit normal.
    ``"ccsds"`` is along-track, against the orbit normal, down. Letter case does not matter.

    Examples
    --------
    >>> from relmo import convert_frame
    >>> convert_frame([1, 2, 3, 4, 5, 6], "rtn", "ccsds").tolist()
    [2.0, -3.0, -1.0, 5.0, -6.0, -4.0]
    """
    return as_state(state) @ np.kron(np.eye(2), _axes(source) @ _axes(destination).T)


def _axes(name: str) -> Array:
    key = str(name).strip().lower()
    if key not in _FRAMES:
        problem = "has several meanings in the literature" if key in ("lvlh", "hill") else "is not known"
        raise ValueError(
            f"The frame name {name!r} {problem}. Use 'rtn', 'ric' or 'rsw' (x up, y along-track, z along the "
            "orbit normal, as in Curtis) or 'ccsds' (x along-track, y against the orbit normal, z down)."
        )
    return _FRAMES[key]
