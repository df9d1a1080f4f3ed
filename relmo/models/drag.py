"""Exact relative motion in an atmosphere, which slows the two spacecraft by different amounts."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, Values
from relmo._checks import as_finite, as_number, as_positive, warn
from relmo.models.forces import GravityAndDrag
from relmo.models.listing import Listing
from relmo.models.two_body_j2 import IntegratedModel
from relmo.orbits.body import EARTH
from relmo.orbits.orbit import Orbit

EARTH_SPIN = 7.2921151467e-5  # rad/s

# Altitude in km and density in kg/m³, from Vallado's table as others quote it.
# The entries at 0 and 100,000 km are extrapolated from their neighbours, with scale heights of 22.523 and 268 km.
_ALTITUDES = [0, 150, 180, 200, 250, 300, 350, 400, 450, 500, 600, 700, 800, 900, 1000, 100_000]
_LOG_DENSITIES = np.log(
    [2.070e-9, 2.070e-9, 5.464e-10, 2.789e-10, 7.248e-11, 2.418e-11, 9.518e-12, 3.725e-12,
     1.585e-12, 6.967e-13, 1.454e-13, 3.614e-14, 1.170e-14, 5.245e-15, 3.019e-15, 3.019e-15]
) + np.r_[150 / 22.523, np.zeros(14), -99_000 / 268]  # fmt: skip


def exponential_density(altitude: ArrayLike) -> Array:
    """Earth's air, in kg/m³, at altitudes in km: a piecewise exponential, for 150 to 1000 km.

    The real density changes several times over with the Sun's activity, and between day and night. Below 150 km
    this one is far too thin, so it can say that a spacecraft comes down, and not when or where.

    References
    ----------
    Vallado, D. A., *Fundamentals of Astrodynamics and Applications*, Table 8-4. Known to us only as others
    quote it.

    Examples
    --------
    >>> from relmo import exponential_density
    >>> print(f"{exponential_density(510):.2e} kg/m³")
    5.96e-13 kg/m³
    """
    return _density(as_finite(altitude, "altitude", "km"))


def _density(altitude: Values) -> Array:
    return np.exp(np.interp(altitude, _ALTITUDES, _LOG_DENSITIES))


def _checked(density: Callable[[Array], ArrayLike], altitude: Array) -> Array:
    """Call the user's density function, and check what it returns."""
    values = as_finite(density(altitude), "density", "kg/m³")
    if np.any(values < 0):
        raise ValueError(f"density must not be negative; got {values.min():g} kg/m³.")
    return values


class DifferentialDrag(IntegratedModel):
    """Both spacecraft under gravity and drag, in an atmosphere that turns with the body.

    Each slows at ρv²/2B, where v is its speed through the air. Altitude is measured from a sphere. If either
    spacecraft comes down before a time that is asked for, it raises `DecayError`.

    Parameters
    ----------
    target : Orbit
    target_ballistic, chaser_ballistic : float
        Each one's ballistic coefficient B: its mass, over its drag coefficient times its area, **in kg/m²**.
    density : callable, optional
        From an array of altitudes in km to densities **in kg/m³**. By default `exponential_density`.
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
        density: Callable[[Array], ArrayLike] | None = None,
        j2: bool = False,
        spin: float | None = None,
    ) -> None:
        super().__init__(target)
        if abs(target.body.mu / EARTH.mu - 1) > 0.01 and (density is None or spin is None):
            raise ValueError(
                "The default atmosphere is Earth's. For another body, give both density and spin."
            )
        if not (density is None or callable(density)):
            raise TypeError(
                "density must be a function of altitude. For a constant, pass lambda altitude: 1e-12."
            )
        target_ballistic = as_positive(target_ballistic, "target_ballistic", "kg/m²")
        chaser_ballistic = as_positive(chaser_ballistic, "chaser_ballistic", "kg/m²")
        if (least := min(target_ballistic, chaser_ballistic)) < 0.2:
            warn(
                f"A ballistic coefficient of {least:g} kg/m² is that of a sail. If it is C_D·A/m, in m²/kg, "
                "pass its reciprocal."
            )
        self._forces = GravityAndDrag(
            target.body if j2 else replace(target.body, j2=0.0),
            target_ballistic=target_ballistic,
            chaser_ballistic=chaser_ballistic,
            density=_density if density is None else partial(_checked, density),
            spin=EARTH_SPIN if spin is None else as_number(spin, "spin", "rad/s"),
        )
