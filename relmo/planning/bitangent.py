"""The search for a wait and a transfer time that make both burns tangent.

The unknowns are the two burns' sizes and times, and the four equations set the final in-plane state to zero.
For given times the sizes follow by linear least squares, which leaves a residual. A grid over both times
finds the cells in which that residual may vanish, and Newton's method refines each of them.

The problem is that of Zhang, Wang, Cao and Sun, sections 3.3 and 4.2: `tangent_rendezvous` gives the reference.
"""

from typing import NamedTuple

import numpy as np

from relmo._arrays import Array, length
from relmo.models.base import LinearModel, Model, limit_revolutions, traits
from relmo.planning.plan import Plan
from relmo.planning.planar import IN_PLANE, heading, planar_plan, wedge
from relmo.planning.sampling import MOST_REVOLUTIONS, model_times

_TOLERANCE = 1e-9  # the largest residual of a solution, relative to the size of the state
_ROUNDING = 1e-12  # the relative rounding error, when a linear model propagates the wait


class _Search(NamedTuple):
    """One bitangent problem: ``coast`` propagates the wait, and ``model`` the transfer."""

    model: LinearModel
    coast: Model
    state: Array
    t0: float
    noise: float  # the relative rounding error of the state after the wait

    def instants(self, t: Array) -> tuple[Array, Array, Array]:
        """At each time: Φ from the start, its inverse, and the target's inertial state."""
        phi = self.model.stm(t, self.t0)
        return phi, np.asarray(np.linalg.inv(phi), dtype=float), self.model.target_state(t)

    def transfer(self, first: Array, second: Array) -> Array:
        """Φ(second, first) for each pair of times, directly if the model can do that cheaply.

        Otherwise it is Φ(second, t0) Φ(first, t0)⁻¹, which is less accurate for a short transfer.
        """
        if traits(self.model).closed_form:
            return self.model.stm(second, first)
        before, after = self.model.stm(np.array([first, second]), self.t0)
        return np.asarray(after @ np.linalg.inv(before), dtype=float)

    def residual(self, first: Array, second: Array) -> tuple[Array, Array, Array]:
        """Fit tangent burns at each pair of times, by least squares.

        Returns the residual (the final in-plane state, relative to the size of the state after the wait),
        the two burns' signed sizes, and the first burn's direction. Velocities are scaled to lengths.
        """
        at_first, at_second = self.model.target_state(np.array([first, second]))
        waited = self.coast.propagate(self.state, first, self.t0)
        transfer, forward = self.transfer(first, second)[:, IN_PLANE], heading(at_first, waited)
        burns = np.zeros((len(first), 4, 2))
        burns[:, :, 0] = np.einsum("nij,nj->ni", transfer[:, :, 3:5], forward)
        burns[:, 2:, 1] = heading(at_second, np.zeros(6))
        as_lengths = np.repeat([1, self.model.target.p**2 / self.model.target.h], 2)
        burns, adrift = burns * as_lengths[:, None], np.einsum("nij,nj->ni", transfer, waited) * as_lengths
        sizes = -np.einsum("nij,nj->ni", np.linalg.pinv(burns), adrift)
        left = adrift + np.einsum("nij,nj->ni", burns, sizes)
        return left / length(waited[:, IN_PLANE] * as_lengths)[:, None], sizes, forward

    def rounding_in(self, times: Array, left: Array) -> Array:
        """The rounding error in the residual ``left``, estimated by changing the last digits of the times."""
        jitter = length(self.residual(*(times * (1 + 2e-15)).T)[0] - left)
        return self.noise + np.minimum(3 * jitter, 10 * _TOLERANCE)


def bitangent_plans(
    model: LinearModel, coast: Model, state: Array, t0: float, max_coast: float, max_tof: float
) -> list[Plan]:
    """The distinct bitangent plans within the limits on the wait and the transfer, in order of time."""
    limit_revolutions(model.target, max_coast + max_tof, MOST_REVOLUTIONS, "Searching")
    if not state[IN_PLANE].any():
        raise ValueError("The chaser is already at the target and at rest, so there is no transfer to plan.")
    search = _Search(model, coast, state, t0, _coast_rounding(coast, state, t0, max_coast))
    grid = model_times(model, t0, t0 + max_coast + max_tof, per_orbit=160, fewest=80)
    finer = np.union1d(grid, _around_crossings(search, grid))
    centres, cells = _candidates(search, finer, max_coast, max_tof)

    # From rest behind the target, a hop of one whole orbit is bitangent. A linear model misses that by a
    # relative residual of up to (separation / radius)². So transfers with no wait are also tried separately,
    # with that looser tolerance. Their cell width is zero in the first time, which holds it at t0.
    later = finer[1 : np.searchsorted(finer, t0 + max_tof) + 2]
    left = np.pad(length(search.residual(np.full_like(later, t0), later)[0]), 1, constant_values=np.inf)
    dips = np.flatnonzero((left[1:-1] <= left[:-2]) & (left[1:-1] <= left[2:]))
    at_once = np.column_stack([np.full(len(dips), t0), later[dips]])
    widths = np.outer(np.gradient(finer)[1 + dips], [0, 1])
    unresolved = (length(state[:2]) / length(model.target_state(t0)[:3])) ** 2
    tolerance = np.repeat([max(unresolved, _TOLERANCE), _TOLERANCE], [len(at_once), len(centres)])
    times = _newton(search, np.vstack([at_once, centres]), np.vstack([widths, cells]), tolerance)

    slack = 1e-7 * (max_coast + max_tof)
    wait, tof = times[:, 0] - t0, times[:, 1] - times[:, 0]
    times = times[(wait >= -slack) & (wait <= max_coast + slack) & (tof > slack) & (tof <= max_tof + slack)]
    times[:, 0] = np.maximum(times[:, 0], t0)
    over, sizes, forward = search.residual(*times.T)
    slow = np.abs(sizes).max(axis=1) < length(model.target_state(times[:, 0])[:, 3:]) / 2
    times, burns = times[slow], (sizes[:, :1] * forward)[slow]
    kept = _distinct(search, times, over[slow], sizes[slow], 10 * slack)
    return [
        planar_plan(model, coast.propagate(state, first, t0), first, second - first, burn)
        for (first, second), burn in zip(times[kept], burns[kept], strict=True)
    ]


def _coast_rounding(coast: Model, state: Array, t0: float, max_coast: float) -> float:
    """The relative rounding error of the state after the longest wait.

    An exact model subtracts two inertial states, so the closer the spacecraft, the more digits cancel.
    """
    if hasattr(coast, "stm"):
        return _ROUNDING
    radius, speed = length(coast.target_state(t0).reshape(2, 3))
    size = np.hypot(length(state[:2]), length(state[3:5]) * radius / speed)
    lost = 1e-15 * (radius + speed * max_coast)
    if lost > 1e-3 * size:
        raise ValueError(
            f"The start is only {size:.2g} km from the target's own state, and rounding in a wait flown by "
            f"{type(coast).__name__} is about {lost:.1g} km. Leave coast out: this close, a linear model is better."
        )
    return float(_ROUNDING + lost / size)


def _distinct(search: _Search, times: Array, left: Array, sizes: Array, instant: float) -> list[int]:
    """The indices of the different solutions, in order of time. Of those that are the same, the earliest.

    Two solutions are the same if they spend their fuel at the same times: the time of a zero burn is arbitrary.
    They are also the same if the residual stays as small at points between them. That merges repeated finds of
    one root, and also a continuous family of solutions, in which any wait will do.
    """
    if len(times) < 2:
        return list(range(len(times)))
    late = np.abs(sizes[:, 1]) / np.maximum(np.abs(sizes).sum(axis=1), 1e-300)
    tof = times[:, 1] - times[:, 0]
    fuel = np.column_stack([times[:, 0] + late * tof, late * (1 - late) * tof])  # its mean time, and spread
    allowed = 2 * length(left) + 3 * search.rounding_in(times, left)
    rest, kept = np.lexsort(times.T[::-1]), []
    while len(rest):
        one, rest = rest[0], rest[1:]
        kept.append(int(one))
        same = rest = rest[np.abs(fuel[rest] - fuel[one]).max(axis=1) > instant]
        for share in 0.382, 0.707, 0.141:  # no simple fractions, since roots may repeat every orbit
            if len(same):
                between = search.residual(*(times[one] + share * (times[same] - times[one])).T)[0]
                same = same[length(between) <= np.maximum(allowed[one], allowed[same])]
        rest = rest[~np.isin(rest, same)]
    return kept


def _around_crossings(search: _Search, t: Array) -> Array:
    """Extra grid times, clustered round each place where the two orbits cross or nearly touch.

    Only there can a transfer time be within one step of the grid ``t`` of zero, or of a whole number of
    orbits. The grid alone would miss such solutions.
    """
    from scipy.interpolate import PPoly, make_interp_spline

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
    # Map the coasting state and each unit tangent burn back to t0. Multiplying by Φ(t, t0) then gives its
    # effect at any time t. A burn can be tangent where its effect is parallel to the miss: a zero wedge product.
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


def _newton(search: _Search, origin: Array, widths: Array, tolerance: Array) -> Array:
    """Refine each pair of times in ``origin`` by Gauss-Newton steps, and return those whose residual vanishes.

    A candidate is dropped if it moves more than three cells, or fails to improve in five steps.
    """
    times, going, solved = origin, np.arange(len(origin)), [np.empty((0, 2))]
    least, improved = np.full(len(origin), np.inf), np.zeros(len(origin))
    # The finite-difference step, in cells. It shrinks with the Newton step, but stays above rounding error.
    nudge = np.full((len(origin), 1), 0.03)
    for attempt in range(25):
        if not len(going):
            break
        cells = widths[going]
        nudged = times + nudge * cells * np.array([[0, 0], [1, 0], [0, 1]])[:, None]
        left = search.residual(*nudged.reshape(-1, 2).T)[0].reshape(3, -1, 4)
        slopes = np.moveaxis((left[1:] - left[0]) / nudge, 0, -1)
        step = -np.einsum("nij,nj->ni", np.linalg.pinv(slopes, rcond=1e-9), left[0])  # in cells
        moved = times + cells * step / np.maximum(1, length(step))[:, None]

        over, settled = length(left[0]), length(step) < 1e-3
        done = over < search.noise + np.where(settled, tolerance[going], 0)
        if (close := ~done & (over < search.noise + 10 * _TOLERANCE)).any():
            done[close] = over[close] < search.rounding_in(times[close], left[0, close])
        solved.append(np.where(settled[:, None], moved, times)[done])

        better = over < 0.9 * least[going]
        least[going[better]], improved[going[better]] = over[better], attempt
        near = (np.abs(moved - origin[going]) <= 3 * cells).all(axis=1) & (moved[:, 1] > moved[:, 0])
        on = near & ~done & (attempt - improved[going] < 5)
        times, going, nudge = moved[on], going[on], np.clip(length(step[on]) / 10, 1e-5, 0.03)[:, None]
    return np.concatenate(solved)
