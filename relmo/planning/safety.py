"""Passive safety: whether a plan keeps clear of the target, both as planned and when a burn fails."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from relmo._arrays import Array
from relmo._checks import as_positive, trusted
from relmo._display import ShownAsTable, distance_text
from relmo.planning.corrections import fly_with_corrections
from relmo.planning.plan import Plan, as_plan

__all__ = [
    "MissedBurn",
    "MissedBurns",
    "fly_with_corrections",
    "missed_burns",
]  # release 0.1 had all four here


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
        Whether it stays outside the keep-out sphere, and above the ground.
    """

    drift: Plan
    time: float
    distance: float
    safe: bool


class MissedBurns(ShownAsTable, tuple[MissedBurn, ...]):
    """One `MissedBurn` for each burn of a plan, in order, and the verdict on the whole plan.

    Attributes
    ----------
    planned : MissedBurn or None
        The outcome if no burn fails, from the plan's start to its end. Its ``drift`` is the plan itself.
    afterwards : MissedBurn or None
        The free drift from the plan's end, with every burn made.
    keep_out : float or None
        The radius of the sphere, km. These three are None if you make the tuple from cases of your own.
    """

    planned: MissedBurn | None = None
    afterwards: MissedBurn | None = None
    keep_out: float | None = None

    def __new__(
        cls,
        cases: Iterable[MissedBurn] = (),
        *,
        planned: MissedBurn | None = None,
        afterwards: MissedBurn | None = None,
        keep_out: float | None = None,
    ) -> Self:
        self = super().__new__(cls, cases)
        if isinstance(cases, MissedBurns) and planned is None:  # a copy keeps its verdict
            planned, afterwards, keep_out = cases.planned, cases.afterwards, cases.keep_out
        self.planned, self.afterwards, self.keep_out = planned, afterwards, keep_out
        return self

    @property
    def safe(self) -> bool:
        """Whether the plan itself, each missed burn's drift and the drift after the end are all safe."""
        return all(case.safe for case in self._paths().values())

    def _paths(self) -> dict[str, MissedBurn]:
        failures = {f"burn {k} fails": case for k, case in enumerate(self, 1)}
        paths = {"as planned": self.planned, **failures, "after the end": self.afterwards}
        return {name: case for name, case in paths.items() if case is not None}

    def _summary(self) -> tuple[str, list[list[str]], str]:
        rows = [["path", "closest", "after (min)", "verdict"]]
        for name, case in self._paths().items():
            grounded = not case.safe and case.drift.lowest_altitude < 0
            verdict = "safe" if case.safe else "UNSAFE: hits the ground" if grounded else "UNSAFE"
            rows.append(
                [name, distance_text(case.distance), f"{(case.time - case.drift.t0) / 60:.1f}", verdict]
            )
        if self.afterwards is None or self.keep_out is None:
            footer = "These are drifts alone. The plan itself has not been examined."
        else:
            drift = self.afterwards.drift
            footer = (
                f"{'Safe' if self.safe else 'UNSAFE'} under {type(drift.model).__name__}, with a keep-out sphere "
                f"of {distance_text(self.keep_out)} and each drift followed for {drift.tof / 60:,.1f} min."
            )
        return "As planned, and if the engine fails", rows, footer


def missed_burns(plan: Plan, horizon: float, keep_out: float) -> MissedBurns:
    """Judge whether a plan keeps clear of the target, whenever the engine may die.

    Each burn is failed in turn, with all those after it. The verdict, ``safe``, covers those drifts,
    the plan itself (the wait, every arc and the last coast), and the drift after its end. A path
    that goes underground is not safe either.

    Parameters
    ----------
    plan : Plan
        It drifts under its own model. To use another, pass ``plan.fly(model)``. A plan that ends
        inside the sphere can never be safe, so aim at a hold point outside it. Burns at the same
        instant fail in the order in which they are listed.
    horizon : float
        How long to follow each drift, s. The verdict says nothing of later times.
    keep_out : float
        The radius of the sphere round the target that must stay empty, km.

    Examples
    --------
    A hop along-track that cannot stop makes the same hop again, through the target:

    >>> from relmo import ClohessyWiltshire, Orbit, missed_burns, two_impulse
    >>> station = Orbit.circular(altitude=400)
    >>> start, hold = [0, -2, 0, 0, 0, 0], [0, -1, 0, 0, 0, 0]
    >>> plan = two_impulse(ClohessyWiltshire(station), start, station.period, final=hold)
    >>> verdict = missed_burns(plan, horizon=3 * station.period, keep_out=0.2)
    >>> [case.safe for case in verdict], verdict.planned.safe, verdict.safe
    ([True, False], True, False)
    """
    plan = as_plan(plan)
    horizon, keep_out = as_positive(horizon, "horizon", "s"), as_positive(keep_out, "keep_out", "km")

    def judge(path: Plan) -> MissedBurn:
        time, distance = path.closest_approach()
        return MissedBurn(path, time, distance, bool(distance >= keep_out and path.lowest_altitude >= 0))

    def adrift(state: Array, time: float) -> MissedBurn:
        return judge(Plan(plan.model, state, [], t0=time, t_end=time + horizon))

    with trusted():
        cases = [
            adrift(after - np.r_[0, 0, 0, burn.dv], burn.time)
            for burn, (_, after) in zip(plan.burns, plan.legs[1:], strict=True)
        ]
        afterwards = adrift(plan.trajectory(plan.t_end), plan.t_end)
        return MissedBurns(cases, planned=judge(plan), afterwards=afterwards, keep_out=keep_out)
