"""Two-burn transfers under a nonlinear model: the cheapest that stays above the body.

Under a Keplerian model, Lambert's problem lists every transfer. Under any other they are found by shooting.
A *nearby* transfer stays close to the target, and is found from the linear answer. A *distant* one takes a
very different orbit, and is found from a Lambert arc.
"""

from contextlib import suppress
from typing import NamedTuple, cast

import numpy as np

from relmo._arrays import Array, length
from relmo._checks import ConvergenceError
from relmo._display import Progress
from relmo.models import unchecked
from relmo.models.base import Model, traits
from relmo.models.dang import Dang
from relmo.models.forces import DecayError
from relmo.orbits.body import default_floor, periapsis_margin
from relmo.orbits.kepler import propagate
from relmo.planning import shooting
from relmo.planning.conics import arcs_to, best_arcs, underground
from relmo.planning.passes import nearest_pass, periapsis
from relmo.planning.scout import Scout

_GUESSES_AT_ONCE = 12
_LONG = 8  # revolutions, beyond which the arcs are scouted


class Transfers(NamedTuple):
    """One row for each time of flight. The velocities are relative ones, and NaN where none was found."""

    departure: Array
    arrival: Array
    altitude: Array  # the path's lowest, km; if far above the floor, only an estimate or infinity
    singular: Array  # true where no nearby transfer exists; the row then holds a distant one


class _Shot(NamedTuple):
    """A transfer that reaches the goal. Sorting by the first two fields prefers above ground, then cheap."""

    underground: bool
    cost: float
    altitude: float
    departure: Array
    arrival: Array


def exact_transfers(
    model: Model, state: Array, final: Array, tof: Array, t0: float, distant: bool
) -> Transfers:
    """The best transfer for each time of flight in ``tof``.

    ``distant`` says whether to shoot for a distant transfer even at a singular time. That is slow, and only
    `two_impulse` needs it, for its error.
    """
    times = t0 + tof
    departure, arrival = np.full((2, len(tof), 3), np.nan)
    result = Transfers(departure, arrival, np.full(len(tof), np.inf), np.zeros(len(tof), bool))
    if not traits(model).keplerian:
        for k, t in enumerate(times):
            problem = _Problem(model, state, final, t, t0)
            shots, result.singular[k] = problem.nearby()
            if traits(model).exact and (distant or not result.singular[k]):
                shots = problem.with_distant(shots)
            if shots:
                *_, result.altitude[k], result.departure[k], result.arrival[k] = _best(shots)
        return result

    body, first, last = model.target.body, model.target_state(t0), model.target_state(times)
    start, goals = unchecked.from_lvlh(first, state), unchecked.from_lvlh(last, final)
    v1, v2, lowest = best_arcs(start, goals, tof, body)
    result.departure[:] = _relative(first, start, v1)
    result.arrival[:] = _relative(last, goals, v2)
    result.altitude[:] = lowest - body.radius
    # Only where the linear Φrv is nearly singular can there be no nearby transfer. Shoot there, to find out.
    sizes = np.linalg.svd(Dang(model.target).stm(times, t0)[:, :3, 3:], compute_uv=False)
    for k in np.flatnonzero(sizes[:, -1] < 1e-7 * sizes[:, 0]).tolist():
        problem = _Problem(model, state, final, times[k], t0)
        shots, result.singular[k] = problem.nearby()
        # Keep the better of the two: with its ends nearly in line, Lambert's problem can miss the cheapest arc.
        shots.append(problem.judged(result.departure[k], result.arrival[k], result.altitude[k]))
        *_, result.altitude[k], result.departure[k], result.arrival[k] = _best(shots)
    return result


def _relative(target: Array, chaser: Array, velocities: Array) -> Array:
    """The relative velocities that the chaser would have, at its position, with these inertial ones."""
    return unchecked.to_lvlh(target, np.hstack(np.broadcast_arrays(chaser[..., :3], velocities)))[:, 3:]


def _best(shots: list[_Shot]) -> _Shot:
    """The cheapest shot, preferring those above ground. If costs differ only by rounding, the first wins."""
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
        """Shoot from the linear answer. Returns one shot or none, and whether a singular time is why none."""
        guess, singular = shooting.linear_guess(*self)
        if singular:  # the linear problem has no solution, but the nonlinear one may
            velocity = shooting.newton(*self, guess)
        elif not traits(self.model).exact:
            velocity = shooting.grow(*self, guess)
        else:
            r, v = np.split(self.model.target_state(self.t0), 2)
            near = length(self.state[:3]) < 0.2 * length(r) and length(guess) < 0.2 * length(v)
            velocity = None
            with suppress(DecayError):  # this path hits the ground, but `with_distant` may find another
                velocity = shooting.newton(*self, guess) if near else None
        return ([], singular) if velocity is None else ([self.flown(velocity)], False)

    def with_distant(self, shots: list[_Shot]) -> list[_Shot]:
        """Add to ``shots`` by shooting from each two-body arc that could beat the best of them."""
        body = self.model.target.body
        margin = periapsis_margin(body)
        guesses, cost, altitude = self.guesses()
        # How much J₂ could change an arc's cost, km/s: it turns the orbit plane, which both burns may pay for.
        slack = 4 * abs(body.j2) * body.mu * body.radius**2 / self.model.target.rp**4 * (self.t - self.t0)
        untried = np.ones(len(cost), bool)
        for shot in shots:
            untried &= length(guesses - shot.departure) > min(slack, 0.02 * shot.cost + 1e-4)
        if self.t - self.t0 > _LONG * self.model.target.period:
            return self.scouted(shots, guesses[(altitude > -margin) & untried])
        # Try the arcs that may clear the ground, then those that go below it. Skip any that go 70% of the
        # way to the centre: J₂ is so strong there that a two-body arc is a useless guess.
        floors = [-margin, -0.7 * body.radius]
        for floor in [0.0] if traits(self.model).stops_at_ground else floors:
            while True:
                below, best = min((shot[:2] for shot in shots), default=(True, np.inf))
                hopeful = (cost < best + slack) | (below & (altitude > -margin))
                batch = np.flatnonzero(untried & hopeful & (altitude > floor))[:_GUESSES_AT_ONCE]
                if not batch.size:
                    break
                untried[batch] = False
                shots = shots + self.better(guesses[batch], np.inf if below else best)
            if shots and not _best(shots).underground:
                return shots
        return self.or_grown(shots)

    def scouted(self, shots: list[_Shot], guesses: Array) -> list[_Shot]:
        """`with_distant` for a long flight, which has too many arcs to integrate them all.

        Every arc is refined under mean elements first, which is quick. Only the cheapest are then integrated.
        """
        below, best = min((shot[:2] for shot in shots), default=(True, np.inf))
        scout, to_beat = cast(Model, Scout(self.model, self.t0, self.t)), np.inf if below else best
        rough = shooting.volley(scout, *self[1:], guesses, to_beat) if len(guesses) else guesses
        starts = np.c_[np.tile(self.state[:3], (len(rough), 1)), rough]
        body = self.model.target.body
        lowest = periapsis(unchecked.from_lvlh(self.model.target_state(self.t0), starts), body.mu)
        rough = rough[lowest > body.radius - periapsis_margin(body)]
        rough = rough[[all(length(rough[:k] - rough[k]) > 1e-5) for k in range(len(rough))]]
        with Progress("two_impulse") as report:
            for k in range(0, min(len(rough), 12), 3):
                report(f"arcs {k + 1} to {k + 3} of {len(rough)}")
                shots = shots + (found := self.better(rough[k : k + 3], to_beat))
                if any(not shot.underground for shot in found) or not below:
                    break
        return self.or_grown(shots)

    def or_grown(self, shots: list[_Shot]) -> list[_Shot]:
        """These shots, or if there are none, a last try by continuation from the target."""
        with suppress(DecayError):
            if not shots and (velocity := shooting.grow(*self, shooting.linear_guess(*self)[0])) is not None:
                return [self.flown(velocity)]
        return shots

    def guesses(self) -> tuple[Array, Array, Array]:
        """Two-body departure velocities, costs and lowest altitudes, cheapest first.

        A distant chaser should aim where the goal really will be. A near one is perturbed as the target is,
        and does better to aim where the goal would be with no perturbation. Both are offered.
        """
        body, tof, first = self.model.target.body, self.t - self.t0, self.model.target_state(self.t0)
        last = np.array([self.model.target_state(self.t), propagate(first, np.array(tof), body.mu)])
        start = unchecked.from_lvlh(first, self.state)
        arcs, cost = arcs_to(start, unchecked.from_lvlh(last, self.final), np.full(2, tof), body)
        order = np.argsort(cost)
        return _relative(first, start, arcs.v1[order]), cost[order], arcs.lowest[order] - body.radius

    def better(self, guesses: Array, to_beat: float) -> list[_Shot]:
        """Refine these guesses into shots, cheapest first, and stop at the first that stays above ground."""
        shots: list[_Shot] = []
        try:
            for rough in shooting.volley(*self, guesses, to_beat):
                if shots and not shots[-1].underground:
                    break
                new = all(length(rough - shot.departure) > 1e-5 for shot in shots)
                if new and (velocity := shooting.newton(*self, rough)) is not None:
                    shots.append(self.flown(velocity))
        except ConvergenceError:  # one path hit the ground or the centre and ended the batch: retry singly
            if len(guesses) > 1:
                return [shot for guess in guesses for shot in self.better(guess[None], to_beat)]
        return shots

    def flown(self, velocity: Array) -> _Shot:
        """Propagate from this departure velocity, to find the arrival velocity and the lowest altitude."""
        model, start, altitude = self.model, np.concatenate([self.state[:3], velocity]), np.inf
        end = unchecked.propagate(model, start, self.t, self.t0)
        if traits(model).exact:
            body, targets = model.target.body, model.target_state(np.array([self.t0, self.t]))
            # Drag lowers the periapsis on the way, so look at it from both ends.
            chasers = unchecked.from_lvlh(targets, np.array([start, end]))
            altitude = periapsis(chasers, body.mu).min() - body.radius
            if altitude <= default_floor(body) + periapsis_margin(body) or traits(model).off_conic:
                altitude = nearest_pass(model, start, self.t0, self.t, from_centre=True)[0] - body.radius
        return self.judged(velocity, end[3:], altitude)

    def judged(self, departure: Array, arrival: Array, altitude: float) -> _Shot:
        """The shot with these velocities, with its total Δv and whether it goes underground."""
        cost = length(departure - self.state[3:]) + length(self.final[3:] - arrival)
        return _Shot(bool(underground(altitude, self.model.target.body)), cost, altitude, departure, arrival)
