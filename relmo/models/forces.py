"""What pulls on a spacecraft in the models that integrate: gravity, and perhaps the air."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from relmo._arrays import Values, dot
from relmo._checks import ConvergenceError
from relmo.orbits.body import Body, attraction


class DecayError(ConvergenceError, ValueError):
    """A spacecraft comes down to the ground before the time that was asked for."""


@dataclass(frozen=True)
class Gravity:
    body: Body

    def on_target(self, state: Values) -> Values:
        return attraction(self.body, state[:3])

    def on_all(self, states: Values) -> Values:
        """The accelerations of the target, in the first column, and of the chasers."""
        return attraction(self.body, states[:3])

    def clearance(self, positions: Values) -> Values:
        """Negative where the motion cannot go on. With no air, a path may pass through the body."""
        return np.ones(np.shape(positions[0]))


@dataclass(frozen=True, eq=False)
class GravityAndDrag(Gravity):
    target_ballistic: float
    chaser_ballistic: float
    density: Callable[[Values], Values]
    spin: float

    def __eq__(self, other: object) -> bool:
        return self is other  # a density cannot be compared, so no two models share a cached path

    def __hash__(self) -> int:
        return id(self)

    def _with_drag(self, state: Values, ballistic: Values) -> Values:
        x, y, _, vx, vy, vz = state
        wind = vx + self.spin * y, vy - self.spin * x, vz  # through air that turns with the body
        density = self.density(np.maximum(self.clearance(state[:3]), 0))
        drag = -0.5 * (1000 * density / ballistic) * np.sqrt(dot(wind, wind))  # ρ/B is per metre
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
