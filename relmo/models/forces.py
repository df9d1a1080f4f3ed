"""The forces in the numerically integrated models: gravity with J₂, and atmospheric drag."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from relmo._arrays import Values, dot
from relmo._checks import ConvergenceError
from relmo.orbits.body import Body, attraction


class DecayError(ConvergenceError, ValueError):
    """A spacecraft comes down to the ground before the time that was asked for."""


@dataclass(frozen=True)
class Gravity:
    """The body's gravity, with its J₂. States are inertial, with their six components on the first axis."""

    body: Body
    stops_at_ground: ClassVar[bool] = False  # whether reaching the surface raises DecayError

    def on_target(self, state: Values) -> Values:
        """The target's acceleration, km/s²."""
        return attraction(self.body, state[:3])

    def on_all(self, states: Values) -> Values:
        """The accelerations of the target, in the first column, and of the chasers."""
        return attraction(self.body, states[:3])

    def clearance(self, positions: Values) -> Values:
        """Negative where the integration must stop. Under gravity alone it never is, even inside the body."""
        return np.ones(np.shape(positions[0]))


@dataclass(frozen=True, eq=False)
class GravityAndDrag(Gravity):
    """Gravity plus drag. Ballistic coefficients are in kg/m², density in kg/m³ and spin in rad/s."""

    stops_at_ground: ClassVar[bool] = True
    target_ballistic: float
    chaser_ballistic: float
    density: Callable[[Values], Values]
    spin: float

    def __eq__(self, other: object) -> bool:
        # Forces are keys of the caches in `track`. Density functions cannot be compared, so use identity.
        return self is other

    def __hash__(self) -> int:
        return id(self)

    def _with_drag(self, state: Values, ballistic: Values) -> Values:
        x, y, _, vx, vy, vz = state
        wind = vx + self.spin * y, vy - self.spin * x, vz  # velocity relative to the rotating atmosphere
        density = self.density(np.maximum(self.clearance(state[:3]), 0))
        drag = -0.5 * (1000 * density / ballistic) * np.sqrt(dot(wind, wind))  # 1000 turns 1/m into 1/km
        return [g + drag * v for g, v in zip(attraction(self.body, state[:3]), wind, strict=True)]

    def on_target(self, state: Values) -> Values:
        return self._with_drag(state, self.target_ballistic)

    def on_all(self, states: Values) -> Values:
        first = np.arange(states.shape[1]) == 0
        return self._with_drag(states, np.where(first, self.target_ballistic, self.chaser_ballistic))

    def clearance(self, positions: Values) -> Values:
        return np.sqrt(dot(positions, positions)) - self.body.radius


def decay(who: str, t: float) -> DecayError:
    return DecayError(
        f"The {who} decays, and reaches the ground at about t = {t:,.0f} s. Ask for an earlier time, or check its "
        "altitude, the density (kg/m³) and its ballistic coefficient (kg/m²)."
    )
