"""Flies trial burns for `multi_impulse`, and measures the miss and the altitude in terms that are nearly linear."""

import math
from itertools import combinations, pairwise

import numpy as np

from relmo._arrays import Array, cross, dot, length
from relmo.frames.lvlh import in_own_axes, own_axes
from relmo.models import unchecked
from relmo.models.base import Model, traits
from relmo.models.two_body import TwoBody
from relmo.orbits.kepler import centre
from relmo.planning.exact import exact_transfers
from relmo.planning.passes import Gauge

_PER_LAP = 24  # samples of the altitude, in the period of a circular orbit at the floor
_MOST_SAMPLES = 3000


class Trials:
    """One rendezvous with burns at fixed times. A trial is an array of burns, shape (times, 3).

    Under an exact model the burns are in the chaser's own axes, so that "forward" stays forward however far round the
    orbit it is from the target. The miss is then a difference of orbital elements, if both orbits are ellipses.
    """

    def __init__(
        self, model: Model, state: Array, final: Array, times: Array, t0: float, floor: float
    ) -> None:
        self.model, self.state, self.final, self.times, self.t0 = model, state, final, times, t0
        self.exact, self.mu = traits(model).exact, model.target.body.mu
        self.lowest = model.target.body.radius + floor
        self.targets = np.asarray(model.target_state(times), float)
        self.goal = unchecked.from_lvlh(self.targets[-1], final)
        radius, span = length(self.goal[:3]), times[-1] - t0
        self.rate = math.sqrt(self.mu / radius**3)
        # A miss in position counts as a miss in velocity that has lasted this many seconds.
        self.lever = min(1 / self.rate, span) or 1.0
        self.step = max(math.tau * math.sqrt(self.lowest**3 / self.mu) / _PER_LAP, span / _MOST_SAMPLES)

        # Nearby, or over a short time, plain relative states are linear enough.
        start = unchecked.from_lvlh(model.target_state(t0), state)
        reach = max(length(s[:3]) + length(s[3:]) * min(span, 1e4) for s in (state, final))
        self.in_elements = self.exact and reach > 1e-3 * radius and self.rate * span > 0.5
        if self.in_elements:
            ends = np.array([start, self.goal])
            self.in_elements = dot(*own_axes(ends)[:, 2]) > -0.9 and np.isfinite(self._elements(ends)).all()

    def fly(self, burns: Array) -> tuple[Array, Array, Array]:
        """Fly a stack of trials, shape (n, times, 3).

        Returns the last states, the clearances above the floor in km along the way, and the burns in the target's axes.
        """
        states, turned = np.tile(self.state, (len(burns), 1)), burns.copy()
        clearances = [np.empty((len(burns), 0))]
        for k, (start, end) in enumerate(pairwise([self.t0, *self.times.tolist()])):
            if end > start:
                t = np.linspace(start, end, 4 + math.ceil((end - start) / self.step))
                different, which = np.unique(states, axis=0, return_inverse=True)
                path = unchecked.propagate(self.model, different[:, None], t, start)[which.ravel()]
                states = path[:, -1].copy()
                clearances.append(self._least_radii(path, t) - self.lowest)
            if self.exact:
                turned[:, k] = np.einsum("ni,nij->nj", burns[:, k], self.own_axes(states, k))
            states[:, 3:] += turned[:, k]
        return states, np.hstack(clearances), turned

    def own_axes(self, states: Array, k: int) -> Array:
        """The chaser's radial, along-track and cross-track axes at burn k, as rows in the target's axes."""
        return own_axes(unchecked.from_lvlh(in_own_axes(self.targets[k]), states))

    def _least_radii(self, path: Array, t: Array) -> Array:
        """The least radius between each sample and the next, on the cubic that has their radii and rates of climb."""
        seen = Gauge(from_centre=True).read(self.model, path, t)
        r = length(seen[..., :3])
        climb = np.sum(seen[..., :3] * seen[..., 3:], axis=-1) / r * (t[1] - t[0])
        r0, r1, c0, c1 = r[:, :-1], r[:, 1:], climb[:, :-1], climb[:, 1:]
        # Every trial is read where the first turns, so that their differences are smooth.
        turning = (c0[0] < 0) & (c1[0] > 0)
        s = np.where(turning, c0[0] / np.where(turning, c0[0] - c1[0], 1), 1)
        return np.asarray(
            r0 + s * c0 + s**2 * (3 * (r1 - r0) - 2 * c0 - c1) + s**3 * (2 * (r0 - r1) + c0 + c1)
        )

    def miss(self, ends: Array, phase: float = 0.0) -> Array:
        """The miss of each last state, as six speeds in km/s.

        In elements, the last is the angle by which the chaser leads. Whole laps bring it nearest ``phase``.
        """
        if not self.in_elements:
            return np.asarray((ends - self.final) / np.repeat([self.lever, 1], 3))
        gap = self._elements(unchecked.from_lvlh(self.targets[-1], ends)) - self._elements(self.goal[None])
        speed = self.rate * length(self.goal[:3])
        gap[:, 5] = phase / speed + (gap[:, 5] - phase / speed + np.pi) % (2 * np.pi) - np.pi
        return np.asarray(speed * gap)

    @property
    def lap(self) -> float:
        """What one more lap adds to the last entry of `miss`."""
        return float(math.tau * self.rate * length(self.goal[:3]))

    def laps(self, miss: Array) -> list[int]:
        """The whole laps worth adding to the ``miss`` of a chaser that makes no burns.

        They run from staying on its own orbit until the end to moving at once to the goal's, and one more each way.
        """
        if not self.in_elements:
            return [0]
        goal = self._elements(self.goal[None])[0, 0] * self.lap / math.tau  # √(μ/a), whose cube over μ is n
        gained = ((goal + miss[0]) ** 3 - goal**3) / self.mu * (self.times[-1] - self.t0) / math.tau
        return sorted(
            set(np.linspace(min(gained, 0) - 1, max(gained, 0) + 1, 25).round().astype(int).tolist())
        )

    def two_burns(self) -> Array | None:
        """The cheapest two-body transfer between any two of a dozen of the times, as a trial. It may dip too low."""
        chosen = np.unique(np.linspace(0, len(self.times) - 1, 12).astype(int))
        kepler, best, least = TwoBody(self.model.target), None, math.inf
        starts = kepler.propagate(self.state, self.times, self.t0)
        goals = kepler.propagate(self.final, self.times, self.times[-1])
        for i, j in combinations(chosen.tolist(), 2):
            span = self.times[j : j + 1] - self.times[i]
            found = exact_transfers(kepler, starts[i], goals[j], span, self.times[i], distant=False)
            burns, arrival = np.zeros((len(self.times), 3)), np.append(goals[j, :3], found.arrival[0])
            burns[i] = self.own_axes(starts[i, None], i)[0] @ (found.departure[0] - starts[i, 3:])
            burns[j] = self.own_axes(arrival[None], j)[0] @ (goals[j, 3:] - arrival[3:])
            if found.altitude[0] > 0 and length(burns).sum() < least:
                best, least = burns, length(burns).sum()
        return best

    @np.errstate(divide="ignore", invalid="ignore")
    def _elements(self, states: Array) -> Array:
        """Equinoctial elements, measured from the goal's plane and place. The first is NaN above e = 0.95.

        They are the speed √(μ/a), the eccentricity vector, the tilt of the plane, and the mean longitude.
        """
        axes = own_axes(self.goal)
        r, v = axes @ states[:, :3].T, axes @ states[:, 3:].T
        h, radius = np.array(cross(r, v)), np.sqrt(dot(r, r))
        x, y, z = h / np.sqrt(dot(h, h))
        f, g = (1 - x * x / (1 + z), -x * y / (1 + z), -x), (-x * y / (1 + z), 1 - y * y / (1 + z), -y)
        e = np.array(cross(v, h)) / self.mu - r / radius
        ex, ey, longitude = dot(e, f), dot(e, g), np.arctan2(dot(r, g), dot(r, f))
        eta = np.sqrt(np.where(dot(e, e) < 0.95**2, 1 - dot(e, e), np.nan))
        cos, sin = np.cos(longitude), np.sin(longitude)
        mean = longitude - centre(ex * cos + ey * sin, ex * sin - ey * cos)
        speed = self.mu * eta / np.sqrt(dot(h, h)) * math.tau / self.lap
        return np.column_stack([speed, ex / 2, ey / 2, x, y, mean])
