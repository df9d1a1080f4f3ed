"""The target's own path under any forces: integrated once, however often and in whatever order it is asked for.

The path is cut into stretches of a fixed number of steps, or fewer if a force switches. Each starts from the
checkpoint at which the last one ended. No step depends on the times asked for, so no result depends on what was cached.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array
from relmo._checks import as_finite
from relmo.models.field import Field
from relmo.models.forces import decay
from relmo.models.integration import TOLERANCE, failure, limit_integration, state_scale
from relmo.models.switches import between
from relmo.orbits.orbit import Orbit

_STEPS = 16  # integrator steps between checkpoints: about a third of a revolution
_NODES = (
    1 - np.cos(np.linspace(0, np.pi, 8))
) / 2  # shares of a step, which fix DOP853's polynomial of degree 7


class Checkpoint(NamedTuple):
    """What the integrator needs to resume. ``step`` is its last step size, or None at the epoch."""

    time: float
    state: tuple[float, ...]
    step: float | None


def track(target: Orbit, forces: Field, t: ArrayLike) -> Array:
    """The target's inertial states at times ``t``, shape (..., 6)."""
    t = as_finite(t, "t", "s")
    limit_integration(target, t)
    start = tuple(target.state().tolist())
    times, where = np.unique(t, return_inverse=True)
    states = np.tile(start, (len(times), 1))
    for direction, side in ((1, np.flatnonzero(times > 0)), (-1, np.flatnonzero(times < 0)[::-1])):
        if side.size:
            states[side] = _follow(target, forces, start, direction, direction * times[side])
    return states[where.ravel()].reshape(*t.shape, 6)


def knots(target: Orbit, forces: Field, first: float, last: float) -> Array:
    """The checkpoints' times, in order, from ``first`` or before to ``last`` or after. Nothing switches between two."""
    track(target, forces, [first, last])
    start = tuple(target.state().tolist())
    return np.unique([point.time for way in (1, -1) for point in _checkpoints(target, forces, start, way)])


def _follow(target: Orbit, forces: Field, start: tuple[float, ...], direction: int, spans: Array) -> Array:
    """The states at these increasing spans of time from the epoch, forward (1) or backward (−1)."""
    checkpoints = _checkpoints(target, forces, start, direction)
    states, done = np.empty((len(spans), 6)), 0
    while done < len(spans):
        k = bisect_left(checkpoints, spans[done], key=lambda checkpoint: abs(checkpoint.time)) - 1
        if forces.clearance(checkpoints[k].state) < 0:
            raise decay("target", checkpoints[k].time)
        path, end = _stretch(target, forces, checkpoints[k], direction)
        if path is None:
            raise failure(0, direction * spans[-1], f"It could not pass t = {end.time:g} s.")
        checkpoints[k + 1 : k + 2] = [end]
        reached = int(np.searchsorted(spans, abs(end.time), side="right"))
        if reached > done:
            states[done:reached] = path(direction * spans[done:reached])
        done = reached
    if np.any(below := forces.clearance(states.T) < 0):
        raise decay("target", direction * spans[below][0])
    return states


@lru_cache(maxsize=16)
def _checkpoints(target: Orbit, forces: Field, start: tuple[float, ...], direction: int) -> list[Checkpoint]:
    """The checkpoints found so far, for `_follow` to add to. The limit on revolutions bounds their number."""
    return [Checkpoint(0.0, start, None)]


@lru_cache(maxsize=256)
def _stretch(
    target: Orbit, forces: Field, start: Checkpoint, direction: int
) -> tuple[Callable[[Array], Array] | None, Checkpoint]:
    """The path from one checkpoint to the next, and that next checkpoint. The path is None on failure."""
    from scipy.integrate import DOP853

    def rates(t: float, values: Array) -> Array:
        state = values.tolist()
        return np.array([*state[3:], *forces.on_target(t, state)])

    end = forces.smooth_until(start.time, direction)
    solver = DOP853(
        between(rates, start.time, end) if forces.timetables else rates,
        start.time,
        np.array(start.state),
        end,
        max_step=forces.longest_step,
        rtol=TOLERANCE,
        atol=TOLERANCE * target.rp * state_scale(target),
        first_step=start.step and min(start.step, abs(end - start.time)),
    )
    times = [start.time]
    pieces: list[Callable[[Array], Array]] = []
    for _ in range(_STEPS):
        try:
            solver.step()
        except ValueError:  # a user's force may be defined only so far. Fail only if more is asked for.
            if not pieces:
                raise
            break
        if solver.status == "failed":
            break
        times.append(solver.t)
        pieces.append(solver.dense_output())
        if solver.status == "finished" or forces.clearance(solver.y) < 0:
            break
    if not pieces:
        return None, start
    return _joined(np.array(times), pieces), Checkpoint(solver.t, tuple(solver.y.tolist()), solver.step_size)


def _joined(times: Array, pieces: list[Callable[[Array], Array]]) -> Callable[[Array], Array]:
    """The steps' polynomials as one `PPoly`, which is many times quicker to evaluate than SciPy's `OdeSolution`."""
    from scipy.interpolate import PPoly

    starts, steps = times[:-1, None], np.diff(times)[:, None]
    values = np.array([piece(t).T for piece, t in zip(pieces, starts + steps * _NODES, strict=True)])
    fitted = np.linalg.solve(np.vander(_NODES), values - values[:, :1])
    coefficients = fitted / (steps ** np.arange(7, -1, -1))[..., None]
    coefficients[:, -1] = values[:, 0]
    return PPoly(coefficients.swapaxes(0, 1), times)
