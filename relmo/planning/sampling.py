"""Time grids for searches along an orbit, with shorter steps near periapsis."""

import math
from collections.abc import Callable

import numpy as np

from relmo._arrays import Array, length
from relmo.models.base import Model, limit_revolutions
from relmo.orbits import kepler
from relmo.orbits.orbit import Orbit

MOST_REVOLUTIONS = 1000


def search_times(target: Orbit, start: float, end: float, per_orbit: int, fewest: int = 16) -> Array:
    """Times from ``start`` to ``end``, crowded near periapsis, where everything happens quickly.

    They are evenly spaced in the sum of two measures: elapsed time, and distance flown as a share of the
    radius. So neither the fast part of an eccentric orbit nor the slow part is passed over.
    """
    rate = target.h / target.p**2
    tau0 = kepler.time_from_periapsis(target.e, target.true_anomaly)

    def flown(t: Array) -> Array:
        cos_f, sin_f, rho, _ = kepler.anomaly(target.e, tau0 + rate * t)
        return _steps(np.diff(np.arctan2(sin_f, cos_f)), rho)

    return _spread(flown, target, start, end, per_orbit, fewest)


def model_times(model: Model, start: float, end: float, per_orbit: int, fewest: int = 16) -> Array:
    """As `search_times`, but crowded where the target passes periapsis under this model's forces.

    J₂ changes the period. At e = 0.97 it can move the next periapsis by hours, and the passage takes minutes.
    """

    def flown(t: Array) -> Array:
        r, v = np.split(model.target_state(t), 2, axis=1)
        normal = np.cross(r[:-1], v[:-1])
        sine = np.sum(np.cross(r[:-1], r[1:]) * normal, axis=1) / length(normal)
        return _steps(np.arctan2(sine, np.sum(r[:-1] * r[1:], axis=1)), length(r))

    t = search_times(model.target, start, end, per_orbit, fewest)
    if flown(t).max(initial=0) <= 2.5 * 2 * np.pi / per_orbit:  # two-body steps are at most 2 × 2π/per_orbit
        return t
    return _spread(flown, model.target, start, end, per_orbit, fewest)


def _steps(angles: Array, radii: Array) -> Array:
    """The distance flown in each step, as a share of the radius."""
    return np.hypot(np.mod(angles + 1e-9, 2 * np.pi) - 1e-9, np.diff(np.log(radii)))


def _spread(
    flown: Callable[[Array], Array], target: Orbit, start: float, end: float, per_orbit: int, fewest: int
) -> Array:
    """The grid that `search_times` describes. ``flown(t)`` is the distance in each step, over the radius."""
    limit_revolutions(target, end - start, MOST_REVOLUTIONS, "Searching")
    orbits = (end - start) / target.period
    t = np.linspace(start, end, max(4 * math.ceil(per_orbit * orbits), 4 * fewest) + 1)
    while True:  # bisect the long steps, until distance against time can be interpolated linearly
        swept = flown(t)
        coarse = (swept > 2 * np.pi / per_orbit) & (np.diff(t) > 1e-12 * max(abs(start), abs(end)))
        if not coarse.any():
            break
        t = np.union1d(t, (t[:-1] + t[1:])[coarse] / 2)
    turns = np.append(0, np.cumsum(swept)) / (2 * np.pi)
    progress = turns + (t - start) / (end - start) * max(orbits, turns[-1], 1e-3)
    count = max(math.ceil(per_orbit * progress[-1] / 2), fewest)
    return np.unique(np.interp(np.linspace(0, progress[-1], count + 1), progress, t))
