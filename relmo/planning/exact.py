"""Two-burn transfers under a nonlinear model: the cheapest that stays above the body."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from relmo._arrays import Array, length
from relmo._checks import ConvergenceError
from relmo.frames import from_lvlh, to_lvlh
from relmo.models.base import Model
from relmo.models.dang import Dang
from relmo.models.drag import DifferentialDrag
from relmo.models.forces import DecayError
from relmo.models.two_body import ExactModel, TwoBody
from relmo.orbits.kepler import propagate
from relmo.planning import shooting
from relmo.planning.conics import arcs_to, best_arcs, underground
from relmo.planning.passes import nearest_pass, periapsis

_GUESSES_AT_ONCE = 12


class Transfers(NamedTuple):
    """One row for each time of flight. The velocities are relative ones, and NaN where none was found."""

    departure: Array
    arrival: Array
    altitude: Array  # the lowest, if that is anywhere near the ground
    singular: Array  # true where no nearby transfer exists; the row then holds a distant one


class _Shot(NamedTuple):
    """A transfer that arrives. Its first two fields rank it: above ground first, and then the cheaper."""

    underground: bool
    cost: float
    altitude: float
    departure: Array
    arrival: Array


def exact_transfers(
    model: Model, state: Array, final: Array, tof: Array, t0: float, distant: bool
) -> Transfers:
    """At a singular time, a model that must shoot looks for the distant transfer only if ``distant``."""
    times = t0 + tof
    departure, arrival = np.full((2, len(tof), 3), np.nan)
    result = Transfers(departure, arrival, np.full(len(tof), np.inf), np.zeros(len(tof), bool))
    if type(model) is not TwoBody:
        for k, t in enumerate(times):
            problem = _Problem(model, state, final, t, t0)
            shots, result.singular[k] = problem.nearby()
            if isinstance(model, ExactModel) and (distant or not result.singular[k]):
                shots = problem.with_distant(shots)
            if shots:
                *_, result.altitude[k], result.departure[k], result.arrival[k] = _best(shots)
        return result

    body, first, last = model.target.body, model.target_state(t0), model.target_state(times)
    start, goals = from_lvlh(first, state), from_lvlh(last, final)
    v1, v2, lowest = best_arcs(start, goals, tof, body)
    result.departure[:] = _relative(first, start, v1)
    result.arrival[:] = _relative(last, goals, v2)
    result.altitude[:] = lowest - body.radius
    sizes = np.linalg.svd(Dang(model.target).stm(times, t0)[:, :3, 3:], compute_uv=False)
    for k in np.flatnonzero(sizes[:, -1] < 1e-7 * sizes[:, 0]).tolist():
        problem = _Problem(model, state, final, times[k], t0)
        shots, result.singular[k] = problem.nearby()
        # Rounding error can hide a family of arcs from Lambert's problem, but not from shooting.
        shots.append(problem.judged(result.departure[k], result.arrival[k], result.altitude[k]))
        *_, result.altitude[k], result.departure[k], result.arrival[k] = _best(shots)
    return result


def _relative(target: Array, chaser: Array, velocities: Array) -> Array:
    return to_lvlh(target, np.hstack(np.broadcast_arrays(chaser[..., :3], velocities)))[:, 3:]


def _best(shots: list[_Shot]) -> _Shot:
    """The cheapest above ground, and of those that differ only by rounding, the first."""
    below, cost = min(shot[:2] for shot in shots)
    return next(shot for shot in shots if shot.underground == below and shot.cost <= cost + 1e-11)


class _Problem(NamedTuple):
    """One transfer to find. Its fields are the first arguments of the functions in `shooting`: hence ``*self``."""

    model: Model
    state: Array
    final: Array
    t: float
    t0: float

    def nearby(self) -> tuple[list[_Shot], bool]:
        """What shooting finds from the linear answer, and whether this is a singular time with no such answer."""
        guess, singular = shooting.linear_guess(*self)
        if singular:  # the orbit's curve may be all that is in the way
            velocity = shooting.newton(*self, guess)
        elif not isinstance(self.model, ExactModel):
            velocity = shooting.grow(*self, guess)
        else:
            r, v = np.split(self.model.target_state(self.t0), 2)
            near = length(self.state[:3]) < 0.2 * length(r) and length(guess) < 0.2 * length(v)
            velocity = None
            with suppress(DecayError):  # then another arc may do
                velocity = shooting.newton(*self, guess) if near else None
        return ([], singular) if velocity is None else ([self.flown(velocity)], False)

    def with_distant(self, shots: list[_Shot]) -> list[_Shot]:
        """Those shots, and what shooting finds from each two-body arc that could turn out better."""
        body = self.model.target.body
        guesses, cost, altitude = self.guesses()
        # How much J₂ could change a cost: it turns a plane, and may have to be undone at both ends.
        slack = 4 * abs(body.j2) * body.mu * body.radius**2 / self.model.target.rp**4 * (self.t - self.t0)
        untried = np.ones(len(cost), bool)
        for shot in shots:
            untried &= length(guesses - shot.departure) > min(slack, 0.02 * shot.cost + 1e-4)
        floors = [-self.margin, -0.7 * body.radius]  # any deeper, and J₂ is no small effect
        for floor in [0.0] if isinstance(self.model, DifferentialDrag) else floors:
            while True:
                below, best = min((shot[:2] for shot in shots), default=(True, np.inf))
                hopeful = (cost < best + slack) | (below & (altitude > -self.margin))
                batch = np.flatnonzero(untried & hopeful & (altitude > floor))[:_GUESSES_AT_ONCE]
                if not batch.size:
                    break
                untried[batch] = False
                shots = shots + self.better(guesses[batch], np.inf if below else best)
            if shots and not _best(shots).underground:
                return shots
        with suppress(DecayError):
            if not shots and (velocity := shooting.grow(*self, shooting.linear_guess(*self)[0])) is not None:
                return [self.flown(velocity)]
        return shots

    @property
    def margin(self) -> float:
        """More than J₂ can move a periapsis, km."""
        return 10 * abs(self.model.target.body.j2) * self.model.target.body.radius

    def guesses(self) -> tuple[Array, Array, Array]:
        """Two-body departure velocities, costs and lowest altitudes, cheapest first.

        A distant chaser should aim where the goal really will be. A near one is perturbed as the target is,
        and does better to aim where the goal would be with no perturbation. Both are offered.
        """
        body, tof, first = self.model.target.body, self.t - self.t0, self.model.target_state(self.t0)
        last = np.array([self.model.target_state(self.t), propagate(first, np.array(tof), body.mu)])
        start = from_lvlh(first, self.state)
        arcs, cost = arcs_to(start, from_lvlh(last, self.final), np.full(2, tof), body)
        order = np.argsort(cost)
        return _relative(first, start, arcs.v1[order]), cost[order], arcs.lowest[order] - body.radius

    def better(self, guesses: Array, to_beat: float) -> list[_Shot]:
        """The shots from these guesses, cheapest first, as far as the first that stays above ground."""
        shots: list[_Shot] = []
        try:
            for rough in shooting.volley(*self, guesses, to_beat):
                if shots and not shots[-1].underground:
                    break
                new = all(length(rough - shot.departure) > 1e-5 for shot in shots)
                if new and (velocity := shooting.newton(*self, rough)) is not None:
                    shots.append(self.flown(velocity))
        except ConvergenceError:  # one trial flight hit the ground or the centre, and spoiled the rest
            if len(guesses) > 1:
                return [shot for guess in guesses for shot in self.better(guess[None], to_beat)]
        return shots

    def flown(self, velocity: Array) -> _Shot:
        model, start, altitude = self.model, np.concatenate([self.state[:3], velocity]), np.inf
        if isinstance(model, ExactModel):
            body = model.target.body
            altitude = periapsis(from_lvlh(model.target_state(self.t0), start), body.mu) - body.radius
            if altitude <= self.margin:
                altitude = nearest_pass(model, start, self.t0, self.t, from_centre=True)[0] - body.radius
        return self.judged(velocity, model.propagate(start, self.t, self.t0)[3:], altitude)

    def judged(self, departure: Array, arrival: Array, altitude: float) -> _Shot:
        cost = length(departure - self.state[3:]) + length(self.final[3:] - arrival)
        return _Shot(bool(underground(altitude, self.model.target.body)), cost, altitude, departure, arrival)
