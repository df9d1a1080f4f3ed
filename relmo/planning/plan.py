"""A start, some burns, and the model that carries the chaser between them."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relmo._arrays import Array, length
from relmo._checks import (
    ConvergenceError,
    Frozen,
    as_finite,
    as_number,
    as_one_state,
    as_one_vector,
    checking,
    frozen,
    trusted,
    warn,
)
from relmo._display import ShownAsTable, distance_text
from relmo.frames import from_lvlh
from relmo.models.base import Model, limit_revolutions, traits, vet_start
from relmo.orbits.body import default_floor, periapsis_margin
from relmo.planning.limits import Coast, check_goal, depth_text, out_of_range, path_fault
from relmo.planning.passes import nearest_pass, periapsis
from relmo.planning.same_target import same_target
from relmo.planning.sampling import MOST_REVOLUTIONS


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Burn(Frozen):
    """An instant change of the chaser's velocity.

    Parameters
    ----------
    time : float
        Seconds from the target's epoch.
    dv : array_like, shape (3,)
        In km/s, along the target's radial, along-track and cross-track axes at that time.

    Examples
    --------
    >>> from relmo import Burn
    >>> Burn(600, [0, -0.003, 0.004])
    Burn at 600.0 s: (0, -3, 4) m/s, 5 m/s in all
    """

    time: float
    dv: Array

    def __init__(self, time: float, dv: ArrayLike) -> None:
        dv = as_one_vector(dv, "dv", "km/s")
        object.__setattr__(self, "time", as_number(time, "time", "s"))
        object.__setattr__(self, "dv", frozen(dv))

    @property
    def size(self) -> float:
        """The length of ``dv``, km/s."""
        return float(length(self.dv))

    def __repr__(self) -> str:
        parts = ", ".join(
            f"{part:z.5g}" for part in np.where(abs(self.dv) > 1e-12 * self.size, self.dv, 0) * 1000
        )
        return f"Burn at {self.time:,.1f} s: ({parts}) m/s, {self.size * 1000:.5g} m/s in all"


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Plan(Frozen, ShownAsTable):
    """A chaser's flight: planners return one, and you can write your own.

    Parameters
    ----------
    model : Model
        What carries the chaser between burns.
    state : array_like, shape (6,)
        Relative state at ``t0``, before any burn; km and km/s.
    burns : iterable of Burn
        Kept as a tuple, in order of time.
    final : array_like, shape (6,), optional
        The goal. By default the target itself, at rest.
    t0 : float
        When the plan starts, s.
    t_end : float, optional
        When it ends, s. By default, with its last burn.

    Notes
    -----
    Making a plan flies nothing, so it warns only of a start or a goal that looks mistaken. Its printed table
    says if the path leaves a linear model's range, or goes below the floor: 100 km at Earth, and the surface
    elsewhere. The planners warn of both.

    Examples
    --------
    Two radial pushes, half an orbit apart, close a gap of 1 km:

    >>> from relmo import Burn, ClohessyWiltshire, Orbit, Plan
    >>> station = Orbit.circular(altitude=400)
    >>> push = [-station.mean_motion / 4, 0, 0]
    >>> burns = [Burn(0, push), Burn(station.period / 2, push)]
    >>> plan = Plan(ClohessyWiltshire(station), [0, -1, 0, 0, 0, 0], burns)
    >>> print(f"{plan.total_dv * 1000:.3f} m/s, {plan.miss_distance:.6f} km")
    0.566 m/s, 0.000000 km
    """

    model: Model
    state: Array
    burns: tuple[Burn, ...]
    final: Array
    t0: float
    t_end: float

    def __init__(
        self,
        model: Model,
        state: ArrayLike,
        burns: Iterable[Burn],
        *,
        final: ArrayLike | None = None,
        t0: float = 0.0,
        t_end: float | None = None,
    ) -> None:
        state, t0, burns = as_one_state(state), as_number(t0, "t0", "s"), list(burns)
        for burn in burns:
            if not isinstance(burn, Burn):
                raise TypeError(f"Each burn must be a Burn(time, dv); got {burn!r:.60}.")
        burns.sort(key=lambda burn: burn.time)
        t_end = max([t0, *(b.time for b in burns)]) if t_end is None else as_number(t_end, "t_end", "s")
        if t_end < t0:
            raise ValueError(
                f"t_end = {t_end:g} s is before t0 = {t0:g} s. Both count from the target's epoch."
            )
        for burn in burns:
            if not t0 <= burn.time <= t_end:
                raise ValueError(
                    f"The burn at {burn.time:g} s is outside the plan, which runs from t0 = {t0:g} s to "
                    f"t_end = {t_end:g} s. Burn times count from the target's epoch, not from t0."
                )
        check_start(model, state, t0)
        goal = as_goal(final)
        if final is not None and not out_of_range(model, state, t0):
            check_goal(model, goal, t_end)
        vars(self).update(model=model, state=state, burns=tuple(burns), final=goal, t0=t0, t_end=t_end)

    @classmethod
    def _of_checked(
        cls, model: Model, state: Array, burns: tuple[Burn, ...], final: Array, t0: float
    ) -> Self:
        """Build a plan without checking its input again. The burns must be in order; the last ends the plan."""
        plan = cls.__new__(cls)
        vars(plan).update(model=model, state=state, burns=burns, final=final, t0=t0, t_end=burns[-1].time)
        return plan

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Drop the cached legs, whose arrays would come back writable. They are computed again on demand.
        super().__setstate__({name: value for name, value in state.items() if name != "legs"})

    @property
    def total_dv(self) -> float:
        """The summed sizes of the burns, km/s."""
        return float(sum(burn.size for burn in self.burns))

    @property
    def tof(self) -> float:
        """The time from start to end, s."""
        return self.t_end - self.t0

    @cached_property
    def legs(self) -> tuple[tuple[float, Array], ...]:
        """The time and state at which each coast begins, which is at the start and just after each burn."""
        legs = [(self.t0, self.state)]
        with trusted():
            for burn in self.burns:
                time, state = legs[-1]
                before = state if burn.time == time else self.model.propagate(state, burn.time, time)
                legs.append((burn.time, frozen(np.concatenate([before[:3], before[3:] + burn.dv]))))
        return tuple(legs)

    def _coasts(self) -> list[Coast]:
        """The path from ``t0`` to ``t_end``, cut at each burn."""
        ends = [*(burn.time for burn in self.burns), self.t_end]
        return [Coast(self.model, state, t, end) for (t, state), end in zip(self.legs, ends, strict=True)]

    def _burns_done(self, t: Array) -> NDArray[np.intp]:
        """How many burns have been made by each time, which is also the index of its leg."""
        return np.searchsorted([burn.time for burn in self.burns], t, side="right")

    def trajectory(self, t: ArrayLike) -> Array:
        """Relative states at times ``t``, shape (..., 6).

        At the instant of a burn, the state is the one just after it. Before the start and after
        the end, the chaser coasts.
        """
        t = as_finite(t, "t", "s")
        burns_done = self._burns_done(t)
        states = np.empty((*t.shape, 6))
        with trusted():
            for leg in np.unique(burns_done):
                time, state = self.legs[leg]
                states[burns_done == leg] = self.model.propagate(state, t[burns_done == leg], time)
        return states

    @property
    def miss(self) -> Array:
        """The state at the end, after the burns, minus the goal; shape (6,), km and km/s."""
        return self.trajectory(self.t_end) - self.final

    @property
    def miss_distance(self) -> float:
        """How far from the goal the chaser ends, km."""
        return float(length(self.miss[:3]))

    def closest_approach(self) -> tuple[float, float]:
        """When the chaser is nearest the target, in s, and how near, in km, from ``t0`` to ``t_end``.

        That covers the wait before the first burn, every arc, and the coast after the last.
        """
        distance, time = self._nearest(from_centre=False)
        return time, distance

    @cached_property
    def lowest_altitude(self) -> float:
        """The chaser's least height above ``body.radius`` from ``t0`` to ``t_end``, km. Negative underground."""
        return self._nearest(from_centre=True)[0] - self.model.target.body.radius

    def _nearest(self, from_centre: bool) -> tuple[float, float]:
        limit_revolutions(self.model.target, self.tof, MOST_REVOLUTIONS, "Searching")
        return min(
            nearest_pass(self.model, coast.state, coast.start, coast.end, from_centre=from_centre)
            for coast in self._coasts()
        )

    def _could_dip(self) -> bool:
        """Whether any leg's periapsis is near or below the floor. If not, `lowest_altitude` can be skipped."""
        if traits(self.model).off_conic:
            return True
        body = self.model.target.body
        times, states = zip(*self.legs, strict=True)
        with trusted():
            chasers = from_lvlh(self.model.target_state(times), states)
        clear = body.radius + periapsis_margin(body) + default_floor(body)
        return bool(np.any(periapsis(chasers, body.mu) <= clear))

    def fly(self, model: Model) -> Plan:
        """The same start and the same burns under another model: what would really happen.

        The model should have the same target, since the start and the burns are measured from it. Another
        target gets an `InputWarning`. Rounding, or mean elements in place of osculating ones, does not.
        """
        flown = Plan(model, self.state, self.burns, final=self.final, t0=self.t0, t_end=self.t_end)
        if checking() and not same_target(self.model.target, model.target):
            old, new = self.model.target, model.target
            warn(
                f"This model has another target, with rp = {new.rp:,.1f} km and e = {new.e:.4g}, where the "
                f"plan's has {old.rp:,.1f} km and {old.e:.4g}. At t = 0 the two are "
                f"{distance_text(length(new.state()[:3] - old.state()[:3]))} apart. The start and the burns are "
                "measured from the plan's target, so build the model on plan.model.target. To try them about "
                "another on purpose, make a new Plan."
            )
        return flown

    def then(self, other: Plan) -> Plan:
        """This plan, followed by another, as one plan. Burns at the same instant are added into one.

        ``other`` must start when this one ends, or later, and where the chaser then is. So make it with
        ``t0=plan.t_end``, from ``plan.final``.

        Examples
        --------
        Two hops cost no more than one, since the chaser need not stop between them:

        >>> from relmo import ClohessyWiltshire, Orbit, two_impulse
        >>> model = ClohessyWiltshire(station := Orbit.circular(altitude=400))
        >>> first = two_impulse(model, [0, -2, 0, 0, 0, 0], station.period, final=[0, -1, 0, 0, 0, 0])
        >>> second = two_impulse(model, first.final, station.period, t0=first.t_end)
        >>> print(f"{first.total_dv * 1000:.2f} m/s, {first.then(second).total_dv * 1000:.2f} m/s")
        0.12 m/s, 0.12 m/s
        """
        other = as_plan(other, "other")
        instant = 1e-12 * max(abs(self.t_end), 1e3)  # times that were summed differently may differ by this
        if other.t0 < self.t_end - instant:
            raise ValueError(
                f"The second plan starts at {other.t0:g} s, before the first ends at {self.t_end:g} s. "
                "Make it with t0=first.t_end."
            )
        burns: list[Burn] = []
        for burn in (*self.burns, *other.burns):
            same = burns and burn.time <= burns[-1].time + instant
            burns.append(Burn(burns[-1].time, burns.pop().dv + burn.dv) if same else burn)
        with trusted():
            if gap := _apart(self.trajectory(max(other.t0, self.t_end)), other.state):
                raise ValueError(
                    f"The second plan starts {gap} from where the first leaves the chaser. "
                    "Make it from first.trajectory(t0), with the t0 at which it starts."
                )
            end = max(self.t_end, other.t_end)
            joined = Plan(self.model, self.state, burns, final=other.final, t0=self.t0, t_end=end)
            if other.model is not self.model and (gap := _apart(other.fly(self.model).miss, other.miss)):
                raise ValueError(
                    f"The two plans have different models, and under the first's the second ends {gap} from where "
                    "it should. Plan both under one model, or join first.fly(model) and second.fly(model)."
                )
        return joined

    def _summary(self) -> tuple[str, list[list[str]], str]:
        rows = [["burn", "time (s)", "Δvx (m/s)", "Δvy (m/s)", "Δvz (m/s)", "size (m/s)"]]
        digits = 3 if self.total_dv > 0.005 else 5
        for number, burn in enumerate(self.burns, 1):
            speeds = (f"{value * 1000:z.{digits}f}" for value in (*burn.dv, burn.size))
            rows.append([str(number), f"{burn.time:,.1f}", *speeds])
        miss = self.miss
        footer = (
            f"Total Δv {self.total_dv * 1000:.{digits}f} m/s. Ends {distance_text(length(miss[:3]))} "
            f"and {length(miss[3:]) * 1000:.{digits}f} m/s from the goal."
        )
        with suppress(ValueError, ConvergenceError):  # a plan too long to search can still be shown
            if stray := path_fault(self._coasts(), floor=False):
                footer += f"\nIt cannot be trusted: it {stray}."
            if self._could_dip() and (dip := depth_text(self.lowest_altitude, self.model.target.body)):
                footer += f"\nIt cannot be flown: it {dip}."
        title = f"Plan under {type(self.model).__name__}, {self.t0:,.0f} s to {self.t_end:,.0f} s"
        return title, rows, footer


def _apart(one: Array, other: Array) -> str:
    """How far apart two states are, as text. Empty if it is no more than a planner's miss: 1 cm and 0.01 mm/s."""
    distance, speed = length((one - other).reshape(2, 3))
    return f"{distance_text(distance)} and {speed * 1000:.3g} m/s" if distance > 1e-5 or speed > 1e-8 else ""


def as_goal(final: ArrayLike | None) -> Array:
    """The checked goal state. None means the target itself, at rest."""
    return frozen(np.zeros(6)) if final is None else as_one_state(final, "final")


def check_start(model: Model, state: Array, t0: float) -> None:
    """Check that ``model`` is a model, and let it warn if the start is probably a mistake, such as metres."""
    if isinstance(model, type) or not hasattr(model, "propagate"):
        raise TypeError(
            f"model must be a model such as ClohessyWiltshire(orbit); got {type(model).__name__}."
        )
    vet_start(model, state, t0)


def check_ends(model: Model, state: Array, final: Array, t0: float, t_end: Array | float) -> bool:
    """Check the start and the goal. Returns whether the path between them is still worth checking.

    It is not if an end is beyond a linear model's range: that has had its warning, and one is enough.
    """
    check_start(model, state, t0)
    warned = isinstance(model, Model) and out_of_range(model, state, t0)  # by the model itself
    return checking() and not warned and not check_goal(model, final, t_end)


def check_linear(model: Model, planner: str) -> None:
    if not hasattr(model, "stm"):
        raise ValueError(
            f"{planner} needs a linear model, and {type(model).__name__} is not one. Plan with Dang, or with "
            "GimAlfriend for J₂, and then try the result with plan.fly(model)."
        )


def as_plan(plan: Plan, name: str = "plan") -> Plan:
    if not isinstance(plan, Plan):
        raise TypeError(f"{name} must be one Plan, such as two_impulse returns; got {type(plan).__name__}.")
    return plan
