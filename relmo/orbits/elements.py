"""Classical elements to an inertial state, and back."""

import math

import numpy as np

from relmo._arrays import Array, cross
from relmo._checks import as_number, as_positive
from relmo.orbits import kepler
from relmo.orbits.slips import check_angle

_ROUNDING = 16 * np.finfo(float).eps  # a computed e or sin i below this is rounding error, and counts as zero


def wrap(angle: float) -> float:
    """The same angle, from 0 up to but not including 2π."""
    wrapped = angle % math.tau
    return 0.0 if math.tau - wrapped < _ROUNDING else wrapped


def as_angle(value: float, name: str) -> float:
    """An angle in radians, with a warning if it looks like degrees."""
    angle = as_number(value, name, "rad")
    check_angle(value, angle, name)
    return angle


def as_inclination(value: float) -> float:
    inc = as_number(value, "inc", "rad")
    if not 0 <= inc <= math.pi:
        raise ValueError(
            f"The inclination must be between 0 and π radians; got {inc:g}. "
            f"If that is in degrees, pass np.radians({abs(inc):g})."
        )
    return inc


def as_eccentricity(value: float) -> float:
    e = as_number(value, "e")
    if e < 0:
        raise ValueError(f"The eccentricity e cannot be negative; got {e:g}. A circle has e = 0.")
    return e


def as_anomaly(value: float, e: float) -> float:
    f = as_number(value, "true_anomaly", "rad")
    if 1 + e * math.cos(f) <= 0:
        raise ValueError(
            f"true_anomaly = {f:g} rad is at or beyond the asymptote. With e = {e:g} it must lie "
            f"strictly within ±{math.acos(-1 / e):.6g} rad. If it is in degrees, use np.radians."
        )
    check_angle(value, f, "true_anomaly")
    return f


def mean_anomaly_rate(e: float) -> float:
    """The rate of the mean anomaly, with time in the units of `kepler.time_from_periapsis`."""
    return 1.0 if e == 1 else math.sqrt(abs((1 - e) * (1 + e))) ** 3


def true_from_mean(mean_anomaly: float, e: float) -> float:
    """The true anomaly, from −π to π, by Kepler's equation for the conic."""
    cos, sin, *_ = kepler.anomaly(e, mean_anomaly / mean_anomaly_rate(e))
    return math.atan2(sin, cos)


def semi_latus_rectum(name: str, size: float, e: float, mu: float) -> float:
    """p, from the one size that was given. Its ``name`` is "a", "p", "h" or "rp"."""
    if name == "h":
        return as_positive(size, "The angular momentum h", "km²/s") ** 2 / mu
    if name != "a":
        return as_positive(size, name, "km") * (1 + e if name == "rp" else 1)
    if e == 1:
        raise ValueError(f"A parabola (e = 1) has no finite a; got a = {size:g} km. Give rp, p or h instead.")
    if size * (1 - e) <= 0:
        raise ValueError(
            f"No conic has a = {size:g} km with e = {e:g}: a is positive on an ellipse (e < 1) and "
            "negative on a hyperbola (e > 1). Change its sign, or give rp instead."
        )
    return size * (1 - e) * (1 + e)


def state_of(p: float, e: float, inc: float, raan: float, argp: float, f: float, mu: float) -> Array:
    """The inertial state from classical elements.

    ``node`` is the unit vector to the ascending node, and ``summit`` the one 90° ahead of it in the orbit's plane.
    """
    node = np.array([math.cos(raan), math.sin(raan), 0])
    summit = np.array([-math.sin(raan) * math.cos(inc), math.cos(raan) * math.cos(inc), math.sin(inc)])
    radial = math.cos(argp + f) * node + math.sin(argp + f) * summit
    along = -math.sin(argp + f) * node + math.cos(argp + f) * summit
    rho = 1 + e * math.cos(f)
    return np.concatenate([p / rho * radial, math.sqrt(mu / p) * (e * math.sin(f) * radial + rho * along)])


def elements_of(state: Array, mu: float) -> tuple[float, float, float, float, float, float]:
    """p, e, inclination, node, argument of periapsis and true anomaly."""
    r, v = state[:3], state[3:]
    normal = np.array(cross(r, v))
    radius, speed, h = math.hypot(*r), math.hypot(*v), math.hypot(*normal)
    if h <= _ROUNDING * radius * speed:
        raise ValueError(
            f"The state {state.tolist()} has no angular momentum, so it defines no orbit plane. "
            "Give it some velocity across the line to the body's centre."
        )
    normal /= h
    p = h * h / mu
    e_cos, e_sin = p / radius - 1, h * float(r @ v) / (mu * radius)
    e = 1.0 if abs(speed**2 * radius / (2 * mu) - 1) < _ROUNDING / 4 else math.hypot(e_cos, e_sin)

    tilt = math.hypot(normal[0], normal[1])
    raan = math.atan2(normal[0], -normal[1]) if tilt > _ROUNDING else 0.0
    node = np.array([math.cos(raan), math.sin(raan), 0])
    arglat = math.atan2(r @ np.array(cross(normal, node)), r @ node)
    e, f = (e, math.atan2(e_sin, e_cos)) if e > _ROUNDING else (0.0, arglat)
    return p, e, math.atan2(tilt, normal[2]), wrap(raan), wrap(arglat - f), wrap(f) if e < 1 else f
