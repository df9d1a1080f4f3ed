"""Exact relative motion with J₂, by numerical integration."""

from __future__ import annotations

from numpy.typing import ArrayLike

from relmo._arrays import Array
from relmo.models.base import LinearModel
from relmo.models.forces import J2
from relmo.models.linearized import Linearized
from relmo.models.listing import Listing
from relmo.models.perturbed import Perturbed
from relmo.orbits.orbit import Orbit, as_orbit


class TwoBodyJ2(Perturbed):
    """Both spacecraft under the body's gravity with J₂. Nothing is linearized or averaged.

    The target starts from ``target.state(0)``. Velocities are as seen from its frame, which J₂ rolls.

    Examples
    --------
    In a day, the bulge turns the plane of a low orbit by several degrees:

    >>> import numpy as np
    >>> from relmo import Orbit, TwoBodyJ2
    >>> station = Orbit.circular(altitude=400, inc=np.radians(51.6))
    >>> later = Orbit.from_state(TwoBodyJ2(station).target_state(86_400))
    >>> print(f"{np.degrees(later.raan) - 360:.1f}°")
    -5.0°
    """

    _listings = (
        Listing(
            label="exact with J₂",
            color="PURPLE",
            use_when="the chaser is far away, and J₂ matters too",
            includes_j2=True,
        ),
    )

    def __init__(self, target: Orbit) -> None:
        super().__init__(target, [J2(as_orbit(target).body)])

    def _linearized(self) -> LinearModel:
        return Linearized(self.target, j2=True)


IntegratedModel = TwoBodyJ2  # release 0.2's name for the base of the integrated models


def target_with_j2(target: Orbit, t: ArrayLike) -> Array:
    """Release 0.1's name for ``TwoBodyJ2(target).target_state(t)``."""
    return TwoBodyJ2(target).target_state(t)
