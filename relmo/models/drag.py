"""Exact relative motion in an atmosphere, which slows the two spacecraft by different amounts."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from relmo._checks import as_positive
from relmo.models.atmosphere import EARTH_SPIN as EARTH_SPIN
from relmo.models.atmosphere import exponential_density as exponential_density
from relmo.models.forces import J2, Drag
from relmo.models.listing import Listing
from relmo.models.perturbed import Perturbed
from relmo.orbits.orbit import Orbit, as_orbit


class DifferentialDrag(Perturbed):
    """Both spacecraft under gravity and drag, in an atmosphere that turns with the body.

    Each slows at ρv²/2B, where v is its speed through the air. Altitude is measured from a sphere. If either
    spacecraft comes down before a time that is asked for, it raises `DecayError`.

    Parameters
    ----------
    target : Orbit
    target_ballistic, chaser_ballistic : float
        Each one's ballistic coefficient B: its mass, over its drag coefficient times its area, **in kg/m²**.
    density : callable, optional
        From altitude in km to density **in kg/m³**. By default `exponential_density`. It may be written for one
        number, with ``math.exp`` or an ``if``; one that takes an array is faster with many chasers.
    j2 : bool
        Whether gravity includes J₂.
    spin : float, optional
        The atmosphere's rate of turn about the pole, rad/s. By default Earth's.

    Examples
    --------
    The chaser has the more drag, so it sinks, and moves *ahead*:

    >>> from relmo import DifferentialDrag, Orbit
    >>> model = DifferentialDrag(Orbit.circular(altitude=510, inc=1.7), 60, 20)
    >>> print(f"{model.propagate([0, 0, 0, 0, 0, 0], 6 * 3600)[1]:.1f} km")
    0.4 km
    """

    _listings = (
        Listing(
            label="exact with drag",
            color="RED",
            use_when="the orbit is below about 500 km, and the two spacecraft are unlike",
            options={"target_ballistic": 60, "chaser_ballistic": 20},
        ),
    )

    def __init__(
        self,
        target: Orbit,
        target_ballistic: float,
        chaser_ballistic: float,
        *,
        density: Callable[[Any], ArrayLike] | None = None,
        j2: bool = False,
        spin: float | None = None,
    ) -> None:
        body = as_orbit(target).body
        given = {"target_ballistic": target_ballistic, "chaser_ballistic": chaser_ballistic}
        own, other = (
            Drag(as_positive(given[k], k, "kg/m²"), body, density=density, spin=spin) for k in given
        )
        super().__init__(target, [J2(body)] if j2 else [], on_target=[own], on_chaser=[other])
