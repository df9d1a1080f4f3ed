"""Geometry in the target's plane, for the tangent planners."""

import numpy as np

from relmo._arrays import Array, length
from relmo.frames.lvlh import in_own_axes
from relmo.models.base import Model
from relmo.planning.plan import Burn, Plan

IN_PLANE = [0, 1, 3, 4]
# Cross-track motion, relative to the in-plane motion. On an inclined orbit, J₂ alone causes a few tenths of this.
OUT_OF_PLANE_LIMIT = 0.02


def wedge(a: Array, b: Array) -> Array:
    """The cross product of vectors in the plane: zero when they are parallel."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def heading(target: Array, state: Array) -> Array:
    """The direction of the chaser's inertial velocity, along the target's x and y axes."""
    radius, _, _, climb, speed, _ = np.moveaxis(in_own_axes(target), -1, 0)
    x, y, _, vx, vy, _ = np.moveaxis(state, -1, 0)
    velocity = np.stack([climb + vx - speed * y / radius, vy + speed * (1 + x / radius)], axis=-1)
    return velocity / length(velocity)[..., None]


def check_planar(target: Array, state: Array) -> None:
    radius, _, _, _, speed, _ = in_own_axes(target)
    as_lengths = state / np.repeat([1, speed / radius], 3)
    if length(as_lengths[2::3]) > OUT_OF_PLANE_LIMIT * length(as_lengths[IN_PLANE]):
        raise ValueError(
            f"The start is out of plane (z = {state[2]:g} km, vz = {state[5]:g} km/s), by more than "
            f"{OUT_OF_PLANE_LIMIT:.0%} of its motion in the plane. A tangent burn cannot change the orbit's "
            "plane. Remove the cross-track motion first, or use two_impulse."
        )


def planar_plan(model: Model, state: Array, t0: float, tof: float, first: Array) -> Plan:
    """A first burn in the plane, and the second that stops the chaser in the plane."""
    arrival = model.propagate(state + np.r_[0, 0, 0, first, 0], t0 + tof, t0)
    return Plan(model, state, [Burn(t0, [*first, 0]), Burn(t0 + tof, [*-arrival[3:5], 0])], t0=t0)
