"""The rendezvous of least fuel, with the primer vector that proves it.

Every burn has a linear effect on the final state. Choosing the sizes of burns from a finite set of candidate
times and directions is therefore a linear program, and its Lagrange multipliers define Lawden's primer vector.
Wherever the primer is longer than 1, a burn along it would lower the cost, so that burn becomes a candidate and
the program is solved again. This is column generation, and the burn times are not tied to a grid.

Scaled so that the primer is nowhere longer than 1, the multipliers are feasible for the dual problem, and give a
lower bound on the cost of every plan. `optimal_rendezvous` gives the references.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, length
from relmo._checks import (
    ConvergenceError,
    as_finite,
    as_number,
    as_one_state,
    as_positive,
    frozen,
    trusted,
    warn,
)
from relmo.models.base import LinearModel, traits
from relmo.planning.limits import path_fault
from relmo.planning.plan import Burn, Plan, as_goal, check_ends, check_linear
from relmo.planning.sampling import model_times

PROMISED_GAP = 1e-4  # between the plan's cost and the lower bound, as a share of the cost
PROMISED_MISS = np.repeat([1e-6, 1e-9], 3)  # km and km/s, in each component
_SOUGHT_GAP = 1e-8
_NEGLIGIBLE = 1e-3  # of the total. A smaller burn is kept only if the plan cannot do without it.
_ADVICE = "Rounding grows with each lap of a very eccentric orbit, above e = 0.99 or so. Try a shorter tof."


class OptimalPlan(Plan):
    """A `Plan` that carries the proof that no other is cheaper. `optimal_rendezvous` returns one.

    Attributes
    ----------
    lower_bound : float
        No burns in this window can reach the goal for less, km/s. The proof holds under the plan's own
        linear model only, so `fly` returns a plain `Plan`, with no bound.
    """

    model: LinearModel
    lower_bound: float
    _multipliers: Array
    _meeting: float

    def primer(self, t: ArrayLike) -> Array:
        """The primer vector at times ``t``, shape (..., 3).

        Within the window its length is at most 1. At each burn it is 1, and the burn points along it.
        """
        return self._multipliers @ _influence(self.model, as_finite(t, "t", "s"), self.t0, self._meeting)

    def _summary(self) -> tuple[str, list[list[str]], str]:
        title, rows, footer = super()._summary()
        bound = f"No plan can cost less than {self.lower_bound * 1000:.6g} m/s"
        return title, rows, f"{footer}\n{bound}, in this time and under this model."


def optimal_rendezvous(
    model: LinearModel, state: ArrayLike, tof: float, *, final: ArrayLike | None = None, t0: float = 0.0
) -> OptimalPlan:
    """The number, times and directions of the burns that reach a goal with the least total Δv.

    Parameters
    ----------
    model : LinearModel
    state : array_like, shape (6,)
        Relative state at ``t0``, km and km/s.
    tof : float
        The time allowed, s. The plan may wait before its first burn, and coast after its last.
    final : array_like, shape (6,), optional
        The state wanted at ``t0 + tof``. By default the target itself, at rest.
    t0 : float

    Returns
    -------
    OptimalPlan
        With at most six burns, and a ``lower_bound`` within 0.01% of its cost. Under ``model`` it
        arrives within 1 mm and 1 µm/s on each axis. Rounding can leave more on a very eccentric orbit
        (some centimetres after four laps at e = 0.99), but never over 1e-8 of the distance and speed at
        which the chaser would have ended with no burns. Nothing keeps the path near the target or clear
        of it: see `Plan.fly` and `Plan.closest_approach`.

    Warns
    -----
    InputWarning
        If the path leaves the linear range or goes below the floor, as for `two_impulse`.

    Raises
    ------
    ConvergenceError
        If rounding prevents that proof or that arrival, as it can for e above 0.99 over several laps.

    References
    ----------
    Lawden, D. F., *Optimal Trajectories for Space Navigation*, Butterworths, 1963, for the primer vector.

    Neustadt, L. W., "Optimization, a Moment Problem, and Nonlinear Programming", *Journal of the Society for
    Industrial and Applied Mathematics, Series A: Control* 2(1), 33–53, 1964, for the dual problem and the limit
    of six burns. Both are known to us only as others cite them.

    Examples
    --------
    Curtis's Example 7.4, which costs 109.61 m/s in two burns:

    >>> from relmo import CURTIS_EARTH, ClohessyWiltshire, Orbit, optimal_rendezvous
    >>> model = ClohessyWiltshire(Orbit.circular(altitude=300, body=CURTIS_EARTH))
    >>> plan = optimal_rendezvous(model, [20, 20, 20, -0.02, 0.02, -0.005], 8 * 3600)
    >>> print(f"{plan.total_dv * 1000:.2f} m/s")
    78.53 m/s
    """
    state, final, t0 = as_one_state(state), as_goal(final), as_number(t0, "t0", "s")
    t_end = t0 + as_positive(tof, "The time of flight tof", "s")
    watch_path = check_ends(model, state, final, t0, t_end)
    check_linear(model, "optimal_rendezvous")

    with trusted():
        plan = least_fuel_plan(model, state, final, t0, t_end)
    if watch_path and (fault := path_fault(plan._coasts())):
        warn(
            f"The plan of least fuel {fault}. Fuel is all that it minimizes. Try another tof, or plan in "
            "stages, through a goal on the way."
        )
    return plan


def least_fuel_plan(
    model: LinearModel, state: Array, final: Array, t0: float, t_end: float, gap: float = _SOUGHT_GAP
) -> OptimalPlan:
    """`optimal_rendezvous`, unchecked. The search stops once the lower bound is within ``gap`` of the cost."""
    effects = _Effects(model, t0, t_end)
    adrift, wanted = model.propagate([state, final], effects.meeting, [t0, t_end]) @ effects.whiten.T
    required = wanted - adrift  # what the burns' effects must add up to
    size = length(required)
    burns, bound, multipliers = [], 0.0, np.zeros(6)
    if size > 1e-13 * (length(wanted) + length(adrift)):
        rough, multipliers = _generate_columns(effects, required / size, gap)
        peaks = effects.peaks(multipliers)[0]
        multipliers = multipliers / length(multipliers @ effects.exact(peaks)).max()
        bound = float(multipliers @ required)
        best = _simplify(effects, required / size, rough, bound / size)
        burns = [Burn(time, size * dv) for time, dv in zip(*best, strict=True)]
    plan = _remove_rounding_miss(effects, OptimalPlan(model, state, burns, final=final, t0=t0, t_end=t_end))
    _check_promises(plan, bound)
    vars(plan).update(
        lower_bound=min(bound, plan.total_dv),  # it can be above the cost only by rounding
        _multipliers=frozen(multipliers @ effects.whiten),
        _meeting=effects.meeting,
    )
    return plan


def _influence(model: LinearModel, t: Array, t0: float, meeting: float) -> Array:
    """The change of the state at the time ``meeting`` for a unit burn at ``t``; shape (..., 6, 3)."""
    if traits(model).closed_form:  # many start times cost no more than one, so no inverse is needed
        return model.stm(meeting, t)[..., 3:]
    return model.stm(meeting, t0) @ np.linalg.inv(model.stm(t, t0))[..., 3:]


class _Burns(NamedTuple):
    times: Array
    dvs: Array


class _Effects:
    """The effect on the state of a unit burn, as a function of the burn's time.

    Two choices keep the linear program well conditioned. The effects are multiplied by ``whiten``, which makes
    all six directions of the state equally easy to reach. And they are evaluated at the time ``meeting``, when
    the target is highest. Any time would do in exact arithmetic, but at the periapsis of a very eccentric orbit
    all effects are almost parallel, and rounding hides their differences.
    """

    def __init__(self, model: LinearModel, t0: float, t_end: float) -> None:
        from scipy.interpolate import make_interp_spline

        self.model = model
        self.t = model_times(model, t0, t_end, per_orbit=96, fewest=32)
        self.meeting = float(self.t[np.argmax(length(model.target_state(self.t)[:, :3]))])
        raw = _influence(model, self.t, t0, self.meeting)
        triangle = np.linalg.qr(raw.swapaxes(1, 2).reshape(-1, 6) / np.sqrt(len(self.t)), mode="r")
        self.whiten = np.linalg.inv(np.transpose(triangle))
        self.sampled = self.whiten @ raw
        self.spline = make_interp_spline(self.t, self.sampled, k=7)  # quicker to search than the model

    def exact(self, t: Array) -> Array:
        return self.whiten @ _influence(self.model, t, self.t[0], self.meeting)

    def step_at(self, t: Array) -> Array:
        """The grid's spacing near each time."""
        return np.interp(t, self.t, np.gradient(self.t))

    def peaks(self, multipliers: Array) -> tuple[Array, Array]:
        """The times at which the primer's length has a maximum, ends included, and the primer there."""
        heights = np.pad(length(multipliers @ self.sampled), 1)
        k = np.flatnonzero((heights[1:-1] >= heights[:-2]) & (heights[1:-1] >= heights[2:]))
        k = np.union1d(k, [0, 1, len(self.t) - 2, len(self.t) - 1])
        t, early, late = self.t[k], self.t[np.maximum(k - 1, 0)], self.t[np.minimum(k + 1, len(self.t) - 1)]
        for _ in range(5):  # Newton's method on the slope of the squared length
            p, rate, bend = (multipliers @ self.spline(t, order) for order in range(3))
            curvature = np.sum(rate * rate + p * bend, axis=1)
            t = np.clip(
                t - np.sum(p * rate, axis=1) / np.where(curvature < 0, curvature, -np.inf), early, late
            )
        t = np.union1d(t, self.t[k])
        return t, multipliers @ self.spline(t)


def _generate_columns(effects: _Effects, required: Array, gap: float) -> tuple[_Burns, Array]:
    """Column generation: at most six burns of nearly least fuel, and the multipliers with the best lower bound."""
    from scipy.optimize import linprog

    first = effects.t[np.linspace(0, len(effects.t) - 1, 12).astype(int)]
    times, directions = np.repeat(first, 6), np.tile(np.vstack([np.eye(3), -np.eye(3)]), (12, 1))
    tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    burns, best, bound = None, np.zeros(6), 0.0
    for _ in range(150):
        columns = np.einsum("nij,nj->in", effects.spline(times), directions)
        result = linprog(np.ones(len(times)), A_eq=columns, b_eq=required, method="highs-ds", options=tight)
        if not result.success:
            break
        used = result.x > 0
        burns = _Burns(times[used], result.x[used, None] * directions[used])
        peaks, primer = effects.peaks(result.eqlin.marginals)
        heights = length(primer)
        if result.fun / heights.max() > bound:
            best, bound = result.eqlin.marginals, result.fun / heights.max()
        if result.fun - bound <= gap * result.fun:
            break
        helpful = np.argsort(-heights)[: min(40, np.count_nonzero(heights > 1))]
        times = np.concatenate([times, peaks[helpful]])
        directions = np.concatenate([directions, primer[helpful] / heights[helpful, None]])
    if burns is None:
        raise ConvergenceError(f"The search for the least fuel failed: {result.message} Try another tof.")
    order = np.argsort(burns.times)
    return _Burns(burns.times[order], burns.dvs[order]), best


def _simplify(effects: _Effects, required: Array, burns: _Burns, bound: float) -> _Burns:
    """Merge burns at nearly the same time, drop negligible ones, and adjust the rest to reach the goal exactly."""
    cost = length(burns.dvs).sum()
    # Each way merges burns within `reach` steps of the grid, and drops those below `smallest` of the cost.
    # The ways that simplify most come first. They are tried at no extra cost, and then within the promised gap.
    ways = (2, _NEGLIGIBLE), (0.1, _NEGLIGIBLE), (2, 1e-7), (0.1, 1e-7), (0.1, 0), (0, 0)
    for allowed in (cost * (1 + 1e-7), bound / (1 - PROMISED_GAP)):
        for reach, smallest in ways:
            fewer = _merged(burns, reach * effects.step_at(burns.times))
            kept = length(fewer.dvs) > smallest * cost
            arrived = _arrive(effects, required, _Burns(fewer.times[kept], fewer.dvs[kept]))
            if arrived and length(arrived.dvs).sum() <= min(allowed, bound / (1 - PROMISED_GAP)):
                return arrived
    gap = 1 - bound / cost
    cause = f"the gap was {gap:.2g}" if gap > PROMISED_GAP else "the burns found could not be made to arrive"
    raise ConvergenceError(
        f"No plan could be proved within {PROMISED_GAP:.2%} of the least fuel; {cause}. {_ADVICE}"
    )


def _merged(burns: _Burns, reach: Array) -> _Burns:
    """Sum each run of burns that are within ``reach`` seconds of the one before, at their weighted mean time."""
    starts = np.flatnonzero(np.diff(burns.times, prepend=-np.inf) > reach)
    sizes, first = length(burns.dvs), burns.times[0]
    times = first + np.add.reduceat(sizes * (burns.times - first), starts) / np.add.reduceat(sizes, starts)
    return _Burns(np.clip(times, first, burns.times[-1]), np.add.reduceat(burns.dvs, starts))


def _arrive(effects: _Effects, required: Array, burns: _Burns) -> _Burns | None:
    """Adjust the burns and their times, by minimum-norm Newton steps, until their effects sum to ``required``.

    The effects come from the model itself, and not from the spline. Returns None if it does not converge.
    """
    (times, dvs), (start, end) = burns, effects.t[[0, -1]]
    best, least = None, 1e-9  # on very eccentric orbits, rounding error leaves nearly this much
    for _ in range(12):
        exact = effects.exact(times)
        left = required - np.einsum("nij,nj->i", exact, dvs)
        if best is not None and length(left) > least / 2:
            break
        if length(left) < least:
            best, least = _Burns(times, dvs), length(left)
        # A sideways change c to a burn of size s adds c²/2s to its cost. Scaling by √s changes small burns least.
        sizes = length(dvs)
        dv_scale, time_scale = np.sqrt(sizes), 10 * effects.step_at(times) / np.sqrt(sizes)
        time_scale[(times - start < 1e-9 * (end - start)) | (end - times < 1e-9 * (end - start))] = 0
        by_time = np.einsum("nij,nj->ni", effects.spline(times, 1), dvs) * time_scale[:, None]
        slopes = np.concatenate([exact * dv_scale[:, None, None], by_time[..., None]], axis=2)
        step = np.linalg.lstsq(slopes.swapaxes(0, 1).reshape(6, -1), left, rcond=1e-8)[0].reshape(-1, 4)
        times = np.clip(times + step[:, 3] * time_scale, start, end)
        dvs = dvs + step[:, :3] * dv_scale[:, None]
    return best


def _remove_rounding_miss(effects: _Effects, plan: OptimalPlan) -> OptimalPlan:
    """Adjust the burns to remove the miss that rounding leaves when the plan is propagated from burn to burn."""
    model, times = plan.model, np.array([burn.time for burn in plan.burns])
    for _ in range(4):
        if not plan.burns or np.all(np.abs(plan.miss) < PROMISED_MISS / 100):
            break
        dvs = np.array([burn.dv for burn in plan.burns])
        scale = np.sqrt(length(dvs))[:, None]
        slopes = _influence(model, times, plan.t0, plan.t_end) * scale[..., None] / PROMISED_MISS[:, None]
        step = np.linalg.lstsq(np.hstack(slopes), -plan.miss / PROMISED_MISS, rcond=1e-12)[0]
        burns = map(Burn, times, dvs + scale * step.reshape(-1, 3))
        trimmed = OptimalPlan(model, plan.state, burns, final=plan.final, t0=plan.t0, t_end=plan.t_end)
        closer = length(trimmed.miss / PROMISED_MISS) < length(plan.miss / PROMISED_MISS)
        if not closer or trimmed.total_dv > plan.total_dv * (1 + 1e-6):
            break
        plan = trimmed
    return plan


def _check_promises(plan: Plan, bound: float) -> None:
    """Raise ConvergenceError unless the plan's miss, and its gap to the lower bound, are as documented."""
    adrift = plan.model.propagate(plan.state, plan.t_end, plan.t0)
    allowed = np.maximum(PROMISED_MISS, 1e-8 * np.repeat(length(adrift.reshape(2, 3)), 3))
    miss, cost = plan.miss, plan.total_dv
    if np.any(np.abs(miss) > allowed) or not cost * (1 - PROMISED_GAP) <= bound <= cost * (1 + 1e-6):
        raise ConvergenceError(
            f"No plan could be proved to arrive for the least fuel. The best ends {length(miss[:3]) * 1000:.2g} m "
            f"and {length(miss[3:]) * 1000:.2g} m/s from the goal, and costs {cost * 1000:.7g} m/s against a "
            f"bound of {bound * 1000:.7g} m/s. {_ADVICE}"
        )
