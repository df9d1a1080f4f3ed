"""Curvilinear relative coordinates: a difference of radius, and two arc lengths at the target's radius."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, Values, anywhere, blockwise, difference, dot, sin_cos
from relmo.frames.lvlh import checked_pair, offset_from_lvlh, offset_to_lvlh


def _radius_and_climb(target: Values) -> tuple[Values, Values]:
    """The target's radius and radial velocity."""
    R = np.sqrt(dot(target[:3], target[:3]))
    return R, dot(target[:3], target[3:]) / R


def _inertial_to_curvilinear(target: Values, chaser: Values, acceleration: Values = None) -> list[Values]:
    """The formula of `to_curvilinear`. ``level`` is the chaser's radius projected on the target's plane."""
    x, y, z, vx, vy, vz = offset_to_lvlh(target, difference(chaser, target), acceleration)
    R, climb = _radius_and_climb(target)
    X, VX = R + x, climb + vx  # from the body's centre
    level2 = X * X + y * y
    if anywhere(level2 <= 1e-28 * R * R):
        raise ValueError(
            "The chaser is on the axis of the target's orbit, or at the body's centre, so it has no angle ahead. "
            "Pass its inertial state, or use to_lvlh."
        )
    level, r = np.sqrt(level2), np.sqrt(level2 + z * z)
    height = (x * (R + X) + y * y + z * z) / (r + R)  # r − R, in a form free of cancellation
    theta, phi = np.arctan2(y, X), np.arctan2(z, level)
    theta_rate = (X * vy - y * VX) / level2
    phi_rate = (level * vz - z * (X * VX + y * vy) / level) / (r * r)
    rise = (X * vx + y * vy + z * vz + climb * (x - height)) / r
    return [height, R * theta, R * phi, rise, climb * theta + R * theta_rate, climb * phi + R * phi_rate]


def _curvilinear_to_inertial(target: Values, bent: Values, acceleration: Values = None) -> list[Values]:
    """The formula of `from_curvilinear`."""
    R, climb = _radius_and_climb(target)
    r, theta, phi = R + bent[0], bent[1] / R, bent[2] / R
    if anywhere(r <= 0):
        raise ValueError("relative_state puts the chaser at or beyond the body's centre. Is it in metres?")
    rise, theta_rate, phi_rate = climb + bent[3], (bent[4] - climb * theta) / R, (bent[5] - climb * phi) / R
    (sin_theta, cos_theta), (sin_phi, cos_phi) = sin_cos(theta), sin_cos(phi)
    level, z = r * cos_phi, r * sin_phi
    X, y, level_rate = level * cos_theta, level * sin_theta, rise * cos_phi - z * phi_rate
    VX, vy = level_rate * cos_theta - y * theta_rate, level_rate * sin_theta + X * theta_rate
    straight = X - R, y, z, VX - climb, vy, rise * sin_phi + level * phi_rate
    return [a + b for a, b in zip(target, offset_from_lvlh(target, straight, acceleration), strict=True)]


def to_curvilinear(
    target_state: ArrayLike, chaser_state: ArrayLike, acceleration: ArrayLike | None = None
) -> Array:
    """The chaser's state in curvilinear coordinates, at any separation and on any conic.

    Close to the target it equals `to_lvlh`, so any linear model can propagate it. At a large along-track
    separation, the model is far more accurate in these coordinates than in Cartesian ones.

    Parameters
    ----------
    target_state, chaser_state : array_like, shape (..., 6)
        Inertial states, km and km/s.
    acceleration : array_like, shape (..., 3), optional
        The target's, km/s², as for `to_lvlh`.

    Returns
    -------
    ndarray, shape (..., 6)
        [r − R, Rθ, Rβ] in km, and their rates in km/s. R is the target's radius and r the chaser's, θ the
        chaser's angle ahead in the target's plane, from −π to π, and β its angle out of that plane.

    Examples
    --------
    A friend on the same circle is at no height, however far ahead:

    >>> from relmo import Orbit, to_curvilinear
    >>> station, friend = Orbit.circular(radius=7000), Orbit.circular(radius=7000, arglat=1)
    >>> x, y, *_ = to_curvilinear(station.state(), friend.state())
    >>> print(f"{x:z.3f} km, {y:.3f} km")
    0.000 km, 7000.000 km
    """
    return blockwise(
        _inertial_to_curvilinear, *checked_pair(target_state, chaser_state, "chaser_state", acceleration)
    )


def from_curvilinear(
    target_state: ArrayLike, relative_state: ArrayLike, acceleration: ArrayLike | None = None
) -> Array:
    """The chaser's inertial state, shape (..., 6), from its curvilinear one. The inverse of `to_curvilinear`."""
    return blockwise(
        _curvilinear_to_inertial, *checked_pair(target_state, relative_state, "relative_state", acceleration)
    )
