"""The search for a wait and a transfer time that make both burns tangent.

Two tangent burns have two sizes and two times, and must cancel four components of the state. A grid
over both times finds where that might be possible, and Newton's method settles each place.
"""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import PPoly, make_interp_spline
from scipy.sparse.csgraph import connected_components

from relmo._arrays import Array, length
from relmo.models.base import LinearModel, Model, limit_revolutions
from relmo.planning.plan import Plan
from relmo.planning.planar import IN_PLANE, heading, planar_plan, wedge
from relmo.planning.sampling import MOST_REVOLUTIONS, search_times

_TOLERANCE = 1e-9  # the share of the state that a solution may leave over
_MOST_NEIGHBOURS = 5  # separate solutions do not crowd more closely than this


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
    finer = np.union1d(grid, _around_crossings(search, grid))
    centres, cells = _candidates(search, finer, max_coast, max_tof)

    # From rest behind the target, the hop of one whole orbit is bitangent, but a linear model leaves
    # a share of it over: less than the square of separation over radius. So the first row of cells is
    # also tried with no wait (a width of zero holds that time still), and allowed that much.
    row = centres[:, 0] < finer[1]
    at_once = np.column_stack([np.full(row.sum(), t0), centres[row, 1]]), cells[row] * [0, 1]
    unresolved = (length(state[:2]) / length(model.target_state(t0)[:3])) ** 2
    times = np.vstack(
        [_newton(search, *at_once, max(unresolved, _TOLERANCE)), _newton(search, centres, cells, _TOLERANCE)]
    )

    slack = 1e-7 * (max_coast + max_tof)
    wait, tof = times[:, 0] - t0, times[:, 1] - times[:, 0]
    times = times[(wait >= -slack) & (wait <= max_coast + slack) & (tof > slack) & (tof <= max_tof + slack)]
    times[:, 0] = np.maximum(times[:, 0], t0)
    _, sizes, forward = search.misfit(*times.T)
    slow = np.abs(sizes).max(axis=1) < length(model.target_state(times[:, 0])[:, 3:]) / 2
    times, burns = times[slow], (sizes[:, :1] * forward)[slow]
    kept = _distinct(times, 10 * slack, 4 * np.interp(times, grid, np.gradient(grid)))
    return [
        planar_plan(model, coast.propagate(state, first, t0), first, second - first, burn)
        for (first, second), burn in zip(times[kept], burns[kept], strict=True)
    ]


def _distinct(times: Array, same: float, near: Array) -> Array:
    """The indices of the different solutions, in order of time.

    A long chain of neighbours is a continuous family, in which any wait will do. Its earliest stands for it.
    """
    order = np.lexsort(times.T[::-1])
    apart = np.abs(times[order, None] - times[order])
    new = ~np.tril((apart <= same).all(axis=-1), -1).any(axis=1)
    order, apart = order[new], apart[np.ix_(new, new)]
    chain = connected_components((apart <= near[order]).all(axis=-1), directed=False)[1]
    _, earliest, members = np.unique(chain, return_index=True, return_counts=True)
    return order[(members[chain] <= _MOST_NEIGHBOURS) | (earliest[chain] == np.arange(len(order)))]


def _around_crossings(search: _Search, t: Array) -> Array:
    """Times that crowd toward each place where the two orbits cross or nearly touch.

    Only there can a transfer be within a step of the grid ``t`` of no time, or of whole orbits.
    """
    waited, target = search.coast.propagate(search.state, t, search.t0), search.model.target_state(t)
    gap = PPoly.from_spline(make_interp_spline(t, wedge(waited, heading(target, np.zeros(6))), k=5))
    places = np.concatenate([curve.roots() for curve in (gap, gap.derivative())])
    reach = 3 * np.interp(places, t, np.gradient(t))
    change = np.abs(gap(places + np.outer([-1, 1], reach)) - gap(places)).max(axis=0)
    noise = 1e-9 * length(waited[:, :2]).max() + 1e-13 * length(target[:, :3]).max()
    close = change > np.maximum(np.abs(gap(places)), noise)
    close &= (places > t[0] - reach) & (places < t[-1])
    shares = np.geomspace(5e-5, 1, 32)
    times = (places[close] + np.outer([*-shares, *shares], reach[close])).ravel()
    return times[times > t[0]]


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


def _newton(search: _Search, times: Array, cells: Array, tolerance: float) -> Array:
    """The pairs of times at which nothing is left over. A candidate that strays from its cell had no root."""
    origin, solved = times, [np.empty((0, 2))]
    for _ in range(25):
        if not len(times):
            break
        nudged = times + 1e-5 * cells * np.array([[0, 0], [1, 0], [0, 1]])[:, None]
        left = search.misfit(*nudged.reshape(-1, 2).T)[0].reshape(3, -1, 4)
        slopes = np.moveaxis(left[1:] - left[0], 0, -1) / 1e-5
        step = -np.einsum("nij,nj->ni", np.linalg.pinv(slopes, rcond=1e-9), left[0])  # in cells
        times = times + cells * step / np.maximum(1, length(step))[:, None]
        done = length(left[0]) < np.where(length(step) < 1e-3, tolerance, 1e-11)
        solved.append(times[done])
        near = (np.abs(times - origin) <= 3 * cells).all(axis=1) & (times[:, 1] > times[:, 0])
        going = near & ~done & (length(step) > 1e-9)
        times, origin, cells = times[going], origin[going], cells[going]
    return np.concatenate(solved)
