"""Where a search along an orbit should look."""

import math

import numpy as np

from relmo._arrays import Array
from relmo.models.base import limit_revolutions
from relmo.orbits import kepler
from relmo.orbits.orbit import Orbit

MOST_REVOLUTIONS = 1000


def search_times(target: Orbit, start: float, end: float, per_orbit: int, fewest: int = 16) -> Array:
    """Times from ``start`` to ``end``, crowded near periapsis, where everything happens quickly.

    They are evenly spaced in the sum of two measures: elapsed time, and distance flown as a share of the
    radius. So neither the fast part of an eccentric orbit nor the slow part is passed over.
    """
    limit_revolutions(target, end - start, MOST_REVOLUTIONS, "Searching")
    orbits = (end - start) / target.period
    t = np.linspace(start, end, max(4 * math.ceil(per_orbit * orbits), 4 * fewest) + 1)
    rate = target.h / target.p**2
    tau0 = kepler.time_from_periapsis(target.e, target.true_anomaly)
    while True:  # halve the steps that go far, until that distance can be interpolated
        cos_f, sin_f, rho, _ = kepler.anomaly(target.e, tau0 + rate * t)
        swept = np.mod(np.diff(np.arctan2(sin_f, cos_f)) + 1e-9, 2 * np.pi) - 1e-9
        swept = np.hypot(swept, np.diff(np.log(rho)))
        coarse = (swept > 2 * np.pi / per_orbit) & (np.diff(t) > 1e-12 * max(abs(start), abs(end)))
        if not coarse.any():
            break
        t = np.union1d(t, (t[:-1] + t[1:])[coarse] / 2)
    turns = np.append(0, np.cumsum(swept)) / (2 * np.pi)
    progress = turns + (t - start) / (end - start) * max(orbits, turns[-1], 1e-3)
    count = max(math.ceil(per_orbit * progress[-1] / 2), fewest)
    return np.unique(np.interp(np.linspace(0, progress[-1], count + 1), progress, t))
