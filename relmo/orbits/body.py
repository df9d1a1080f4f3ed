"""The attracting body, and its gravity."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, Values, length
from relmo._checks import as_number, as_positive, as_vector, checking, warn
from relmo._units import is_bare

FARTHEST = 1000  # radii. No rocky body can hold a satellite so far out; Earth's reach is about 250.


@dataclass(frozen=True)
class Body:
    """A planet, moon or star, with its pole along the inertial Z axis.

    Parameters
    ----------
    mu : float
        Gravitational parameter, km³/s².
    radius : float
        Equatorial radius, km.
    j2 : float
        Oblateness coefficient; 0 for a sphere.

    Examples
    --------
    >>> from relmo import Body
    >>> mars = Body(mu=42828.37, radius=3396.2)
    >>> print(f"{mars.gravity([3396.2, 0, 0])[0] * 1000:.2f} m/s²")
    -3.71 m/s²
    """

    mu: float
    radius: float
    j2: float = 0.0

    def __post_init__(self) -> None:
        bare = is_bare(self.mu) and is_bare(self.radius)
        object.__setattr__(self, "mu", as_positive(self.mu, "mu", "km³/s²"))
        object.__setattr__(self, "radius", as_positive(self.radius, "radius", "km"))
        object.__setattr__(self, "j2", as_number(self.j2, "j2"))
        if bare and self.mu > 2e12:  # the Moon's is 4.9e12 m³/s², and the Sun's only 1.3e11 km³/s²
            warn(f"mu = {self.mu:g} km³/s² is many times the Sun's. If it is in m³/s², divide it by 1e9.")
        elif bare and self.radius > 1e6 and self.mu < 1e9:  # larger than the Sun, and too light for a star
            warn(
                f"radius = {self.radius:g} km is more than the Sun's. If it is in metres, divide it by 1000."
            )

    def gravity(self, r: ArrayLike) -> Array:
        """Acceleration in km/s², J₂ included, at inertial positions ``r`` in km, shape (..., 3)."""
        r = as_vector(r, "r")
        if np.any(length(r) == 0):
            raise ValueError("r is [0, 0, 0], the body's centre, where gravity has no value.")
        return np.stack(attraction(self, np.moveaxis(r, -1, 0)), axis=-1)


def as_body(body: Body) -> Body:
    if not isinstance(body, Body):
        raise TypeError(f"body must be a Body, such as relmo.EARTH or Body(mu, radius); got {body!r:.60}.")
    return body


def is_earth(body: Body) -> bool:
    """Whether this is Earth, by any published set of constants."""
    return abs(body.mu / EARTH.mu - 1) < 0.01


def is_rocky(body: Body) -> bool:
    """Whether this is Earth, or a planet or large moon of its kind: no giant, star or asteroid."""
    return is_earth(body) or (1e3 < body.mu < 1e6 and 1e3 < body.radius < 1e4)


def default_floor(body: Body) -> float:
    """The least altitude, in km, at which a path is safe: 100 km in Earth's air, and the surface elsewhere."""
    return 100.0 if is_earth(body) else 0.0


def periapsis_margin(body: Body) -> float:
    """An upper bound on how far J₂ can move a periapsis, km."""
    return 10 * abs(body.j2) * body.radius


def attraction(body: Body, r: Values) -> tuple[Values, Values, Values]:
    """The formula behind `Body.gravity`, unchecked and one component at a time. ``r`` may be a whole state."""
    x, y, z = r[0], r[1], r[2]
    z2 = z * z
    r2 = x * x + y * y + z2
    central = -body.mu * r2**-1.5
    bulge = 1.5 * body.j2 * body.radius**2 * central / r2
    equatorial = central + bulge * (1.0 - 5.0 * z2 / r2)
    return equatorial * x, equatorial * y, (equatorial + bulge + bulge) * z


def check_inertial(body: Body, state: Array, name: str) -> None:
    """Warn of an inertial state that is inside the body, or that seems to be in metres."""
    if not checking():
        return
    r, v = length(state[..., :3]), length(state[..., 3:])
    if np.any(r < body.radius * (1 - 1e-12)):
        warn(
            f"{name} is {np.min(r):g} km from the centre, inside the body (radius {body.radius:g} km). "
            "Was an altitude given as a radius? Add body.radius to it."
        )
    # Planets orbit the Sun beyond `FARTHEST`, so unless the body is rocky, the speed must also be over ten
    # times the escape speed.
    p = length(np.cross(state[..., :3], state[..., 3:])) ** 2 / body.mu
    too_far = (np.minimum(r, p) > FARTHEST * body.radius) & (is_rocky(body) | (v * v * r > 200 * body.mu))
    too_fast = v > max(200, 20 * np.sqrt(2 * body.mu / body.radius))
    if np.any(too_far | too_fast):
        warn(
            f"{name} is {np.max(r):g} km from the centre and moves at {np.max(v):g} km/s, which looks like "
            "metres. relmo works in km and km/s: divide by 1000."
        )


EARTH = Body(mu=398600.4418, radius=6378.137, j2=1.0826269e-3)
CURTIS_EARTH = Body(mu=398600, radius=6378, j2=EARTH.j2)
