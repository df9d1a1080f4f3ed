"""The guidance law behind `fly_with_corrections`: the burn that steers the chaser to its next aim point."""

from itertools import pairwise

import numpy as np

from relmo._arrays import Array, length
from relmo._checks import ConvergenceError
from relmo._display import distance_text
from relmo.models.base import Model, forced_drift
from relmo.models.forces import DecayError
from relmo.planning.holds import Holds
from relmo.planning.plan import Plan
from relmo.planning.targeting import SINGULAR, linearize

WEAK = 0.25  # a direction is weak if a burn moves the arrival along it by less than this share of the usual
AFFORDABLE = 0.1  # the share of the plan's Δv that a weak direction may add, when no later burn can steer it


class Guidance:
    """The aim points and matrices for each correction. They do not depend on the state, so are computed once.

    The *moments* are the times of the corrections, of the planned burns from the first correction on, and of
    the end. An integer ``k`` or ``j`` is an index into them.

    Parameters
    ----------
    plan : Plan
    planner : Model
    times : ndarray
        The times of the corrections, in order.
    holds : Holds
    follow_plan : bool
        If true, the planner predicts only how a deviation from the plan's own path grows. If false, it
        predicts the whole motion.
    """

    def __init__(self, plan: Plan, planner: Model, times: Array, holds: Holds, follow_plan: bool) -> None:
        self.planner, self.follow_plan, self.linear = planner, follow_plan, hasattr(planner, "stm")
        self.allowance = AFFORDABLE * plan.total_dv
        burns = [burn for burn in plan.burns if burn.time >= times[0]]
        self.moments = moments = np.union1d(times, [*(burn.time for burn in burns), plan.t_end])
        self.planned = np.zeros((len(moments), 6))  # what the plan's own burns add to the state
        for burn in burns:
            self.planned[np.searchsorted(moments, burn.time), 3:] += burn.dv
        self.path = plan.trajectory(moments)  # just after those burns
        self.goal = np.vstack([self.path[:-1], plan.final]) - self.planned  # wanted just before them
        self.is_correction = np.isin(moments, times)
        self.is_hold = np.isin(moments, np.concatenate(holds))

        # Each moment aims at the next hold point, or at the end. The chaser need not be exactly in place when it
        # leaves a hold point, so a departure is passed over when it is too soon to steer for cheaply.
        radian = planner.target.period / (2 * np.pi)
        arrivals, departures = np.append(holds.arrivals, plan.t_end), np.append(holds.departures, plan.t_end)
        soon = np.minimum(moments[:-1] + WEAK * radian, plan.t_end)
        aim_times = np.minimum(
            arrivals[np.searchsorted(arrivals, moments[:-1], side="right")],
            departures[np.searchsorted(departures, soon)],
        )
        self.aim = np.searchsorted(moments, aim_times)
        self.phi, self.offset = self._transitions()

        # The singular value decomposition of Φ's position-from-velocity block: at moment k, a burn along
        # pushes[k, i] moves the arrival along ways[k, i], by reach[k, i] km for each km/s.
        u, reach, self.pushes = np.linalg.svd(self.phi[:, :3, 3:])
        self.ways, self.reach = u.swapaxes(1, 2), np.maximum(reach, SINGULAR * reach[:, :1])
        # The usual reach is the time left, up to 1/n. On an eccentric orbit it is less near periapsis:
        # across the plane it is exactly R R_end / h times the sine of the angle left.
        radii = length(np.asarray(planner.target_state(moments))[:, :3])
        most = np.minimum(radian, radii[:-1] * radii[self.aim] / planner.target.h)
        self.weak_below = WEAK * np.minimum(aim_times - moments[:-1], most)

    def _transitions(self) -> tuple[Array, Array]:
        """Φ from each moment to its aim point, and the effect there of the planned burns between.

        Under an exact planner, Φ is the derivative along the plan's path.
        """
        moments = self.moments
        if hasattr(self.planner, "stm"):
            steps = self.planner.stm(moments[1:], moments[:-1])
        else:
            spans = zip(self.path, pairwise(moments), strict=False)
            steps = [linearize(self.planner, state, end, start)[1] for state, (start, end) in spans]
        drifts = forced_drift(self.planner, moments[1:], moments[:-1])
        phis, offsets = np.empty((len(steps), 6, 6)), np.empty((len(steps), 6))
        # Work back from each aim point, one short step at a time, so that no stretch is integrated twice.
        for aim in np.unique(self.aim):
            phi, offset = np.eye(6), np.zeros(6)
            for k in range(aim - 1, np.argmax(self.aim == aim) - 1, -1):
                phi, offset = phi @ steps[k], offset + phi @ drifts[k]
                if self.aim[k] == aim:
                    phis[k], offsets[k] = phi, offset
                offset = offset + phi @ self.planned[k]
        return phis, offsets

    def steer(self, k: int, state: Array) -> tuple[Array, Array]:
        """The Δv to add at moment k, and the state that the planner then expects just before the aim point's burn.

        ``state`` is the chaser's, after any burn that was planned for this moment.
        """
        aim = self.aim[k]
        bias = np.zeros(6)  # the planner's error on the plan's own path
        if self.follow_plan:
            bias = self.path[aim] - self.planned[aim] - self._predict(k, self.path[k])[0]
        goal = self.goal[aim] - bias
        end, phi = self._predict(k, state)
        steered = self._worth_steering(k, goal - end)
        ways, pushes = self.ways[k, steered], self.pushes[k, steered]

        # Newton's method, in those directions only. For a linear planner its first step is exact.
        # Rounding error sets the tolerance: it grows by about 1e-15 of the orbit's size for each radian flown.
        target = self.planner.target
        radians = np.sqrt(target.body.mu / target.rp**3) * (self.moments[aim] - self.moments[k])
        size = length(np.asarray(self.planner.target_state(self.moments[aim]))[:3]) + length(state[:3])
        close_enough = 0.0 if self.linear else 1e-13 * size * (10 + radians)
        change, share = np.zeros(6), 1.0
        for _ in range(60):
            gap = ways @ (goal - end)[:3]
            if np.linalg.norm(gap) <= close_enough:
                return change[3:], end + bias
            step = np.append(np.zeros(3), np.linalg.solve(ways @ phi[:3, 3:] @ pushes.T, gap) @ pushes)
            if self.linear:
                return step[3:], end + phi @ step + bias
            try:
                tried = self._predict(k, state + change + share * step)
                nearer = np.linalg.norm(ways @ (goal - tried[0])[:3]) < np.linalg.norm(gap)
            except DecayError:
                nearer = False
            if nearer:
                change, (end, phi), share = change + share * step, tried, min(1.0, 2 * share)
            elif (share := share / 4) < 1e-4:
                break
        raise ConvergenceError(
            f"No correction was found at {self.moments[k]:g} s: the best still misses by "
            f"{distance_text(length((goal - end)[:3]))}. Correct at another time, or plan afresh from there "
            "with two_impulse."
        )

    def _predict(self, k: int, state: Array) -> tuple[Array, Array]:
        """The planner's state just before the aim point's burn, and its derivative with respect to ``state``."""
        if self.linear:
            return self.phi[k] @ state + self.offset[k], self.phi[k]
        aim, phi = self.aim[k], np.eye(6)
        burns = [j for j in range(k + 1, aim) if self.planned[j].any()]
        for start, end in pairwise([k, *burns, aim]):
            state, step = linearize(self.planner, state, self.moments[end], self.moments[start])
            state, phi = state + (self.planned[end] if end < aim else 0), step @ phi
        return state, phi

    def _worth_steering(self, k: int, gap: Array) -> list[int]:
        """Which of the three directions to correct at moment k. ``gap`` is the goal less the predicted state."""
        weak = self.reach[k] < self.weak_below[k]
        changes = (self.ways[k] @ gap[:3] / self.reach[k])[:, None] * self.pushes[k]

        def cost(change: Array) -> float:
            """The Δv of this burn and the aim point's together, if ``change`` is added to this one."""
            stop = self.planned[self.aim[k], 3:] + gap[3:] - self.phi[k, 3:, 3:] @ change
            return float(length(self.planned[k, 3:] + change) + length(stop))

        sure = changes[~weak].sum(axis=0)

        def leave(i: int) -> bool:
            if self.reach[k, i] <= SINGULAR * self.reach[k, 0]:
                return True
            if later := self._later_reach(k, self.ways[k, i]):
                return bool(later > self.reach[k, i])
            return cost(sure + changes[i]) - cost(sure) > self.allowance

        return [i for i in range(3) if not (weak[i] and leave(i))]

    def _later_reach(self, k: int, way: Array) -> float:
        """The most km for each km/s by which a later correction moves the same arrival along ``way``.

        Corrections for which that direction is weak do not count. If none is left, the result is 0.
        """
        later = self.is_correction[:-1] & (self.aim == self.aim[k]) & (self.moments[:-1] > self.moments[k])
        reach = 1 / length(self.ways[later] @ way / self.reach[later])
        return float(np.max(reach, where=reach >= self.weak_below[later], initial=0))
