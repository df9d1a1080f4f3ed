"""The search for a wait and a transfer time that make both burns tangent.

Two tangent burns have two sizes and two times, and must cancel four components of the state. A grid
over both times finds where that might be possible, and Newton's method settles each place.
"""

from typing import NamedTuple

import numpy as np

from relmo._arrays import Array, length
from relmo.models.base import LinearModel, Model, limit_revolutions
from relmo.planning.plan import Plan
from relmo.planning.planar import IN_PLANE, heading, planar_plan, wedge
from relmo.planning.sampling import MOST_REVOLUTIONS, search_times


class _Search(NamedTuple):
    model: LinearModel
    coast: Model
    state: Array
    t0: float

    def instants(self, t: Array) -> tuple[Array, Array, Array]:
        """At each time: Φ from the start, its inverse, and the target's inertial state."""
        phi = self.model.stm(t, self.t0)
        return phi, np.asarray(np.linalg.inv(phi), dtype=float), self.model.target_state(t)

    def misfit(self, first: Array, second: Array) -> tuple[Array, Array, Array]:
        """The share of the state that tangent burns at these times leave over; their sizes; the first's direction."""
        (_, phi), (back, _), (at_first, at_second) = self.instants(np.array([first, second]))
        waited = self.coast.propagate(self.state, first, self.t0)
        transfer, forward = (phi @ back)[:, IN_PLANE], heading(at_first, waited)
        burns = np.zeros((len(first), 4, 2))
        burns[:, :, 0] = np.einsum("nij,nj->ni", transfer[:, :, 3:5], forward)
        burns[:, 2:, 1] = heading(at_second, np.zeros(6))
        as_lengths = np.repeat([1, self.model.target.p**2 / self.model.target.h], 2)
        burns, adrift = burns * as_lengths[:, None], np.einsum("nij,nj->ni", transfer, waited) * as_lengths
        sizes = -np.einsum("nij,nj->ni", np.linalg.pinv(burns), adrift)
        left = adrift + np.einsum("nij,nj->ni", burns, sizes)
        return left / length(waited[:, IN_PLANE] * as_lengths)[:, None], sizes, forward


def bitangent_plans(
    model: LinearModel, coast: Model, state: Array, t0: float, max_coast: float, max_tof: float
) -> list[Plan]:
    limit_revolutions(model.target, max_coast + max_tof, MOST_REVOLUTIONS, "Searching")
    if not state[IN_PLANE].any():
        raise ValueError("The chaser is already at the target and at rest, so there is no transfer to plan.")
    search = _Search(model, coast, state, t0)
    grid = search_times(model.target, t0, t0 + max_coast + max_tof, per_orbit=160, fewest=80)
    times, cells = _candidates(search, grid, max_coast, max_tof)
    times = _newton(search, times, cells)

    slack = 1e-9 * (max_coast + max_tof)
    wait, tof = times[:, 0] - t0, times[:, 1] - times[:, 0]
    times = times[(wait >= -slack) & (wait <= max_coast + slack) & (tof > 0) & (tof <= max_tof + slack)]
    times = times[np.lexsort(np.round(times / (1000 * slack)).T[::-1])]
    times[:, 0] = np.maximum(times[:, 0], t0)
    _, sizes, forward = search.misfit(*times.T)
    plans: list[Plan] = []
    for (first, second), size, direction in zip(times, sizes, forward, strict=True):
        known = any(abs(first - p.t0) + abs(second - p.t_end) < 1000 * slack for p in plans)
        if not known and np.abs(size).max() < length(model.target_state(first)[3:]) / 2:
            waited = coast.propagate(state, first, t0)
            plans.append(planar_plan(model, waited, first, second - first, size[0] * direction))
    return plans


def _candidates(search: _Search, t: Array, max_coast: float, max_tof: float) -> tuple[Array, Array]:
    """The centres and widths of the grid's cells in or beside which both burns could be tangent."""
    phi, back, target = search.instants(t)
    rows = min(int(np.searchsorted(t, search.t0 + max_coast)) + 1, len(t))
    waited = search.coast.propagate(search.state, t[:rows], search.t0)
    # Each of these is carried back to the start, from where any row of Φ takes it to any time.
    adrift = np.einsum("nij,nj->ni", back[:rows], waited)
    leaving = np.einsum("nij,nj->ni", back[:rows, :, 3:5], heading(target[:rows], waited))
    arriving = np.einsum("nij,nj->ni", back[:, :, 3:5], heading(target, np.zeros(6)))

    found = []
    for i in range(rows - 1):
        later = slice(i, int(np.searchsorted(t, t[i + 1] + max_tof)) + 1)
        first = [wedge(phi[later, :2] @ leaving[k], phi[later, :2] @ adrift[k]) for k in (i, i + 1)]
        second = [wedge(arriving[later] @ phi[k, :2].T, waited[k]) for k in (i, i + 1)]
        values = np.array([first, second])
        corners = np.concatenate([values[..., :-1], values[..., 1:]], axis=1)
        low, high = corners.min(axis=1), corners.max(axis=1)
        near_zero = np.maximum(low, -high) <= (high - low) / 2
        found += [(i, i + j) for j in np.flatnonzero(near_zero.all(axis=0)) if j > 0]
    cells = np.array(found, dtype=int).reshape(-1, 2)
    return (t[cells] + t[cells + 1]) / 2, t[cells + 1] - t[cells]


def _newton(search: _Search, times: Array, cells: Array) -> Array:
    """The pairs of times at which nothing is left over. A candidate that strays from its cell had no root."""
    origin, solved = times, [np.empty((0, 2))]
    for _ in range(25):
        if not len(times):
            break
        nudged = times + 1e-5 * cells * np.array([[0, 0], [1, 0], [0, 1]])[:, None]
        left = search.misfit(*nudged.reshape(-1, 2).T)[0].reshape(3, -1, 4)
        slopes = np.moveaxis(left[1:] - left[0], 0, -1) / 1e-5
        step = -np.einsum("nij,nj->ni", np.linalg.pinv(slopes), left[0])  # in cells
        times = times + cells * step / np.maximum(1, length(step))[:, None]
        done = length(left[0]) < 1e-9
        solved.append(times[done])
        near = (np.abs(times - origin) <= 3 * cells).all(axis=1) & (times[:, 1] > times[:, 0])
        going = near & ~done & (length(step) > 1e-9)
        times, origin, cells = times[going], origin[going], cells[going]
    return np.concatenate(solved)
