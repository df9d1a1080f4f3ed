"""The least distance of a coasting chaser from the target, or from the body's centre.

The search also takes a *fan* of coasts: those that follow every fraction of one burn, from none of it to all.
Position is then a surface over fraction and time. That surface is cut into cells, the model is sampled in each, and a
polynomial patch through the samples stands for it. `patches` finds the nearest point of those. A cell that might hold a
nearer one, and whose patch does not yet fit the model, is cut up and sampled again.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from relmo._arrays import Array, Values, length
from relmo._checks import ConvergenceError, trusted
from relmo.frames.lvlh import in_own_axes
from relmo.models import unchecked
from relmo.models.base import Model
from relmo.planning import patches
from relmo.planning.sampling import model_times

_FIT = 1e-6  # how closely, relative to the least distance sampled, a patch must follow the model
_DEGREE = 8  # of a patch, in the fraction of the burn
_STATES_AT_ONCE = 500_000
_MOST_CELLS = 3_000_000

# In time a patch is the quintic through the position and velocity at the start, middle and end of its cell.
# This matrix takes the three positions, and the three velocities times the cell's duration, to control points.
_MOMENTS = np.array([0, 0.5, 1])
_HERMITE = np.linalg.inv(
    np.vstack(
        [patches.bernstein(5, _MOMENTS), -5 * np.diff(patches.bernstein(4, _MOMENTS), prepend=0, append=0)]
    )
)
# These rows give, from the same six, the sizes of the quintic's terms of the fourth and fifth degree.
_LAST_TERMS = np.array([[-1 / 2, 1, -1 / 2, -1 / 8, 0, 1 / 8], [3 / 14, 0, -3 / 14, 1 / 28, 1 / 7, 1 / 28]])


class Gauge(NamedTuple):
    """A way to measure distance: from the target or the body's centre, with each axis stretched by a factor.

    Only a pass nearer than ``within`` is looked for.
    """

    from_centre: bool = False
    stretch: tuple[float, ...] = (1.0, 1.0, 1.0)
    within: float = math.inf

    def read(self, model: Model, states: Array, t: Values) -> Array:
        """Relative states at times ``t``, as this gauge sees them. The centre sees the target at [R, 0, 0]."""
        if self.from_centre:
            states = states + in_own_axes(np.asarray(model.target_state(t), float)) * [1, 0, 0, 1, 0, 0]
        return states * np.tile(self.stretch, 2)


class Pass(NamedTuple):
    """The least distance by some gauge: when it comes, after what fraction of the burn, and the state then."""

    distance: float
    time: float
    fraction: float
    state: Array


def periapsis(state: Array, mu: float) -> Values:
    """The least radius of the conic through each inertial state, whether or not the flight gets there."""
    r, v = state[..., :3], state[..., 3:]
    h = np.cross(r, v)
    return length(h) ** 2 / (mu + length(np.cross(v, h) - mu * r / length(r)[..., None]))


def nearest_pass(
    model: Model, state: Array, t0: float, t_end: float, *, from_centre: bool = False
) -> tuple[float, float]:
    """The least distance on a coast, and its time: a root of the range rate, or an end of the window."""
    (found,) = nearest_passes(model, state, t0, t_end, [Gauge(from_centre)])
    assert found is not None
    return found.distance, found.time


def nearest_passes(
    model: Model, state: Array, t0: float, t_end: float, gauges: Sequence[Gauge], dv: Array | None = None
) -> list[Pass | None]:
    """The nearest pass by each gauge, on the coast from ``state`` or on the fan that a burn ``dv`` makes of it.

    The whole fan is propagated in one call, so that an integrated model integrates it once.
    """
    kick = np.zeros(6) if dv is None else np.r_[0, 0, 0, dv]
    nodes = _chebyshev(_DEGREE if kick.any() else 0)[0]
    with trusted():
        if t_end == t0:
            here = [float(length(gauge.read(model, state, t0)[:3])) for gauge in gauges]
            return [
                Pass(d, t0, 0.0, state) if d < g.within else None for d, g in zip(here, gauges, strict=True)
            ]
        t = model_times(model, t0, t_end, per_orbit=64)
        radii = length(np.asarray(model.target_state(t[:: len(t) // 16 + 1]))[:, :3])
        searches = [_Search(model, gauge, noise=1e-11 * radii.max()) for gauge in gauges]
        # A burn spreads the fan along the orbit at up to 3 Δv. Start with a strip for each half radian of that.
        strips = max(1, math.ceil(6 * length(kick) * (t_end - t0) / radii.mean()))
        if (count := strips * (len(t) - 1)) > _MOST_CELLS:
            raise ValueError(
                f"Every fraction of a burn of {length(kick):g} km/s, over {t_end - t0:g} s, is too much to search. "
                "Check the units, shorten the horizon, or pass partial=False."
            )
        waiting = [_grid(np.linspace(0, 1, strips + 1), t)]
        while waiting:
            cells = waiting.pop()
            fractions, row = np.unique(_between(cells[:, :2], nodes), return_inverse=True)
            times, column = np.unique(_between(cells[:, 2:], _MOMENTS), return_inverse=True)
            if len(fractions) * len(times) > _STATES_AT_ONCE:
                waiting += np.array_split(cells, 2)[::-1]
                continue
            states = unchecked.propagate(model, (state + fractions[:, None] * kick)[:, None], times, t0)
            where = row.reshape(len(cells), -1, 1), column.reshape(len(cells), 1, -1)
            poor = np.any([search.take(cells, states, times, where) for search in searches], axis=0)
            if poor.any():
                waiting.append(_cut(cells, poor))
                count += len(waiting[-1])
                if count > _MOST_CELLS:
                    raise ConvergenceError(
                        f"The path changes too fast near t = {waiting[-1][0, 2]:g} s to search. Shorten the window."
                    )
        return [search.finish(t0, t_end) for search in searches]


class _Search:
    """The search by one gauge. A cell is a row of four numbers: its first and last fraction, and time."""

    def __init__(self, model: Model, gauge: Gauge, noise: float) -> None:
        self.model, self.gauge, self.noise = model, gauge, noise
        self.sampled = self.least = gauge.within  # the least distance of a sample, and of a patch that fits
        # The nearest point so far, its cell, and the states with which that cell starts.
        self.best: tuple[patches.Point, Array, Array] | None = None

    def take(self, cells: Array, states: Array, times: Array, where: tuple[Values, Values]) -> Values:
        """Search these cells, whose samples are ``states[where]``. Returns which to cut, in fraction and in time."""
        seen = self.gauge.read(self.model, states, times)
        self.sampled = min(self.sampled, length(seen[..., :3]).min())
        seen, duration = seen[where], np.diff(cells[:, 2:])[..., None, None]
        known = np.concatenate([seen[..., :3], seen[..., 3:] * duration], axis=2)
        _, to_net, to_last_terms = _chebyshev(known.shape[1] - 1)
        nets = _HERMITE @ (to_net @ known.reshape(len(cells), -1, 18)).reshape(known.shape)

        # A patch's last terms are far larger than its error once it fits, and of the same order until then.
        in_fraction = np.abs(to_last_terms @ seen[..., :3].reshape(len(cells), -1, 9)).max(axis=2).sum(axis=1)
        fourth, fifth = length(_LAST_TERMS @ known).max(axis=1).T
        poor = np.column_stack([in_fraction, fourth / 64 + fifth]) > _FIT * self.sampled + self.noise
        hope = patches.bounds(nets)[0] - 4 * (in_fraction + fourth + fifth) - self.noise
        fits = ~poor.any(axis=1) & (hope <= min(self.sampled, self.least))

        # Look first at the coast with no burn, which another fraction must beat by more than rounding error.
        rounds = [(fits & (cells[:, 0] == 0), nets[:, :1], 0.0)]
        if nets.shape[1] > 1:
            rounds.append((fits, nets, 1e-9))
        for chosen, net, margin in rounds:
            within = self.least if self.best is None else self.least * (1 - margin) - margin
            if point := patches.nearest(net[chosen], within):
                k = np.flatnonzero(chosen)[point.patch]
                self.least = point.distance
                self.best = point, cells[k], states[where[0][k, :, 0], where[1][k, 0, 0]]
        return poor & (hope < min(self.sampled, self.least))[:, None]

    def finish(self, t0: float, t_end: float) -> Pass | None:
        """Refine the best point on the model itself, by Newton's method on the range rate."""
        if self.best is None:
            return None
        point, cell, starts = self.best
        degree = len(starts) - 1
        start = patches.bernstein(degree, point.u) @ _chebyshev(degree)[1] @ starts
        fraction, time = _between(cell[:2], point.u).item(), _between(cell[2:], point.v).item()
        step, found = (cell[3] - cell[2]) / 1000, None
        for _ in range(4):
            t = np.clip([time - step, time, time + step], t0, t_end)
            states = unchecked.propagate(self.model, start, t, cell[2])
            seen = self.gauge.read(self.model, states, t)
            distance, rate = float(length(seen[1, :3])), np.sum(seen[:, :3] * seen[:, 3:], axis=1)
            if found is not None and distance > found.distance + self.noise / 1000:
                break
            found = Pass(distance, time, fraction, states[1])
            if rate[2] <= rate[0]:
                break
            move = np.clip(-rate[1] * (t[2] - t[0]) / (rate[2] - rate[0]), -1000 * step, 1000 * step)
            time = float(np.clip(time + move, t0, t_end))
            if abs(time - found.time) < 1e-9:
                break
        return found


@cache
def _chebyshev(degree: int) -> tuple[Array, Array, Array]:
    """The Chebyshev points from 0 to 1, and two matrices that act on values there.

    The first gives the control points of the polynomial through them, and the second its last two Chebyshev terms.
    """
    if degree == 0:
        return np.zeros(1), np.ones((1, 1)), np.zeros((2, 1))
    angles = np.linspace(0, np.pi, degree + 1)
    nodes = (1 - np.cos(angles)) / 2
    terms = np.linalg.inv(np.cos(np.outer(angles, np.arange(degree + 1))))
    return nodes, np.linalg.inv(patches.bernstein(degree, nodes)).astype(float), terms[-2:]


def _between(ends: Array, shares: Values) -> Array:
    """The values at these shares of the way between each pair of ends. The ends themselves come out exactly."""
    return ends[..., :1] * (1 - shares) + ends[..., 1:] * shares


def _grid(fractions: Array, t: Array) -> Array:
    """The cells between these fractions and these times."""
    i, k = np.indices((len(fractions) - 1, len(t) - 1)).reshape(2, -1)
    return np.column_stack([fractions[i], fractions[i + 1], t[k], t[k + 1]])


def _cut(cells: Array, poor: Values) -> Array:
    """The poor cells, each cut in four along the fraction, or the time, or both, as ``poor`` says."""
    cells, poor = cells[poor.any(axis=1)], poor[poor.any(axis=1)]
    for axis in 0, 1:
        whole, ends = ~poor[:, axis], slice(2 * axis, 2 * axis + 2)
        edges = _between(cells[~whole, ends], np.linspace(0, 1, 5))
        parts = cells[~whole].repeat(4, axis=0)
        parts[:, ends] = np.column_stack([edges[:, :-1].ravel(), edges[:, 1:].ravel()])
        cells = np.vstack([cells[whole], parts])
        poor = np.vstack([poor[whole], poor[~whole].repeat(4, axis=0)])
    return cells[np.lexsort((cells[:, 2], cells[:, 0]))]
