"""Passive safety: whether a plan keeps clear of the target and the ground, as planned and when a burn fails."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, length
from relmo._checks import as_finite, as_positive, trusted, warn
from relmo._display import distance_text
from relmo.models.base import Model, limit_revolutions
from relmo.models.counterpart import exact_counterpart
from relmo.models.forces import DecayError
from relmo.planning.corrections import fly_with_corrections
from relmo.planning.limits import as_floor
from relmo.planning.passes import Gauge, Pass, nearest_passes
from relmo.planning.plan import Plan, as_plan
from relmo.planning.sampling import MOST_REVOLUTIONS
from relmo.planning.verdicts import MissedBurn, MissedBurns

# Release 0.1 had all four here.
__all__ = ["MissedBurn", "MissedBurns", "fly_with_corrections", "missed_burns"]


def missed_burns(
    plan: Plan, horizon: float, keep_out: ArrayLike, *, floor: float | None = None, partial: bool = True
) -> MissedBurns:
    """Judge whether a plan keeps clear of the target and the ground, whenever the engine may die.

    Each burn is cut short in turn, at every fraction from none of it to all, and no later burn is made.
    The verdict, ``safe``, covers those drifts, the plan itself (the wait, every arc and the last coast),
    and the drift after its end. It allows for no error in navigation or in the burns: see `monte_carlo`.

    Parameters
    ----------
    plan : Plan
        It drifts under its own model. If that is one of relmo's linear models, the same start and burns must
        also be safe on the exact model with the same forces. To add a force, pass ``plan.fly(model)``. A plan that
        ends inside the zone can never be safe, so aim at a hold point outside it. Burns at the same instant fail
        in the order in which they are listed.
    horizon : float
        How long to follow each drift, s. The verdict says nothing of later times.
    keep_out : float or array_like, shape (3,)
        The zone round the target that must stay empty, km: a sphere's radius, or an ellipsoid's semi-axes along
        x, y and z.
    floor : float, optional
        The least safe altitude above ``body.radius``, km. By default 100 at Earth, and 0 elsewhere.
    partial : bool
        If False, a burn is either made whole or not at all.

    Returns
    -------
    MissedBurns
        One entry for each burn, which gives its worst fraction.

    Examples
    --------
    A hop along-track that cannot stop makes the same hop again, through the target:

    >>> from relmo import ClohessyWiltshire, Orbit, missed_burns, two_impulse
    >>> station = Orbit.circular(altitude=400)
    >>> start, hold = [0, -2, 0, 0, 0, 0], [0, -1, 0, 0, 0, 0]
    >>> plan = two_impulse(ClohessyWiltshire(station), start, station.period, final=hold)
    >>> verdict = missed_burns(plan, 3 * station.period, keep_out=0.2, partial=False)
    >>> [case.safe for case in verdict], verdict.planned.safe, verdict.safe
    ([True, False], True, False)

    Part of the first burn makes shorter hops, which get there too:

    >>> [case.safe for case in missed_burns(plan, 3 * station.period, keep_out=0.2)]
    [False, False]
    """
    plan = as_plan(plan)
    if not isinstance(partial, bool | np.bool_):
        raise ValueError(f"partial must be True or False; got {partial!r:.60}. Every fraction is searched.")
    horizon, semi_axes = _as_horizon(horizon, plan), _as_semi_axes(keep_out)
    rules = _Rules(horizon, semi_axes, as_floor(floor, plan.model, plan.t0), bool(partial))
    with trusted():
        cases = [rules.judge(plan, k) for k in range(len(plan.burns) + 2)]
        if (exact := exact_counterpart(plan.model)) is not None:
            flown = plan.fly(exact)
            for k, case in enumerate(cases):
                if case.safe:
                    check = rules.judge(flown, k)
                    cases[k] = replace(case, exact=check) if check.safe else check
    planned, *failures, afterwards = cases
    zone = rules.semi_axes[0] if rules.spherical else rules.semi_axes
    return MissedBurns(failures, planned=planned, afterwards=afterwards, keep_out=zone, terms=str(rules))


@dataclass(frozen=True)
class _Rules:
    """The checked arguments of `missed_burns`, and how a path is judged by them."""

    horizon: float
    semi_axes: tuple[float, ...]
    floor: float
    partial: bool

    @property
    def spherical(self) -> bool:
        return len(set(self.semi_axes)) == 1

    def __str__(self) -> str:
        x, y, z = map(distance_text, self.semi_axes)
        zone = f"a sphere of {x}" if self.spherical else f"an ellipsoid of semi-axes {x}, {y} and {z}"
        return (
            f"The keep-out zone is {zone}, and the floor is at {self.floor:g} km. Burns "
            f"{'are cut at any fraction' if self.partial else 'fail whole'}, and each drift is followed for "
            f"{self.horizon / 60:,.1f} min."
        )

    def gauges(self, model: Model) -> tuple[Gauge, Gauge]:
        """One that stretches the zone into a sphere of its least semi-axis, and one that looks below the floor."""
        stretch = tuple(min(self.semi_axes) / axis for axis in self.semi_axes)
        # The micrometres spare a chaser that starts exactly on the floor from rounding error.
        lowest = model.target.body.radius + self.floor - 1e-8
        return Gauge(stretch=stretch), Gauge(from_centre=True, within=lowest)

    def judge(self, plan: Plan, k: int) -> MissedBurn:
        """The plan itself if k is 0, then the failure of burn k, and last the drift after the end."""
        if k == 0:
            return self.as_planned(plan)
        if k > len(plan.burns):
            return self.adrift(plan.model, plan.trajectory(plan.t_end), plan.t_end, np.zeros(3))
        (time, after), dv = plan.legs[k], plan.burns[k - 1].dv
        return self.adrift(plan.model, after - np.r_[0, 0, 0, dv], time, dv * self.partial)

    def as_planned(self, plan: Plan) -> MissedBurn:
        legs = [nearest_passes(*coast[:4], self.gauges(plan.model)) for coast in plan._coasts()]
        near, low = (
            min(filter(None, passes), key=lambda found: found.distance, default=None)
            for passes in zip(*legs, strict=True)
        )
        return self.outcome(plan, near, low)

    def adrift(self, model: Model, state: Array, t0: float, dv: Array) -> MissedBurn:
        """The worst drift from this state, after any fraction of the burn ``dv``."""
        gauges, kick, t_end = self.gauges(model), np.r_[0, 0, 0, dv], t0 + self.horizon
        try:
            near, low = nearest_passes(model, state, t0, t_end, gauges, dv)
        except DecayError:
            model.target_state(t_end)  # if it is the target that comes down, there is no verdict to give
            t_end, fraction = _first_landing(model, state, kick, t0, t_end)
            start = state + fraction * kick
            (near,) = nearest_passes(model, start, t0, t_end, gauges[:1])
            case = self.outcome(Plan(model, start, [], t0=t0, t_end=t_end), near, None)
            return replace(case, safe=False, fraction=fraction, altitude=0.0)
        assert near is not None
        fraction = near.fraction
        if low is not None and low.fraction != fraction:  # the nearest drift and the lowest are not the same
            if near.distance >= min(self.semi_axes):
                fraction = low.fraction
            near, low = nearest_passes(model, state + fraction * kick, t0, t_end, gauges)
        drift = Plan(model, state + fraction * kick, [], t0=t0, t_end=t_end)
        return replace(self.outcome(drift, near, low), fraction=fraction)

    def outcome(self, path: Plan, near: Pass | None, low: Pass | None) -> MissedBurn:
        """The verdict on a path, from its nearest pass and, if it goes below the floor, its lowest point."""
        assert near is not None
        clearance = near.distance / min(self.semi_axes)
        altitude = None if low is None else low.distance - path.model.target.body.radius
        distance, safe = float(length(near.state[:3])), clearance >= 1 and low is None
        return MissedBurn(path, near.time, distance, safe, clearance=clearance, altitude=altitude)


def _first_landing(model: Model, state: Array, kick: Array, t0: float, t_end: float) -> tuple[float, float]:
    """A time within a second or so of the first landing in a fan that decays, and the fraction that lands then."""
    fractions = np.linspace(0, 1, 33 if kick.any() else 1)
    states, time, step = state + fractions[:, None] * kick, t0, t_end - t0
    while (step := step / 2) > 0.5:
        with suppress(DecayError):
            states, time = model.propagate(states, time + step, time), time + step
    radii = length(Gauge(from_centre=True).read(model, states, time)[:, :3])
    return time, float(fractions[radii.argmin()])


def _as_horizon(horizon: float, plan: Plan) -> float:
    horizon, target = as_positive(horizon, "horizon", "s"), plan.model.target
    limit_revolutions(target, max(horizon, plan.tof), MOST_REVOLUTIONS, "Searching")
    lap = 2 * math.pi * math.sqrt(target.rp**3 / target.body.mu)  # an open orbit has no period of its own
    if horizon < min(100, lap / 50):
        warn(
            f"horizon is {horizon:g} s, too short for a drift to show. It is in seconds: for {horizon:g} hours "
            f"pass {horizon:g} * 3600, and for {horizon:g} orbits, {horizon:g} * target.period."
        )
    return horizon


def _as_semi_axes(keep_out: ArrayLike) -> tuple[float, ...]:
    axes = as_finite(keep_out, "keep_out", "km")
    if axes.shape not in ((), (3,)):
        raise ValueError(
            f"keep_out must be a radius, or three semi-axes along x, y and z; got an array of shape {axes.shape}."
        )
    return tuple(as_positive(axis, "keep_out", "km") for axis in np.broadcast_to(axes, 3))
