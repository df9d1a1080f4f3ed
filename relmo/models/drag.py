"""Exact relative motion in an atmosphere, which slows the two spacecraft by different amounts."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, Values
from relmo._checks import as_finite, as_number, as_positive, warn
from relmo.models.forces import GravityAndDrag
from relmo.models.listing import Listing
from relmo.models.two_body_j2 import IntegratedModel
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
    return _density(as_finite(altitude, "altitude", "km"))


def _density(altitude: Values) -> Array:
    return np.exp(np.interp(altitude, _ALTITUDES, _LOG_DENSITIES))


def _checked(density: Callable[[Any], ArrayLike], altitude: Values) -> Array:
    """Call the user's density function, on all the altitudes at once if it can take an array, and check it."""
    # A single altitude is doubled, since `math.exp` takes an array of one, but with a warning from NumPy.
    altitudes = np.resize(altitude, max(np.size(altitude), 2))
    try:
        result = density(altitudes.copy())
    except Exception:  # it may be written for one number, with `math.exp` or an `if`
        result = [_at_one_altitude(density, each) for each in altitudes.tolist()]
    values = as_finite(result, "density", "kg/m³")
    if values.shape not in ((), (1,), altitudes.shape):
        raise ValueError(
            f"density must return one value for each altitude; got shape {values.shape} for {len(altitudes)}."
        )
    if np.any(values < 0):
        raise ValueError(f"density must not be negative; got {values.min():g} kg/m³.")
    return np.resize(values, np.shape(altitude))


def _at_one_altitude(density: Callable[[Any], ArrayLike], altitude: float) -> Any:
    try:
        return density(altitude)
    except Exception as error:
        raise ValueError(f"density failed at an altitude of {altitude:g} km, with {error!r}.") from error


def _check_thickness(density: Callable[[Values], Array], target: Orbit) -> None:
    """Warn if the air at the target's periapsis is so thick that it is probably in kg/km³, 10⁹ times too much."""
    altitude = max(target.rp - target.body.radius, 0.0)
    if is_earth(target.body):
        most = max(1e6 * float(_density(altitude)), 3e-8)
    else:  # no round orbit lasts a revolution in such air, but an entry or an aerobraking pass may meet it
        most = 1e-6 if target.e < 0.1 else math.inf
    with suppress(ValueError):  # a function that fails here is reported if the flight comes here
        if (value := float(density(altitude))) > most:
            warn(
                f"density gives {value:.3g} kg/m³ at {altitude:,.0f} km, far too thick for an orbit. If that is "
                "in kg/km³, divide it by 1e9. The function must take an altitude in km, and return kg/m³."
            )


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
        super().__init__(target)
        if not is_earth(target.body) and (density is None or spin is None):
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
        if density is not None:
            _check_thickness(self._forces.density, target)
        if spin is not None and self._forces.spin**2 > target.body.mu / target.body.radius**3:
            warn(
                f"Air that turns at spin = {self._forces.spin:g} rad/s would fly off the body. "
                "If that is in degrees a second, use np.radians."
            )
