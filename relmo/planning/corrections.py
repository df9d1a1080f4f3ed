"""Midcourse corrections: fly a plan in one model, and retarget it on the way with a linear one."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, length
from relmo._checks import as_finite, trusted
from relmo.models.base import LinearModel, Model
from relmo.planning.plan import Burn, Plan, as_plan, check_linear
from relmo.planning.targeting import SINGULAR, aim_linear

WEAK = 0.25  # a direction is weak if a burn moves the arrival along it by less than this share of the usual
AFFORDABLE = 0.1  # the share of the plan's Δv that a weak direction may add, when no later burn can steer it


def fly_with_corrections(
    plan: Plan,
    truth: Model,
    times: ArrayLike,
    *,
    planner: LinearModel | None = None,
    state: ArrayLike | None = None,
) -> Plan:
    """Fly a plan in one model, and at chosen times aim afresh with a simpler one.

    At each of those times the chaser learns its true state. It makes the burn that, by the planner's
    reckoning, will put it at the goal on time, and it revises its last burn. Any burns between
    stay as planned.

    Parameters
    ----------
    plan : Plan
    truth : Model
        What really carries the chaser, such as `TwoBody`.
    times : array_like
        When to correct, in s from the target's epoch: from the plan's start to before its end.
    planner : LinearModel, optional
        By default the plan's own model.
    state : array_like, shape (6,), optional
        The true start, if it is not the one that the plan assumed.

    Returns
    -------
    Plan
        Under ``truth``, with every burn that was made. Its ``miss`` and ``total_dv`` are the result.

    Notes
    -----
    A burn Δv usually moves the arrival by about Δv times the time left, or Δv/n if that is less.
    When the time left is near a singular one, such as half an orbit, there is a *weak* direction
    in which it moves the arrival by under a quarter of that. The error in the other directions is
    corrected as always. The error in a weak one is left to a later correction that can remove it
    more cheaply. If no later one can steer that way, it is removed only if that adds less than a
    tenth to the plan's Δv, and otherwise it shows in the miss.

    Examples
    --------
    >>> from relmo import ClohessyWiltshire, Orbit, TwoBody, fly_with_corrections, two_impulse
    >>> station = Orbit.circular(altitude=400)
    >>> plan = two_impulse(ClohessyWiltshire(station), [0, -30, 0, 0, 0, 0], 4500)
    >>> for times in [], [3600]:
    ...     print(f"{fly_with_corrections(plan, TwoBody(station), times).miss_distance * 1000:.0f} m")
    2275 m
    1 m
    """
    model = as_plan(plan).model if planner is None else planner
    check_linear(model, "Correcting")
    times = np.unique(as_finite(times, "times", "s"))
    outside = times[(times < plan.t0) | (times >= plan.t_end)]
    if outside.size:
        raise ValueError(
            f"A correction at {outside[0]:g} s is outside the plan, which runs from {plan.t0:g} s to "
            f"{plan.t_end:g} s. It must come before the end."
        )
    flight = partial(Plan, truth, final=plan.final, t0=plan.t0, t_end=plan.t_end)
    uncorrected = flight(plan.state if state is None else state, plan.burns)
    if not times.size:
        return uncorrected

    with trusted():
        guidance = _Guidance(plan, model, times)
        burns = [burn for burn in plan.burns if burn.time < plan.t_end and burn.time not in guidance.index]
        events = sorted([*burns, *(Burn(time, np.zeros(3)) for time in times)], key=lambda burn: burn.time)
        now, clock = np.array(uncorrected.state), plan.t0
        for burn in events:
            if burn.time > clock:
                now, clock = truth.propagate(now, burn.time, clock), burn.time
            if clock in guidance.index:
                dv, last = guidance.aim(guidance.index[clock], now)
                burns.append(Burn(clock, dv))
            else:
                dv = burn.dv
            now[3:] += dv
        return flight(uncorrected.state, [*burns, Burn(plan.t_end, last)])


class _Guidance:
    """The matrices and goals for each correction, which do not depend on the state and so are computed once."""

    def __init__(self, plan: Plan, model: Model, times: Array) -> None:
        assert hasattr(model, "stm")
        self.index = {time: k for k, time in enumerate(times)}
        self.allowance = AFFORDABLE * plan.total_dv

        # Work back from the end, one short step at a time, so that no stretch is integrated twice.
        burn_times = [burn.time for burn in plan.burns]
        moments = np.union1d(times, [*burn_times, plan.t_end])
        planned = np.zeros((len(moments), 3))
        for k, burn in zip(np.searchsorted(moments, burn_times), plan.burns, strict=True):
            planned[k] += burn.dv
        phi, goal = np.tile(np.eye(6), (len(moments), 1, 1)), np.tile(plan.final, (len(moments), 1))
        for k, step in reversed(list(enumerate(model.stm(moments[1:], moments[:-1])))):
            phi[k] = phi[k + 1] @ step
            if moments[k + 1] < plan.t_end:
                goal[k] = goal[k + 1] - phi[k + 1, :, 3:] @ planned[k + 1]
        ours = np.searchsorted(moments, times)
        self.phi = phi[ours]  # from each correction to the plan's end
        self.goal = goal[ours]  # the final state, less the effect of the planned burns still to come
        self.planned = planned[ours]  # the plan's own burn at that time, if it has one

        # The singular value decomposition of Φ's position-from-velocity block: at correction k, a burn along
        # pushes[k, i] moves the arrival along ways[k, i], by reach[k, i] km for each km/s.
        u, reach, self.pushes = np.linalg.svd(self.phi[:, :3, 3:])
        self.ways, self.reach = u.swapaxes(1, 2), np.maximum(reach, SINGULAR * reach[:, :1])
        # The usual reach is the time left, up to 1/n. On an eccentric orbit it is less near periapsis:
        # across the plane it is exactly R R_end / h times the sine of the angle left.
        radii = length(model.target_state(np.append(times, plan.t_end))[:, :3])
        most = np.minimum(model.target.period / (2 * np.pi), radii[:-1] * radii[-1] / model.target.h)
        self.weak_below = WEAK * np.minimum(plan.t_end - times, most)

    def aim(self, k: int, state: Array) -> tuple[Array, Array]:
        """Correction k, and the last burn that goes with it."""
        phi, goal = self.phi[k], self.goal[k].copy()
        gap = goal - phi[:, :3] @ state[:3] - phi[:, 3:] @ (state[3:] + self.planned[k])
        weak = self.reach[k] < self.weak_below[k]
        changes = (self.ways[k] @ gap[:3] / self.reach[k])[:, None] * self.pushes[k]

        def cost(change: Array) -> float:
            """The Δv of this burn and the last together, if ``change`` is added to this one."""
            return float(length(self.planned[k] + change) + length(gap[3:] - phi[3:, 3:] @ change))

        sure = changes[~weak].sum(axis=0)
        for i in np.flatnonzero(weak):
            way, reach = self.ways[k, i], self.reach[k, i]
            if reach <= SINGULAR * self.reach[k, 0]:
                leave = True
            elif later := self._later_reach(k, way):
                leave = later > reach
            else:
                leave = cost(sure + changes[i]) - cost(sure) > self.allowance
            if leave:
                goal[:3] -= way * (way @ gap[:3])
        velocity = aim_linear(phi[None], state, goal)[0]
        return velocity - state[3:], goal[3:] - phi[3:] @ np.append(state[:3], velocity)

    def _later_reach(self, k: int, way: Array) -> float:
        """The most km for each km/s by which a later correction moves the arrival along ``way``.

        Corrections for which that direction is weak do not count. If none is left, the result is 0.
        """
        reach = 1 / length(self.ways[k + 1 :] @ way / self.reach[k + 1 :])
        return float(np.max(reach, where=reach >= self.weak_below[k + 1 :], initial=0))
