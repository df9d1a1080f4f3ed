"""The final project's simulator: fly a student's guidance function under J₂, on noisy measurements."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np

from relmo._arrays import Array
from relmo.course import corridor
from relmo.course.definition import Sampler
from relmo.course.feedback import Ask, Wrong, as_parts
from relmo.frames import to_lvlh
from relmo.orbits.body import EARTH, attraction
from relmo.orbits.orbit import Orbit

STATION = Orbit.circular(altitude=400, inc=math.radians(51.6))
STEP, STEPS = 10.0, 540  # s between calls, and the most calls in a case
NOISE = np.array([0.0002, math.radians(0.2), math.radians(0.2)])  # 1σ in range and in each bearing
LIMIT = 2e-6  # km/s², the most thrust on each axis
ASKS = [Ask("acceleration", "km/s²", 3)]


@dataclass(frozen=True)
class Case:
    """The initial conditions of one flight."""

    start: Array  # the relative state
    epoch: int  # steps that the station has flown since it crossed the equator
    seed: int  # for the measurement noise


@dataclass(frozen=True)
class Flight:
    """The record of one flight. A trespass is any entry to the keep-out sphere outside the corridor."""

    ending: Literal["contact", "trespass", "time"]
    times: Array
    states: Array  # the true relative states, at each call and at the end
    commands: Array  # the accelerations that the guidance asked for, before they were cut to LIMIT

    @property
    def burns(self) -> Array:
        """The Δv of each step on each axis, in m/s."""
        return 1000 * np.clip(self.commands, -LIMIT, LIMIT) * np.diff(self.times)[:, None]

    @property
    def fuel(self) -> float:
        return float(np.abs(self.burns).sum())


def draw_case(pick: Sampler, k: int) -> Case:
    """Draw case ``k``. Even cases start behind and odd ones ahead; the first two below, the next two above."""
    x = pick(f"x {k}", 0, 0.2) * (1 if k // 2 % 2 else -1)
    y = pick(f"y {k}", 2, 3) * (1 if k % 2 else -1)
    velocity = np.array([pick(f"v{axis} {k}", -5e-5, 5e-5) for axis in "xyz"])
    velocity[1] -= 1.5 * STATION.mean_motion * x
    start = np.r_[x, y, pick(f"z {k}", -0.2, 0.2), velocity]
    return Case(start, int(pick(f"epoch {k}", 0, STEPS)), int(pick(f"seed {k}", 0, 1e9)))


def measure(state: Array) -> Array:
    """The range and the two bearings, without noise."""
    x, y, z = state[:3].tolist()
    return np.array([math.hypot(x, y, z), math.atan2(x, -y), math.atan2(z, math.hypot(x, y))])


def _runge_kutta(rate: Callable[[Array, int], Array], state: Array, step: float) -> Array:
    """One step of the fourth order. ``rate`` is told how many half steps have gone."""
    k1 = rate(state, 0)
    k2 = rate(state + step / 2 * k1, 1)
    k3 = rate(state + step / 2 * k2, 1)
    k4 = rate(state + step * k3, 2)
    return state + step / 6 * (k1 + 2 * (k2 + k3) + k4)


@cache
def _track() -> tuple[Array, Array, Array]:
    """The station's position and gravity at every half step, for the longest flight from the latest epoch.

    The third array holds the matrices that turn the chaser's inertial offset into its relative state.
    """

    def rate(s: Array, _: int) -> Array:
        return np.array([*s[3:], *attraction(EARTH, s[:3].tolist())])

    states = [STATION.state()]  # steps this short keep it within millimetres, and need no SciPy in a browser
    for _ in range(4 * STEPS):
        states.append(_runge_kutta(rate, states[-1], STEP / 2))
    station = np.array(states)
    gravity = EARTH.gravity(station[:, :3])
    columns = to_lvlh(station[:, None], station[:, None] + np.eye(6), gravity[:, None])
    return station[:, :3], gravity, columns.swapaxes(1, 2)


def _advance(offset: Array, push: Array, half: int) -> Array:
    """Advance the chaser's inertial offset by one step, from index ``half`` of `_track`.

    The thrust acceleration, ``push``, is constant in the station's rotating axes.
    """
    position, gravity, frame = _track()

    def rate(s: Array, i: int) -> Array:
        pull = np.array(attraction(EARTH, (position[i] + s[:3]).tolist())) - gravity[i]
        return np.concatenate([s[3:], pull + push @ frame[i, :3, :3]])

    return _runge_kutta(lambda s, k: rate(s, half + k), offset, STEP)


def _command(guidance: Callable[..., Any], t: float, measurement: Array, memory: dict[Any, Any]) -> Array:
    """Call the guidance once, and read its result as an acceleration."""
    lent = measurement.copy()
    try:
        result = guidance(t, lent, memory)
        if lent.tolist() != measurement.tolist():
            raise Wrong("Your function changed `measurement` in place, as `-=` does. Work on a copy.")
        return as_parts(result, ASKS)[0]
    except Wrong as reason:
        raise Wrong(f"at t = {t:g} s: {reason}") from None


def fly(guidance: Callable[..., Any], case: Case) -> Flight:
    """Fly one case until contact, a trespass or the end of the time. A call that fails raises `Wrong`."""
    frame, first = _track()[2], 2 * case.epoch
    # Unlike a Generator, RandomState gives the same numbers in every release of NumPy.
    noise = NOISE * np.random.RandomState(case.seed).standard_normal((STEPS, 3))
    offset = np.linalg.solve(frame[first], case.start)
    times, states, commands = [0.0], [case.start], []
    memory: dict[Any, Any] = {}
    ending: Literal["contact", "trespass", "time"] = "time"
    for k in range(STEPS):
        commands.append(_command(guidance, k * STEP, measure(states[-1]) + noise[k], memory))
        offset = _advance(offset, commands[-1].clip(-LIMIT, LIMIT), first + 2 * k)
        after = frame[first + 2 * k + 2] @ offset
        event = corridor.first_event(states[-1], after, STEP)
        elapsed, state = event or (STEP, after)
        times.append(k * STEP + elapsed)
        states.append(state)
        if event:
            ending = "contact" if corridor.at_port(state) else "trespass"
            break
    return Flight(ending, np.array(times), np.array(states), np.array(commands))
