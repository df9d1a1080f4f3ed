"""Forces for `Perturbed`: J₂, drag, a third body, solar pressure and thrust.

A force is any function ``f(t, state)`` of one time and of inertial states, shape (..., 6), that returns an
acceleration in km/s². These five are such functions, and can be called as they are.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, Values, blockwise, cross, difference, dot
from relmo._checks import ConvergenceError, as_number, as_one_vector, as_positive, as_state, users_call, warn
from relmo.models.atmosphere import EARTH_SPIN, checked_density, standard_density
from relmo.orbits.body import EARTH, Body, as_body, is_earth
from relmo.orbits.orbit import Orbit

ASTRONOMICAL_UNIT = 149_597_870.7  # km
SUN_RADIUS = 695_700.0  # km
SUNLIGHT = 1361 / 299_792_458  # N/m², on a black plate at one astronomical unit: the solar constant over c

Path = Orbit | Callable[[float], ArrayLike] | ArrayLike


class DecayError(ConvergenceError, ValueError):
    """A spacecraft comes down to the ground before the time that was asked for."""


def decay(who: str, t: float) -> DecayError:
    return DecayError(
        f"The {who} decays, and reaches the ground at about t = {t:,.0f} s. Ask for an earlier time, or check its "
        "altitude and its forces: for drag, the density (kg/m³) and the ballistic coefficient (kg/m²)."
    )


class Force(ABC):
    """One of relmo's own forces. It has a formula, which an integration calls without any checks."""

    switches: Sequence[float] = ()  # the times at which it jumps
    steady = False  # whether it is the same at all times
    sudden = False  # whether it can change abruptly with the state, which calls for short steps

    def __call__(self, t: float, state: ArrayLike) -> Array:
        """The acceleration in km/s², shape (..., 3), at the time ``t`` and at inertial states of shape (..., 6)."""
        return blockwise(partial(self._formula, as_number(t, "t", "s")), as_state(state), result=(3,))

    @abstractmethod
    def _formula(self, t: float, state: Values) -> Sequence[Values]:
        """The acceleration's three components, from the state's six. Each is a number or an array."""


class J2(Force):
    """The pull of a body's equatorial bulge, without that of its point mass."""

    steady = True

    def __init__(self, body: Body = EARTH) -> None:
        self.body = as_body(body)

    def _formula(self, t: float, state: Values) -> Sequence[Values]:
        x, y, z = state[:3]
        r2 = x * x + y * y + z * z
        size = -1.5 * self.body.j2 * self.body.mu * self.body.radius**2 / r2**2.5
        flat = size * (1 - 5 * z * z / r2)
        return flat * x, flat * y, (flat + 2 * size) * z


class Drag(Force):
    """Drag of ρv²/2B, against the velocity through an atmosphere that turns with the body.

    Parameters
    ----------
    ballistic : float
        The ballistic coefficient B: mass, over drag coefficient times area, **in kg/m²**.
    body : Body
    density, spin : optional
        As for `DifferentialDrag`. By default they are Earth's.
    """

    steady = True

    def __init__(
        self,
        ballistic: float,
        body: Body = EARTH,
        *,
        density: Callable[[Any], ArrayLike] | None = None,
        spin: float | None = None,
    ) -> None:
        self.ballistic, self.body = as_positive(ballistic, "ballistic", "kg/m²"), as_body(body)
        if not is_earth(body) and (density is None or spin is None):
            raise ValueError(
                "The default atmosphere is Earth's. For another body, give both density and spin."
            )
        if not (density is None or callable(density)):
            raise TypeError(
                "density must be a function of altitude. For a constant, pass lambda altitude: 1e-12."
            )
        self.density = standard_density if density is None else partial(checked_density, density)
        self.spin = EARTH_SPIN if spin is None else as_number(spin, "spin", "rad/s")
        if self.ballistic < 0.2:
            warn(
                f"A ballistic coefficient of {self.ballistic:g} kg/m² is that of a sail. If it is C_D·A/m, in m²/kg, "
                "pass its reciprocal."
            )
        if self.spin**2 > body.mu / body.radius**3:
            warn(
                f"Air that turns at spin = {self.spin:g} rad/s would fly off the body. "
                "If that is in degrees a second, use np.radians."
            )

    def _formula(self, t: float, state: Values) -> Sequence[Values]:
        x, y, _, vx, vy, vz = state
        wind = vx + self.spin * y, vy - self.spin * x, vz  # velocity relative to the rotating atmosphere
        density = self.density(np.maximum(dot(state, state) ** 0.5 - self.body.radius, 0))
        drag = -500 / self.ballistic * density * dot(wind, wind) ** 0.5  # ½, times 1000 to turn 1/m into 1/km
        return [drag * v for v in wind]


class ThirdBody(Force):
    """The tide of another body: its pull on the spacecraft, less its pull on the central body.

    Parameters
    ----------
    mu : float
        Its gravitational parameter, km³/s².
    position : callable, Orbit or array_like
        Where it is, in km from the central body: a smooth function of time, its orbit, or a fixed point.

    Examples
    --------
    >>> from relmo import ThirdBody
    >>> moon = ThirdBody(4902.8, [384_400, 0, 0])
    >>> print(f"{moon(0, [42_164, 0, 0, 0, 3.07, 0])[0] * 1e9:.1f} µm/s²")
    8.7 µm/s²
    """

    def __init__(self, mu: float, position: Path) -> None:
        self.mu, self.position = as_positive(mu, "mu", "km³/s²"), _Position(position, "position")

    def _formula(self, t: float, state: Values) -> Sequence[Values]:
        other = self.position(t)
        toward = difference(other, state[:3])
        near, far = self.mu / dot(toward, toward) ** 1.5, self.mu / dot(other, other) ** 1.5
        return [near * a - far * b for a, b in zip(toward, other, strict=True)]


class SolarPressure(Force):
    """The push of sunlight, straight away from the Sun: the "cannonball" model.

    Parameters
    ----------
    area_to_mass : float
        The area that faces the Sun, over the mass, **in m²/kg**.
    sun : callable, Orbit or array_like
        Where the Sun is, in km from the central body: a smooth function of time, its orbit, or a fixed point.
    reflectivity : float
        The coefficient of reflectivity: 1 for a black plate, and 2 for a mirror.
    shadow : Body, optional
        The central body, if it should cast a shadow. The light fades in proportion across the penumbra.

    Examples
    --------
    >>> from relmo import SolarPressure
    >>> light = SolarPressure(0.02, [1.496e8, 0, 0], reflectivity=1.3)
    >>> print(f"{light(0, [0, 42_164, 0, -3.07, 0, 0])[0] * 1e12:.0f} nm/s²")
    -118 nm/s²
    """

    def __init__(
        self, area_to_mass: float, sun: Path, *, reflectivity: float = 1.0, shadow: Body | None = None
    ) -> None:
        self.area_to_mass = as_positive(area_to_mass, "area_to_mass", "m²/kg")
        self.sun, self.reflectivity = _Position(sun, "sun"), as_positive(reflectivity, "reflectivity")
        self.shadow, self.sudden = None if shadow is None else as_body(shadow), shadow is not None
        if not 2 * SUN_RADIUS < (distance := math.hypot(*self.sun(0.0))) < 200 * ASTRONOMICAL_UNIT:
            raise ValueError(
                f"sun must be the Sun's position in km, about 1.5e8 km from Earth; it is {distance:g} away. "
                "Multiply a direction by 1.496e8."
            )
        if self.area_to_mass > 5:
            warn(
                f"area_to_mass = {self.area_to_mass:g} m²/kg is that of a sail. If it is in kg/m², pass its reciprocal."
            )

    def _formula(self, t: float, state: Values) -> Sequence[Values]:
        away = difference(state[:3], self.sun(t))
        distance = dot(away, away) ** 0.5
        push = SUNLIGHT * self.reflectivity * self.area_to_mass / 1000 * (ASTRONOMICAL_UNIT / distance) ** 2
        if self.shadow:  # compare the angle between the two discs' centres with their apparent radii
            r = dot(state, state) ** 0.5
            apart = np.arccos(np.clip(dot(state, away) / (r * distance), -1, 1))
            limb = np.arcsin(np.minimum(self.shadow.radius / r, 1))
            push = push * np.clip(0.5 + (apart - limb) * distance / (2 * SUN_RADIUS), 0, 1)
        return [push * part / distance for part in away]


class Thrust(Force):
    """A steady acceleration in the spacecraft's own radial, along-track and cross-track axes.

    Parameters
    ----------
    acceleration : array_like, shape (3,)
        **In km/s²**: the thrust in newtons, over the mass in kg, over 1000.
    start, end : float, optional
        When the engine starts and stops, s. By default it is always on.

    Examples
    --------
    80 mN on 500 kg, for ten minutes, raises the chaser and so leaves it behind:

    >>> from relmo import Orbit, Perturbed, Thrust
    >>> engine = Thrust([0, 0.08 / 500 / 1000, 0], start=0, end=600)
    >>> model = Perturbed(Orbit.circular(altitude=500), on_chaser=[engine])
    >>> print(f"{model.propagate([0, 0, 0, 0, 0, 0], 6000)[1]:.2f} km")
    -1.63 km
    """

    def __init__(self, acceleration: ArrayLike, start: float | None = None, end: float | None = None) -> None:
        self.acceleration = as_one_vector(acceleration, "acceleration", "km/s²").tolist()
        self.start = -math.inf if start is None else as_number(start, "start", "s")
        self.end = math.inf if end is None else as_number(end, "end", "s")
        if self.end < self.start:
            raise ValueError(
                f"end = {self.end:g} s is before start = {self.start:g} s. It is a time, not a duration."
            )
        self.switches = [t for t in (self.start, self.end) if math.isfinite(t)]
        if (size := math.hypot(*self.acceleration)) > 0.05:
            warn(
                f"An acceleration of {size:g} km/s² is {size / 0.00981:,.0f} g. If it is in m/s², divide by 1000."
            )

    def _formula(self, t: float, state: Values) -> Sequence[Values]:
        if not self.start <= t < self.end:
            return 0.0, 0.0, 0.0
        up, normal = state[:3], cross(state[:3], state[3:])
        r, h = dot(up, up) ** 0.5, dot(normal, normal) ** 0.5
        x, y, z = self.acceleration
        return [
            x * i / r + y * j / (r * h) + z * k / h
            for i, j, k in zip(up, cross(normal, up), normal, strict=True)
        ]


class _Position:
    """A body's place as a function of time, from a function, an orbit or a fixed point."""

    def __init__(self, path: Path, name: str) -> None:
        self.name = name
        self.path = path if callable(path) or isinstance(path, Orbit) else as_one_vector(path, name).tolist()
        if not any(self(0.0)):
            raise ValueError(
                f"{name} is at the centre of the central body. It is measured from there, in km."
            )

    def __call__(self, t: float) -> list[float]:
        if isinstance(self.path, Orbit):
            return list(self.path.state(t)[:3].tolist())
        if not callable(self.path):
            return list(self.path)
        return list(as_one_vector(users_call(self.name, "t = {:g} s", self.path, t), self.name).tolist())
