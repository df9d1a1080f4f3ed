"""The least distance of a coasting chaser from the target, or from the body's centre."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from relmo._arrays import Array, Values, length
from relmo._checks import ConvergenceError, trusted
from relmo.models.base import Model
from relmo.planning.sampling import model_times

if TYPE_CHECKING:
    from scipy.interpolate import CubicHermiteSpline

_FIT = 1e-6  # how closely, relative to the separation, a spline must follow the path to rank its passes
_PASSES_REFINED = 6


class _Origin(NamedTuple):
    """The origin from which distances are measured: the target, or the body's centre."""

    model: Model
    from_centre: bool

    def shift(self, t: Values) -> Array:
        """The target's state relative to that origin, in LVLH axes. From the centre it is [R, 0, 0, Ṙ, 0, 0]."""
        shift = np.zeros((*np.shape(t), 6))
        if self.from_centre:
            r, v = np.split(self.model.target_state(t), 2, axis=-1)
            shift[..., 0] = length(r)
            shift[..., 3] = np.sum(r * v, axis=-1) / length(r)
        return shift


def periapsis(state: Array, mu: float) -> Values:
    """The least radius of the conic through each inertial state, whether or not the flight gets there."""
    r, v = state[..., :3], state[..., 3:]
    h = np.cross(r, v)
    return length(h) ** 2 / (mu + length(np.cross(v, h) - mu * r / length(r)[..., None]))


def nearest_pass(
    model: Model, state: Array, t0: float, t_end: float, *, from_centre: bool = False
) -> tuple[float, float]:
    """The least distance on a coast, and its time: a root of the range rate, or an end of the window."""
    origin = _Origin(model, from_centre)
    if t_end == t0:
        return float(length((state + origin.shift(t0))[:3])), t0
    with trusted():
        t, states = _sample(origin, state, model_times(model, t0, t_end, per_orbit=64))
        found = [(length(states[k, :3]), t[k]) for k in (0, -1)]
        found += [_refine(origin, t, states, time) for time in _nearest_passes(t, states)]
    distance, time = min(found)
    return float(distance), float(time)


def _spline(t: Array, states: Array) -> "CubicHermiteSpline":
    from scipy.interpolate import CubicHermiteSpline

    return CubicHermiteSpline(t, states[:, :3], states[:, 3:])


def _sample(origin: _Origin, state: Array, t: Array) -> tuple[Array, Array]:
    """Bisect the steps of ``t`` until a spline fits the path, and return the times and states.

    The starting grid suits the target's motion, and the chaser's may be much faster.
    """
    states = origin.model.propagate(state, t, t[0]) + origin.shift(t)
    noise = 1e-11 * length(origin.model.target_state(t)[:, :3]).max()
    new = (t[1:] + t[:-1]) / 2
    for _ in range(30):
        relative = origin.model.propagate(state, new, t[0])
        exact = relative + origin.shift(new)
        scale = np.minimum(length(relative[:, :3]), length(exact[:, :3]))
        poor = length(_spline(t, states)(new) - exact[:, :3]) > _FIT * scale + noise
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
    """The times of the spline's closest passes. On each step r · v is a polynomial, so all its roots are found."""
    from scipy.interpolate import PPoly

    path, distance = _spline(t, states), length(states[:, :3])
    position, velocity = path.c, path.derivative().c
    closing = np.zeros((6, len(t) - 1))  # r · v on each step, as a polynomial with its highest power first
    for i, j in np.ndindex(4, 3):
        closing[i + j] += np.sum(position[i] * velocity[j], axis=-1)
    speed = length(states[:, 3:])
    # Skip the steps in which the chaser is too slow to get nearer than the nearest sample.
    hopeless = distance[:-1] - (speed[:-1] + speed[1:]) * np.diff(t) > distance.min()
    closing[:, hopeless] = np.eye(6)[:, -1:]  # the constant 1, which has no roots to find
    range_rate = PPoly(closing, t)
    roots = range_rate.roots(extrapolate=False)
    roots = roots[np.isfinite(roots)]
    minima = np.append(roots[range_rate(roots, 1) > 0], t[distance.argmin()])
    return minima[np.argsort(length(path(minima)))[:_PASSES_REFINED]]


def _refine(origin: _Origin, t: Array, states: Array, time: float) -> tuple[float, float]:
    """Refine a minimum of the spline at ``time`` on the model itself. Returns the distance and the time."""
    from scipy.optimize import brentq

    k = min(int(np.searchsorted(t, time, side="right")) - 1, len(t) - 2)
    reaches = (t[k + 1] - t[k]) * np.array([1e-3, 3e-2, 1])
    brackets = np.clip(time + np.outer(reaches, [-1, 1]), t[0], t[-1])
    tried = np.append(brackets, time)  # one call costs much the same for seven times as for one
    start = states[k] - origin.shift(t[k])
    known = dict(zip(tried, origin.model.propagate(start, tried, t[k]) + origin.shift(tried), strict=True))

    def state_at(time: float) -> Array:
        if time not in known:
            known[time] = origin.model.propagate(start, time, t[k]) + origin.shift(time)
        return np.asarray(known[time])

    def range_rate(time: float) -> float:
        state = state_at(time)
        return float(state[:3] @ state[3:])

    for early, late in brackets:
        if range_rate(early) < 0 < range_rate(late):
            time = brentq(range_rate, early, late, xtol=1e-10)
            break
    return length(state_at(time)[:3]), time
