"""How close a coasting chaser comes to the target."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline, PPoly
from scipy.optimize import brentq

from relmo._arrays import Array, length
from relmo._checks import ConvergenceError, as_number, as_one_state, trusted
from relmo.models.base import Model
from relmo.planning.plan import check_start
from relmo.planning.sampling import search_times

_FIT = 1e-6  # how closely, relative to the distance, a spline must follow the path to rank its passes
_PASSES_REFINED = 6


def closest_approach(model: Model, state: ArrayLike, t_end: float, t0: float = 0.0) -> tuple[float, float]:
    """When the coasting chaser is nearest the target between ``t0`` and ``t_end``, and how near.

    Parameters
    ----------
    model : Model
    state : array_like, shape (6,)
        Relative state at ``t0``, km and km/s.
    t_end : float
        The end of the window, in s from the target's epoch. Both ends count.
    t0 : float
        Its start.

    Returns
    -------
    time, distance : float
        In s and km. The time is a root of the range rate, or an end of the window.

    Examples
    --------
    A chaser on a circular orbit 1 km lower, and 10 km behind, passes underneath:

    >>> from relmo import ClohessyWiltshire, Orbit, closest_approach
    >>> station = Orbit.circular(altitude=400)
    >>> start = [-1, -10, 0, 0, 1.5 * station.mean_motion, 0]
    >>> time, distance = closest_approach(ClohessyWiltshire(station), start, 3 * 3600)
    >>> print(f"{distance:.3f} km after {time:.0f} s")
    1.000 km after 5893 s
    """
    state, t0, t_end = as_one_state(state), as_number(t0, "t0"), as_number(t_end, "t_end")
    if t_end <= t0:
        raise ValueError(f"t_end must be later than t0; got t_end = {t_end:g} s and t0 = {t0:g} s.")
    check_start(model, state, t0)
    with trusted():
        t, states = _sample(model, state, search_times(model.target, t0, t_end, per_orbit=64))
        found = [(length(states[k, :3]), t[k]) for k in (0, -1)]
        found += [_refine(model, t, states, time) for time in _nearest_passes(t, states)]
    distance, time = min(found)
    return float(time), float(distance)


def _spline(t: Array, states: Array) -> CubicHermiteSpline:
    return CubicHermiteSpline(t, states[:, :3], states[:, 3:])


def _sample(model: Model, state: Array, t: Array) -> tuple[Array, Array]:
    """Add times until a spline follows the path. The chaser may move much faster than the target."""
    states = model.propagate(state, t, t[0])
    noise = 1e-11 * length(model.target_state(t)[:, :3]).max()
    new = (t[1:] + t[:-1]) / 2
    for _ in range(30):
        exact = model.propagate(state, new, t[0])
        poor = length(_spline(t, states)(new) - exact[:, :3]) > _FIT * length(exact[:, :3]) + noise
        t, order = np.unique(np.concatenate([t, new]), return_index=True)
        states = np.concatenate([states, exact])[order]
        if not poor.any():
            return t, states
        k = np.searchsorted(t, new[poor])
        new = np.concatenate([t[k - 1] + t[k], t[k] + t[k + 1]]) / 2
        if len(t) > 4_000_000:
            break
    raise ConvergenceError(f"The path changes too fast near t = {new[0]:g} s to search. Shorten the window.")


def _nearest_passes(t: Array, states: Array) -> Array:
    """The times of the spline's deepest minima. Its range rate is a polynomial, so none is overlooked."""
    path, distance = _spline(t, states), length(states[:, :3])
    position, velocity = path.c, path.derivative().c
    closing = np.zeros((6, len(t) - 1))
    for i, j in np.ndindex(4, 3):
        closing[i + j] += np.sum(position[i] * velocity[j], axis=-1)
    speed = length(states[:, 3:])
    hopeless = distance[:-1] - (speed[:-1] + speed[1:]) * np.diff(t) > distance.min()
    closing[:, hopeless] = np.eye(6)[:, -1:]
    range_rate = PPoly(closing, t)
    roots = range_rate.roots(extrapolate=False)
    roots = roots[np.isfinite(roots)]
    minima = np.append(roots[range_rate(roots, 1) > 0], t[distance.argmin()])
    return minima[np.argsort(length(path(minima)))[:_PASSES_REFINED]]


def _refine(model: Model, t: Array, states: Array, time: float) -> tuple[float, float]:
    """The distance and time of the model's own minimum beside the spline's."""
    k = min(int(np.searchsorted(t, time, side="right")) - 1, len(t) - 2)
    reaches = (t[k + 1] - t[k]) * np.array([1e-3, 3e-2, 1])
    brackets = np.clip(time + np.outer(reaches, [-1, 1]), t[0], t[-1])
    tried = np.append(brackets, time)  # one call costs much the same for seven times as for one
    known = dict(zip(tried, model.propagate(states[k], tried, t[k]), strict=True))

    def state_at(time: float) -> Array:
        if time not in known:
            known[time] = model.propagate(states[k], time, t[k])
        return np.asarray(known[time])

    def range_rate(time: float) -> float:
        state = state_at(time)
        return float(state[:3] @ state[3:])

    for early, late in brackets:
        if range_rate(early) < 0 < range_rate(late):
            time = brentq(range_rate, early, late, xtol=1e-10)
            break
    return length(state_at(time)[:3]), time
