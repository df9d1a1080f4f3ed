"""Midcourse corrections: fly a plan in one model, and retarget it on the way with another."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, length
from relmo._checks import as_finite, trusted, warn
from relmo._display import distance_text
from relmo.models.base import Model
from relmo.models.forces import DecayError
from relmo.orbits.body import default_floor
from relmo.planning.guidance import AFFORDABLE as AFFORDABLE
from relmo.planning.guidance import WEAK as WEAK
from relmo.planning.guidance import Guidance
from relmo.planning.holds import Holds, find_holds
from relmo.planning.plan import Burn, Plan, as_plan, check_start
from relmo.planning.sampling import MOST_REVOLUTIONS

WORSE = 1.05  # corrections have done harm if they multiply a miss by more than this


def fly_with_corrections(
    plan: Plan,
    truth: Model,
    times: ArrayLike,
    *,
    planner: Model | None = None,
    state: ArrayLike | None = None,
    holds: ArrayLike | None = None,
) -> Plan:
    """Fly a plan in one model, and at chosen times aim afresh with another.

    At each of those times the chaser learns its true state. It makes the burn that, by the planner's
    reckoning, will put it on time at the plan's next hold point, or at ``plan.final`` if none is left. It also
    revises the burns at the hold points ahead, and the last burn. Any other burns stay as planned.

    Parameters
    ----------
    plan : Plan
    truth : Model
        What really carries the chaser, such as `TwoBody`.
    times : array_like
        When to correct, in s from the target's epoch: from the plan's start to before its end.
    planner : Model, optional
        Linear or exact. By default the plan's own model.
    state : array_like, shape (6,), optional
        The true start, if it is not the one that the plan assumed.
    holds : array_like, optional
        The times of the burns at which the chaser must be where the plan puts it. By default they are the
        burns that stop or start the chaser or its drift, and those on the V-bar. ``[]`` aims only at the end.

    Returns
    -------
    Plan
        Under ``truth``, with every burn that was made. Its ``miss`` and ``total_dv`` are the result. It is a
        new path, so judge it again with `missed_burns`.

    Warns
    -----
    InputWarning
        If the chaser reaches a hold point or the goal worse than it would have with no correction. If its path
        dips below 100 km at Earth, or below the surface elsewhere. If a correction just before a hold point
        costs more than the whole plan.

    Raises
    ------
    ConvergenceError
        If an exact planner finds no correction.

    Notes
    -----
    A crude planner must not undo the work of a better model. So if the plan's own model follows ``truth``
    more closely than the planner does, the planner predicts only how the *deviation* from the plan's path will
    grow. A plan that is flown with no error then gets no correction, whatever the planner.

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
    plan, times = as_plan(plan), np.unique(as_finite(times, "times", "s"))
    outside = times[(times < plan.t0) | (times >= plan.t_end)]
    if outside.size:
        raise ValueError(
            f"A correction at {outside[0]:g} s is outside the plan, which runs from {plan.t0:g} s to "
            f"{plan.t_end:g} s. It must come before the end."
        )
    planner = plan.model if planner is None else planner
    nominal = plan.fly(truth)
    flight = partial(Plan, truth, final=plan.final, t0=plan.t0, t_end=plan.t_end)
    uncorrected = nominal if state is None else flight(state, plan.burns)
    with trusted():
        check_start(planner, plan.state, plan.t0)
        kept = find_holds(plan) if holds is None else _as_holds(plan, holds)
        if not times.size:
            return uncorrected
        guidance = Guidance(plan, planner, times, kept, _plan_knows_better(plan, planner, nominal, times))
        flown = flight(uncorrected.state, _corrected_burns(uncorrected, guidance))
    _warn_if_worse(flown, uncorrected, guidance)
    _warn_if_low(flown)
    _warn_if_hurried(flown, plan, guidance)
    return flown


def _as_holds(plan: Plan, holds: ArrayLike) -> Holds:
    """The hold points that the user named, each moved to its burn's exact time. The start and end add nothing."""
    known = np.unique([plan.t0, *(burn.time for burn in plan.burns), plan.t_end])
    found = []
    for time in np.ravel(as_finite(holds, "holds", "s")):
        found.append(known[np.abs(known - time).argmin()])
        if abs(found[-1] - time) > 1e-9 * plan.tof:
            raise ValueError(
                f"holds must be times of the plan's burns; got {time:.12g} s, and the nearest is "
                f"{found[-1]:.12g} s. To pass through a point where the plan has no burn, add Burn(time, [0, 0, 0])."
            )
    return Holds(np.setdiff1d(found, [plan.t0, plan.t_end]), np.empty(0))


def _plan_knows_better(plan: Plan, planner: Model, nominal: Plan, times: Array) -> bool:
    """Whether the plan's own model is nearer than the planner to ``nominal``, the true flight of its burns."""
    if planner is plan.model:
        return False
    if nominal.model is plan.model:
        return True
    t = np.append(times, [*(burn.time for burn in plan.burns), plan.t_end])
    try:
        true, theirs = nominal.trajectory(t), plan.fly(planner).trajectory(t)
    except DecayError:  # the plan's model misses a re-entry, so it is no guide
        return False
    return bool(length((plan.trajectory(t) - true)[:, :3]).max() < length((theirs - true)[:, :3]).max())


def _corrected_burns(uncorrected: Plan, guidance: Guidance) -> list[Burn]:
    """Fly from moment to moment under the true model, and return every burn that is made."""
    moments, truth = guidance.moments, uncorrected.model
    burns = [burn for burn in uncorrected.burns if burn.time < moments[0]]
    planned: dict[float, list[Array]] = {}
    for burn in uncorrected.burns[len(burns) :]:
        planned.setdefault(burn.time, []).append(burn.dv)
    now = Plan(truth, uncorrected.state, burns, t0=uncorrected.t0).trajectory(moments[0])
    aim, believed, last = 0, now, len(moments) - 1
    last_correction = moments[guidance.is_correction][-1]
    for k, time in enumerate(moments):
        dvs = planned.get(time, [np.zeros(3)])
        if guidance.is_correction[k] or k == aim:
            # Between corrections the chaser does not know its state, and acts on the planner's prediction.
            believed = now.copy() if guidance.is_correction[k] else believed
            if guidance.is_hold[k] or k == last:  # take up the velocity that the plan has here
                dvs[0] = dvs[0] + guidance.goal[k, 3:] - believed[3:]
                believed[3:] = guidance.goal[k, 3:]
            if k < last:
                change, believed = guidance.steer(k, believed + guidance.planned[k])
                dvs[-1], aim = dvs[-1] + change, guidance.aim[k]
        burns += [Burn(time, dv) for dv in dvs]
        if time < last_correction:
            now = truth.propagate(now + np.append(np.zeros(3), sum(dvs)), moments[k + 1], time)
    return burns


def _warn_if_worse(flown: Plan, uncorrected: Plan, guidance: Guidance) -> None:
    """Warn if the goal, or else a hold point, is reached worse than it would have been with no correction."""
    aims = np.unique(guidance.aim)[::-1]
    t, wanted = guidance.moments[aims], (guidance.goal + guidance.planned)[aims]
    try:
        before = uncorrected.trajectory(t) - wanted
    except DecayError:  # with no correction the chaser never arrives
        return
    after = flown.trajectory(t) - wanted
    # At the goal an error of velocity matters too. It counts as the distance that it covers in a radian of orbit.
    target = flown.model.target
    lever = np.where(t == flown.t_end, min(flown.tof, target.period / (2 * np.pi)), 0)
    was = np.maximum(length(before[:, :3]), lever * length(before[:, 3:]))
    is_now = np.maximum(length(after[:, :3]), lever * length(after[:, 3:]))
    farther = length(after[:, :3]) > WORSE * length(before[:, :3]) + _noise(flown)
    for k in np.flatnonzero(farther | (is_now > WORSE * was + _noise(flown)))[:1]:
        place = "the goal" if t[k] == flown.t_end else f"the hold point at {t[k]:g} s"
        ours, theirs = (
            f"{distance_text(length(miss[:3]))} and {length(miss[3:]) * 1000:.3g} m/s"
            for miss in (after[k], before[k])
        )
        warn(
            f"The corrections make things worse: the chaser misses {place} by {ours}, and with none it would "
            f"miss by {theirs}. {type(guidance.planner).__name__} predicts this flight too poorly. Add a later "
            "correction, or pass a better planner, such as the true model."
        )


def _noise(flown: Plan) -> float:
    """A change of miss, km, that rounding and integration could cause: a millimetre for each low orbit flown."""
    target = flown.model.target
    return 1.5e-10 * target.rp * max(1.0, flown.tof / target.period)


def _warn_if_low(flown: Plan) -> None:
    floor = default_floor(flown.model.target.body)
    if flown.tof > MOST_REVOLUTIONS * flown.model.target.period and flown._could_dip():
        warn(f"The corrected flight may dip below an altitude of {floor:g} km, and is too long to search.")
    elif flown._could_dip() and flown.lowest_altitude < floor - 1e-6:
        warn(
            f"The corrected flight dips to an altitude of {flown.lowest_altitude:,.1f} km, below the floor of "
            f"{floor:g} km. Correct earlier, or plan a transfer with more room beneath it."
        )


def _warn_if_hurried(flown: Plan, plan: Plan, guidance: Guidance) -> None:
    """Warn of a correction that pays more than the whole plan to reach a hold point that is nearly upon it."""
    hurried = WEAK * plan.model.target.period / (2 * np.pi)
    for k in np.flatnonzero(guidance.is_correction[:-1] & guidance.is_hold[guidance.aim]):
        time, hold = guidance.moments[[k, guidance.aim[k]]]
        extra = length(sum(burn.dv for burn in flown.burns if burn.time == time) - guidance.planned[k, 3:])
        if hold - time < hurried and extra > plan.total_dv:
            warn(
                f"The correction at {time:g} s costs {extra * 1000:.3g} m/s, more than the whole plan, since it "
                f"has only {hold - time:.3g} s to reach the hold point at {hold:g} s. Correct earlier, or use "
                "holds to name only the hold points that matter."
            )
            return
