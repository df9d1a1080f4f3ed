"""The least fuel with burns at given times, under any model, by repeated linearization.

Each round flies the present burns and small changes to them, which gives their linear effect on the miss and on the
altitude. `least_norms` then finds the cheapest burns under that approximation, with a spring that keeps them near the
present ones. The spring is stiffened when a step disappoints, and slackened when it does not. This is sequential convex
programming. Under a linear model the first round is exact, and its multipliers prove that the answer is the least.
"""

from __future__ import annotations

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, length
from relmo._checks import ConvergenceError, as_finite, as_number, as_one_state, trusted, warn
from relmo._display import Progress, distance_text
from relmo.models.base import Model, limit_revolutions
from relmo.planning.least_norms import Linear, least_burns, penalized
from relmo.planning.limits import as_floor, path_fault
from relmo.planning.plan import Burn, Plan, as_goal, check_ends
from relmo.planning.sampling import MOST_REVOLUTIONS
from relmo.planning.trials import Trials

_ARRIVED = 1e-5  # km. The plan ends this near its goal, and usually within a millimetre.
_GAP = 1e-4  # the share of the cost that is too small to search for, and within which a proof counts
_ROUNDS = 60


class MultiImpulsePlan(Plan):
    """A `Plan` that says how sure it is to be the cheapest. `multi_impulse` returns one.

    Attributes
    ----------
    proved : bool
        True if no burns at these times can cost less, by more than 0.01%, under the plan's own model.
        False if it is only the best that was found.
    lower_bound : float
        A cost that no burns at these times can beat, km/s. Only a linear model gives one above 0.
    """

    proved: bool
    lower_bound: float

    def _summary(self) -> tuple[str, list[list[str]], str]:
        title, rows, footer = super()._summary()
        sure = "This is proved the least, with burns at these times and under this model."
        unsure = "This is the best found. It is not proved the least."
        return title, rows, f"{footer}\n{sure if self.proved else unsure}"


def multi_impulse(
    model: Model,
    state: ArrayLike,
    times: ArrayLike,
    final: ArrayLike | None = None,
    *,
    t0: float = 0.0,
    floor: float | None = None,
    progress: bool = True,
) -> MultiImpulsePlan:
    """The burns at these times that reach a goal with the least total Δv, and keep above the floor.

    Parameters
    ----------
    model : Model
        Any model. Under an exact one the chaser may start at any distance.
    state : array_like, shape (6,)
        Relative state at ``t0``, km and km/s.
    times : array_like
        When burns are allowed, s. The last is the time of arrival.
    final : array_like, shape (6,), optional
        The state wanted after the last burn. By default the target itself, at rest.
    t0 : float
    floor : float, optional
        The least altitude, km. By default 100 at Earth, and 0 elsewhere.
    progress : bool
        Whether a search that takes over a few seconds reports on itself.

    Returns
    -------
    MultiImpulsePlan
        With one burn at each time, which is zero where none is needed. It arrives within 1 cm. Its ``proved`` says
        whether the cost is proved the least, or is only the best found. Nothing keeps the path clear of the target:
        see `missed_burns`.

    Raises
    ------
    ConvergenceError
        If no burns at these times were found that arrive and keep above the floor.

    Examples
    --------
    Curtis's Example 7.4 costs 109.61 m/s in two burns. Allow one every hour:

    >>> import numpy as np
    >>> from relmo import CURTIS_EARTH, ClohessyWiltshire, Orbit, multi_impulse
    >>> model = ClohessyWiltshire(Orbit.circular(altitude=300, body=CURTIS_EARTH))
    >>> plan = multi_impulse(model, [20, 20, 20, -0.02, 0.02, -0.005], 3600 * np.arange(9))
    >>> print(f"{plan.total_dv * 1000:.1f} m/s", plan.proved)
    88.0 m/s True
    """
    state, final, t0 = as_one_state(state), as_goal(final), as_number(t0, "t0", "s")
    times = _as_times(times, t0)
    watch_path = check_ends(model, state, final, t0, times[-1])
    limit_revolutions(model.target, times[-1] - t0, MOST_REVOLUTIONS, "Searching")
    floor = as_floor(floor, model, t0)
    with trusted(), Progress("multi_impulse", progress) as report:
        for name, place, t in (("state", state, t0), ("final", final, times[-1])):
            if (altitude := Plan(model, place, [], t0=t).lowest_altitude) < floor - 1e-6:
                raise ValueError(
                    f"{name} is at an altitude of {altitude:,.1f} km, below the floor of {floor:g} km."
                )
        search = _Search(Trials(model, state, final, times, t0, floor), floor, report)
        plan = search.best()
    bound = min(search.bound, plan.total_dv)
    vars(plan).update(lower_bound=bound, proved=plan.total_dv <= bound * (1 + _GAP) + 1e-13)
    if watch_path and (fault := path_fault(plan._coasts(), floor=False)):
        warn(f"The plan of least fuel {fault}. Plan it under an exact model.")
    return plan


def _as_times(times: ArrayLike, t0: float) -> Array:
    times = as_finite(times, "times", "s")
    if times.ndim != 1 or not times.size:
        raise ValueError(
            f"times must list the times of the burns, such as [0, 2700, 5400]; got shape {times.shape}."
        )
    if times.min() < t0 or times[-1] <= t0:
        raise ValueError(
            f"times must run on from the start, at t0 = {t0:g} s; got {times.min():g} s to {times[-1]:g} s."
        )
    if times[-1] < times.max():
        raise ValueError(
            f"The last of times is the arrival, at {times[-1]:g} s, and there is a burn after it, at {times.max():g} s."
        )
    return np.unique(times)


class _Point(NamedTuple):
    """Some burns, and the miss and the clearances near them."""

    burns: Array
    miss: Linear
    clearance: Linear


class _Search:
    def __init__(self, trials: Trials, floor: float, report: Progress) -> None:
        self.trials, self.floor, self.report = trials, floor, report
        self.linear = hasattr(trials.model, "stm")
        self.bound, self.margin = 0.0, 0.002  # a proved least cost; and how far above the floor to aim, km
        self.plans: list[MultiImpulsePlan] = []
        self.trouble = "Every path that was tried hits the ground"

    @property
    def cheapest(self) -> float:
        return min((plan.total_dv for plan in self.plans), default=math.inf)

    def best(self) -> MultiImpulsePlan:
        """Search from no burns at all, and also from the best pair of burns if the transfer is a large one."""
        trials, plans = self.trials, self.plans
        starts: list[_Point] = []
        with suppress(ConvergenceError):
            rest = self.linearize(np.zeros((len(trials.times), 3)), 0.0)
            # Each number of laps gained on the target is a valley of its own.
            shifts = (np.eye(6)[5] * laps * trials.lap for laps in trials.laps(rest.miss.offset))
            starts = [
                rest._replace(miss=Linear(rest.miss.slopes, rest.miss.offset + shift)) for shift in shifts
            ]
        hopes = [self.hope(start) for start in starts] if len(starts) > 1 else [0.0] * len(starts)

        def from_two_burns() -> None:
            with suppress(ConvergenceError):
                seed = trials.two_burns()
                if seed is not None and length(seed).sum() < 1.5 * self.cheapest:
                    plans.extend(filter(None, [self.descend(self.linearize(seed, 0.0))]))

        large = 0.03 * trials.lap / math.tau if trials.exact else math.inf  # 3% of the orbital speed
        if early := min(hopes, default=math.inf) > large:
            from_two_burns()
        doubt = 0.0  # by how much a hope has been seen to overstate the cost
        for k in np.argsort(hopes)[:3].tolist():
            if hopes[k] - doubt > self.cheapest * (1.5 if early else 0.99):
                break
            with suppress(ConvergenceError):
                if plan := self.descend(starts[k]):
                    plans.append(plan)
                    doubt = max(doubt, hopes[k] - plan.total_dv)
        if self.cheapest > large and not early:
            from_two_burns()
        if not plans:
            raise ConvergenceError(
                f"No burns at these {len(trials.times)} times were found that arrive and keep above {self.floor:g} km. "
                f"{self.trouble}. Allow more burns or more time, and avoid spacing them all by whole or half periods."
            )
        return min(plans, key=lambda plan: plan.total_dv)

    def whitener(self, point: _Point) -> Array:
        """A matrix that weighs the miss by how hard each direction is to correct, so that one penalty suits all six."""
        ways, reach, _ = np.linalg.svd(point.miss.slopes)
        reach = np.maximum(np.pad(reach, (0, 6 - len(reach))), 1e-7 if self.linear else 1e-3)
        return np.asarray(ways.T / reach[:, None])

    def hope(self, point: _Point) -> float:
        """The least cost, with its penalties, if the effects of burns were linear all the way from this point."""
        whiten, weight = self.whitener(point), 3 * math.sqrt(len(point.burns))
        miss = Linear(whiten @ point.miss.slopes, whiten @ point.miss.offset)
        burns = least_burns(point.burns, miss, point.clearance, weight, 0.0)[0]
        return penalized(burns, miss.at(burns), point.clearance.at(burns), weight)

    def linearize(self, burns: Array, phase: float) -> _Point:
        """Fly these burns, and each of their components a little larger and smaller."""
        trials = self.trials
        size = (
            1e-4 if self.linear else 1e-5 * trials.lap / math.tau / (1 + trials.rate * np.ptp(trials.times))
        )
        nudges = size * np.eye(burns.size).reshape(-1, *burns.shape)
        ends, clearance, _ = trials.fly(np.concatenate([burns[None], burns + nudges, burns - nudges]))
        miss = trials.miss(ends, trials.miss(ends[:1], phase)[0, 5])
        if not np.isfinite(miss).all():
            raise ConvergenceError("A trial left the ellipses.")

        def fitted(values: Array) -> Linear:
            slopes = (values[1 : burns.size + 1] - values[burns.size + 1 :]).T / (2 * size)
            return Linear(slopes, values[0] - slopes @ burns.ravel())

        return _Point(burns, fitted(miss), fitted((clearance - self.margin) * trials.rate))

    def descend(self, point: _Point) -> MultiImpulsePlan | None:
        """The plan at the bottom of the valley that this point is in, or None if that does not arrive."""
        whiten, weight, stiffness = self.whitener(point), 3 * math.sqrt(len(point.burns)), 0.0

        def white(miss: Linear) -> Linear:
            return Linear(whiten @ miss.slopes, whiten @ miss.offset)

        def merit(at: _Point, burns: Array) -> float:
            return penalized(burns, whiten @ at.miss.at(burns), at.clearance.at(burns), weight)

        def step(at: _Point) -> tuple[Array, Array]:
            return least_burns(point.burns, white(at.miss), at.clearance, weight, stiffness)

        for count in range(_ROUNDS):
            burns, multipliers = step(point)
            now, hoped, cost = merit(point, point.burns), merit(point, burns), length(burns).sum()
            self.report(f"round {count + 1}, {cost * 1000:.2f} m/s")
            if count > 12 and now > 1.5 * self.cheapest:
                return None
            if self.linear and (
                primer := length((multipliers @ white(point.miss).slopes).reshape(-1, 3)).max()
            ):
                self.bound = max(self.bound, float(-multipliers @ white(point.miss).offset / primer))
            if now - hoped > _GAP * cost + 1e-13:
                trial = self.tried(point, burns)
                if trial and merit(trial, trial.burns) > (now + hoped) / 2:
                    # The step missed by its square. Aim off by that much: a second-order correction.
                    seen = zip(point[1:], trial[1:], strict=True)
                    shifted = (Linear(a.slopes, a.offset + b.at(burns) - a.at(burns)) for a, b in seen)
                    second = self.tried(point, step(_Point(point.burns, *shifted))[0])
                    trial = min(trial, second or trial, key=lambda at: merit(at, at.burns))
                gain = (now - merit(trial, trial.burns)) / (now - hoped) if trial else -1
                if gain < 0.3:
                    stiffness = max(4 * stiffness, (now - hoped) / np.sum((burns - point.burns) ** 2))
                elif gain > 0.7:
                    stiffness /= 5
                point = trial if trial and gain > 0 else point
            elif hoped > cost * (1 + _GAP) + 1e-13 and weight < 3000:  # the penalty is cheaper than arriving
                weight *= 10
            elif (plan := self.finish(point, burns)) is None:
                return None
            elif (short := self.floor - plan.lowest_altitude) <= 1e-6:
                return plan
            elif self.margin > 5 or short > 5:
                self.trouble = f"The best dips to {self.floor - short:,.1f} km"
                return None
            else:  # it dips between the samples, so aim higher
                self.margin += 1.5 * short
                point = self.linearize(burns, point.miss.at(burns)[5])
        # The rounds are used up. These burns still count, as the best found, if they can be made to arrive.
        plan = self.finish(point, point.burns)
        return plan if plan and plan.lowest_altitude >= self.floor - 1e-6 else None

    def tried(self, point: _Point, burns: Array) -> _Point | None:
        with suppress(ConvergenceError):
            return self.linearize(burns, point.miss.at(burns)[5])
        return None

    def finish(self, point: _Point, burns: Array) -> MultiImpulsePlan | None:
        """Drop the negligible burns, and trim the others by Newton's method until the plan arrives."""
        trials, sizes = self.trials, length(burns)
        for least in (1e-4 * sizes.sum() + 1e-12, 1e-6 * sizes.sum(), 0):
            scale = np.repeat(np.sqrt(sizes * (sizes > least)), 3)  # small burns change least
            trimmed, best, nearest = burns * (scale > 0).reshape(-1, 3), None, math.inf
            for _ in range(8):
                ends, _, turned = trials.fly(trimmed[None])
                off = length(ends[0, :3] - trials.final[:3]) + 1000 * length(ends[0, 3:] - trials.final[3:])
                if not off < nearest / 2:
                    break
                best, nearest = turned[0], off
                if off < _ARRIVED / 100:
                    break
                change = np.linalg.lstsq(point.miss.slopes * scale, -trials.miss(ends)[0], rcond=1e-9)[0]
                trimmed = trimmed + (scale * change).reshape(-1, 3)
            if best is not None and nearest < _ARRIVED and length(best).sum() <= sizes.sum() * 1.01 + 1e-9:
                made = map(Burn, trials.times, best)
                return MultiImpulsePlan(trials.model, trials.state, made, final=trials.final, t0=trials.t0)
        miss = trials.fly(burns[None])[0][0] - trials.final
        self.trouble = (
            f"The best ends {distance_text(length(miss[:3]))} and {length(miss[3:]) * 1000:.3g} m/s away"
        )
        return None
