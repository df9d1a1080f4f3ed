"""The density of the air: Earth's by default, or a user's function, checked."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, Values
from relmo._checks import as_finite, users_call, warn
from relmo.orbits.body import is_earth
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
    return standard_density(as_finite(altitude, "altitude", "km"))


def standard_density(altitude: Values) -> Array:
    return np.exp(np.interp(altitude, _ALTITUDES, _LOG_DENSITIES))


def checked_density(density: Callable[[Any], ArrayLike], altitude: Values) -> Array:
    """Call the user's density function, on all the altitudes at once if it can take an array, and check it."""
    # A single altitude is doubled, since `math.exp` takes an array of one, but with a warning from NumPy.
    altitudes = np.resize(altitude, max(np.size(altitude), 2))
    try:
        result = density(altitudes.copy())
    except Exception:  # it may be written for one number, with `math.exp` or an `if`
        result = [
            users_call("density", "an altitude of {:g} km", density, each) for each in altitudes.tolist()
        ]
    values = as_finite(result, "density", "kg/m³")
    if values.shape not in ((), (1,), altitudes.shape):
        raise ValueError(
            f"density must return one value for each altitude; got shape {values.shape} for {len(altitudes)}."
        )
    if np.any(values < 0):
        raise ValueError(f"density must not be negative; got {values.min():g} kg/m³.")
    return np.resize(values, np.shape(altitude))


def check_thickness(density: Callable[[Values], Array], target: Orbit) -> None:
    """Warn if the air at the target's periapsis is so thick that it is probably in kg/km³, 10⁹ times too much."""
    altitude = max(target.rp - target.body.radius, 0.0)
    if is_earth(target.body):
        most = max(1e6 * float(standard_density(altitude)), 3e-8)
    else:  # no round orbit lasts a revolution in such air, but an entry or an aerobraking pass may meet it
        most = 1e-6 if target.e < 0.1 else math.inf
    with suppress(ValueError):  # a function that fails here is reported if the flight comes here
        if (value := float(density(altitude))) > most:
            warn(
                f"density gives {value:.3g} kg/m³ at {altitude:,.0f} km, far too thick for an orbit. If that is "
                "in kg/km³, divide it by 1e9. The function must take an altitude in km, and return kg/m³."
            )
