"""What happens to a plan when a burn fails, and how corrections rescue one that would miss."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relmo._checks import as_finite, as_positive, trusted
from relmo._display import distance_text, html_table, text_table
from relmo.models.base import LinearModel, Model
from relmo.planning.approach import closest_approach
from relmo.planning.plan import Burn, Plan, as_plan, check_linear
from relmo.planning.two_burns import two_impulse


@dataclass(frozen=True)
class MissedBurn:
    """The outcome if one burn, and every burn after it, fails.

    Attributes
    ----------
    drift : Plan
        The free drift, with no burns, from the time of the missed burn.
    time : float
        When that comes closest to the target, s.
    distance : float
        How close it comes, km.
    safe : bool
        Whether that is outside the keep-out sphere.
    """

    drift: Plan
    time: float
    distance: float
    safe: bool


class MissedBurns(tuple[MissedBurn, ...]):
    """One `MissedBurn` for each burn of a plan, in order."""

    @property
    def safe(self) -> bool:
        """Whether every drift stays outside the keep-out sphere."""
        return all(case.safe for case in self)

    def _rows(self) -> list[list[str]]:
        return [["missed burn", "closest", "after (min)", "verdict"]] + [
            [
                str(k),
                distance_text(c.distance),
                f"{(c.time - c.drift.t0) / 60:.1f}",
                "safe" if c.safe else "UNSAFE",
            ]
            for k, c in enumerate(self, 1)
        ]

    def __repr__(self) -> str:
        return text_table("If the engine fails", self._rows())

    def _repr_html_(self) -> str:
        return html_table("If the engine fails", self._rows(), header=True)


def missed_burns(plan: Plan, horizon: float, keep_out: float) -> MissedBurns:
    """Fail each burn in turn, with all those after it, and see how near the chaser drifts.

    Parameters
    ----------
    plan : Plan
        It drifts under its own model. To use another, pass ``plan.fly(model)``. A plan that ends
        inside the sphere can never be safe, so aim at a hold point outside it.
    horizon : float
        How long to follow each drift, s.
    keep_out : float
        The radius of the sphere round the target that must stay empty, km.

    Examples
    --------
    A hop along-track that cannot stop makes the same hop again, through the target:

    >>> from relmo import ClohessyWiltshire, Orbit, missed_burns, two_impulse
    >>> station = Orbit.circular(altitude=400)
    >>> start, hold = [0, -2, 0, 0, 0, 0], [0, -1, 0, 0, 0, 0]
    >>> plan = two_impulse(ClohessyWiltshire(station), start, station.period, final=hold)
    >>> [case.safe for case in missed_burns(plan, horizon=3 * station.period, keep_out=0.2)]
    [True, False]
    """
    horizon, keep_out = as_positive(horizon, "horizon", "s"), as_positive(keep_out, "keep_out", "km")
    cases = []
    with trusted():
        for burn, (_, after) in zip(as_plan(plan).burns, plan.legs[1:], strict=True):
            before, end = after - np.r_[0, 0, 0, burn.dv], burn.time + horizon
            time, distance = closest_approach(plan.model, before, end, burn.time)
            drift = Plan(plan.model, before, [], t0=burn.time, t_end=end)
            cases.append(MissedBurn(drift, time, distance, distance >= keep_out))
    return MissedBurns(cases)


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

    Raises
    ------
    SingularTransferError
        If the time left after a correction is a singular one.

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
    assert hasattr(model, "stm")
    times = np.unique(as_finite(times, "times"))
    for time in times[(times < plan.t0) | (times >= plan.t_end)]:
        raise ValueError(
            f"A correction at {time:g} s is outside the plan, which runs from {plan.t0:g} s to {plan.t_end:g} s. "
            "It must come before the end."
        )

    def flight(burns: list[Burn]) -> Plan:
        start = plan.state if state is None else state
        return Plan(truth, start, burns, final=plan.final, t0=plan.t0, t_end=plan.t_end)

    flown = flight(list(plan.burns))
    with trusted():
        for time in times:
            done = [burn for burn in flown.burns if burn.time < time]
            between = [burn for burn in flown.burns if time < burn.time < plan.t_end]
            goal = plan.final - sum(model.stm(plan.t_end, burn.time)[:, 3:] @ burn.dv for burn in between)
            now = flight(done).trajectory(time)
            correction, last = two_impulse(model, now, plan.t_end - time, final=goal, t0=time).burns
            flown = flight([*done, correction, *between, Burn(plan.t_end, last.dv)])
    return flown
