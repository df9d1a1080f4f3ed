"""Finding a plan's hold points: the places on the way at which it means the chaser to be."""

from typing import NamedTuple

import numpy as np

from relmo._arrays import Array, length
from relmo.models import unchecked
from relmo.planning.plan import Plan

STILL = 0.05  # a burn stops a motion if it leaves less than this share of it
ON_V_BAR = 1e-4  # a point is on the y axis if it is off it by less than this share of its distance


class Holds(NamedTuple):
    """The times, in s, of the burns with which a plan reaches its hold points, and of those that leave them."""

    arrivals: Array
    departures: Array


def find_holds(plan: Plan) -> Holds:
    """The hold points strictly between a plan's start and its end.

    A burn arrives at one if it stops the chaser, or stops its drift, as on entering a safety ellipse. A burn
    that does the reverse departs from one. Any other burn on the V-bar counts as an arrival, since it may be a
    stop and a start added together.
    """
    inside = [k for k, burn in enumerate(plan.burns) if plan.t0 < burn.time < plan.t_end and burn.size]
    if not inside:
        return Holds(np.empty(0), np.empty(0))
    times, after = (np.array(column) for column in zip(*(plan.legs[k + 1] for k in inside), strict=True))
    before = after - [np.append(np.zeros(3), plan.burns[k].dv) for k in inside]

    was, left = (np.array([length(s[:, 3:]), _drift(plan, times, s)]) for s in (before, after))
    real = np.maximum(was, left) > STILL * length(after[:, 3:] - before[:, 3:])  # and not rounding error
    stops = np.any(real & (left < STILL * was), axis=0)
    starts = np.any(real & (was < STILL * left), axis=0)
    x, y, z = after[:, :3].T
    arrivals = np.unique(times[stops | (~starts & (np.hypot(x, z) < ON_V_BAR * np.abs(y)))])
    return Holds(arrivals, np.setdiff1d(times[starts], arrivals))


def _drift(plan: Plan, times: Array, states: Array) -> Array:
    """The size of the along-track burn, km/s, that would give the chaser the target's energy, and so its period."""
    target, mu = np.asarray(plan.model.target_state(times)), plan.model.target.body.mu
    # A linear model keeps only the first-order part of the energy, which is all that a shrunken state has.
    shrink = 1e-3 if hasattr(plan.model, "stm") else 1.0
    pair = target, unchecked.from_lvlh(target, shrink * states)
    ours, theirs = (length(s[:, 3:]) ** 2 / 2 - mu / length(s[:, :3]) for s in pair)
    return np.abs(theirs - ours) / shrink / length(target[:, 3:])
