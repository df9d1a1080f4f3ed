"""Relative orbital elements: six differences of orbital elements, which are constant or drift slowly.

With u the mean argument of latitude and Δ meaning chaser minus target, they are

    δa = Δa/a     δλ = Δu + ΔΩ cos i     δe = Δ(e cos ω, e sin ω)     δi = (Δi, ΔΩ sin i)
"""

from __future__ import annotations

import math
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, Values, cross, difference, dot
from relmo._checks import as_finite, as_state, common_shape, trusted, warn
from relmo.orbits import kepler
from relmo.orbits.body import EARTH, Body, as_body, check_inertial
from relmo.orbits.elements import true_from_mean
from relmo.orbits.mean import mean_state
from relmo.orbits.orbit import Orbit, as_orbit
from relmo.orbits.slips import check_angle

_EQUATORIAL = 1e-7  # sin i. Any less, and dividing by it leaves the node with fewer than nine digits.


def _elements(orbit: Orbit, name: str, mean: bool) -> tuple[float, ...]:
    """a, the mean argument of latitude, e cos ω, e sin ω, i and Ω."""
    if as_orbit(orbit, name).e >= 1:
        raise _open(name, orbit.e)
    a, e, inc, raan, argp, f = orbit.a, orbit.e, orbit.inc, orbit.raan, orbit.argp, orbit.true_anomaly
    if mean:
        a, latitude, inc, q1, q2, raan = orbit.mean_elements().tolist()
        e, argp = math.hypot(q1, q2), math.atan2(q2, q1)
        f = latitude - argp
    _check_tilt(name, inc)
    u = argp + float(kepler.time_from_periapsis(e, f)) * (1 - e * e) ** 1.5
    return a, u, e * math.cos(argp), e * math.sin(argp), inc, raan


def _elements_of_states(states: Array, name: str, mean: bool, body: Body) -> tuple[Values, ...]:
    """`_elements` for many inertial states at once, shape (..., 6)."""
    check_inertial(body, states, f"The {name}")
    state = np.moveaxis(states, -1, 0)
    for averaged in (False, True)[: 1 + mean]:
        r, v = np.split(mean_state(state, body) if averaged else state, 2)
        h, radius = cross(r, v), np.sqrt(dot(r, r))
        ec, es = dot(h, h) / (body.mu * radius) - 1, np.sqrt(dot(h, h)) * dot(r, v) / (body.mu * radius)
        if (e := np.hypot(ec, es).max(initial=0)) >= 1:
            raise _open(name, e)
    sine = np.hypot(h[0], h[1])
    inc, raan = np.arctan2(sine, h[2]), np.where(sine > 0, np.arctan2(h[0], -h[1]), 0)
    _check_tilt(name, np.minimum(inc, np.pi - inc).min(initial=1))
    node = np.cos(raan), np.sin(raan), 0 * raan
    latitude = np.arctan2(dot(r, cross(h, node)) / np.sqrt(dot(h, h)), dot(r, node))
    a, sin, cos = dot(h, h) / (body.mu * (1 - ec**2 - es**2)), np.sin(latitude), np.cos(latitude)
    return a, latitude - kepler.centre(ec, es), ec * cos + es * sin, ec * sin - es * cos, inc, raan


def _open(name: str, e: float) -> ValueError:
    return ValueError(
        f"Relative elements need closed orbits, and the {name} has e = {e:g}. Use to_curvilinear."
    )


def _check_tilt(name: str, inc: float) -> None:
    if name == "target" and math.sin(inc) < _EQUATORIAL:
        raise ValueError(
            f"The target's orbit is equatorial (i = {inc:g} rad), so it has no node from which to measure "
            "relative elements. Use to_curvilinear or to_lvlh."
        )


def _check_nodes(inc: Values, other_inc: Values, between: Values) -> None:
    """Warn if the planes are close but the nodes are ``between`` radians apart, as happens near the equator."""
    odd = (abs(between) > 0.05) & (np.hypot(other_inc - inc, between * np.sin(inc)) < 0.01)
    if odd.any():
        between = np.extract(odd, between)[0]
        warn(
            f"The target's orbit is nearly equatorial, so the nodes are {math.degrees(between):.3g}° apart though "
            "the planes are close. The elements keep their definition, but no longer show the shape of the "
            "relative motion. Use to_curvilinear."
        )


def relative_elements(
    target: Orbit | ArrayLike, chaser: Orbit | ArrayLike, *, mean: bool = False, body: Body = EARTH
) -> Array:
    """The relative elements [δa, δλ, δex, δey, δix, δiy] of two closed orbits at t = 0.

    They are pure numbers: multiply by the target's semi-major axis to get lengths. δλ is from −π to π.

    Parameters
    ----------
    target, chaser : Orbit or array_like
        Two orbits, or two arrays of inertial states, shape (..., 6), which give a row of elements for each pair.
        The target must not be equatorial.
    mean : bool
        Take the differences of the mean elements under J₂, which have no short-period oscillation.
    body : Body
        What arrays of states go round. An `Orbit` has its own.

    References
    ----------
    S. D'Amico and O. Montenbruck, "Proximity Operations of Formation-Flying Spacecraft Using an
    Eccentricity/Inclination Vector Separation", *Journal of Guidance, Control, and Dynamics* 29(3), 554–563, 2006,
    doi:10.2514/1.15114.

    S. D'Amico, *Autonomous Formation Flying in Low Earth Orbit*, doctoral thesis, Delft University of Technology,
    2010. Both are known to us only as others cite them.

    Examples
    --------
    >>> from relmo import Orbit, relative_elements
    >>> target = Orbit.circular(radius=7000, inc=1, arglat=6.28)
    >>> chaser = Orbit.circular(radius=7001, inc=1.0001, arglat=0)
    >>> (relative_elements(target, chaser) * 7000).round(1).tolist()
    [1.0, 22.3, 0.0, 0.0, 0.7, 0.0]
    """
    if isinstance(target, Orbit) or isinstance(chaser, Orbit):
        target, chaser = as_orbit(cast(Orbit, target), "target"), as_orbit(cast(Orbit, chaser), "chaser")
        own, other = _elements(target, "target", mean), _elements(chaser, "chaser", mean)
        if chaser.body != target.body:
            raise ValueError(f"The two orbits must share a body; got {target.body} and {chaser.body}.")
    else:
        target, chaser, body = as_state(target, "target"), as_state(chaser, "chaser"), as_body(body)
        common_shape(target=target.shape[:-1], chaser=chaser.shape[:-1])
        own = _elements_of_states(target, "target", mean, body)
        other = _elements_of_states(chaser, "chaser", mean, body)
    a, _, _, _, inc, _ = own
    da, du, dq1, dq2, di, dnode = difference(other, own)
    dnode = _wrapped(dnode)
    _check_nodes(inc, inc + di, dnode)
    return np.stack([da / a, _wrapped(du + dnode * np.cos(inc)), dq1, dq2, di, dnode * np.sin(inc)], axis=-1)


def _wrapped(angle: Values) -> Values:
    return angle - math.tau * np.round(angle / math.tau)


def from_relative_elements(target: Orbit, elements: ArrayLike, *, mean: bool = False) -> Orbit:
    """The chaser's orbit, from its relative elements, shape (6,). The inverse of `relative_elements`."""
    elements = as_finite(elements, "elements")
    if elements.shape != (6,):
        raise ValueError(
            f"elements must be [δa, δλ, δex, δey, δix, δiy], of shape (6,); got {elements.shape}."
        )
    a, u, q1, q2, inc, raan = _elements(target, "target", mean)
    da, ahead, dq1, dq2, di, diy = elements.tolist()
    dnode, q1, q2 = diy / math.sin(inc), q1 + dq1, q2 + dq2
    e, argp = math.hypot(q1, q2), math.atan2(q2, q1)
    if da <= -1 or e >= 1 or not 0 <= inc + di <= math.pi or abs(dnode) > math.pi * (1 + 1e-9):
        raise ValueError(
            f"No closed orbit has the relative elements {elements.tolist()} about this target. They are pure "
            f"numbers: if these are in km, divide them by a = {a:g}. Near the equator, δi must be below sin i."
        )
    _check_nodes(inc, inc + di, dnode)
    check_angle(ahead, ahead, "δλ")
    f = true_from_mean(u + ahead - dnode * math.cos(inc) - argp, e)
    a, inc, raan = a * (1 + da), inc + di, raan + dnode
    if a * (1 - e) < target.body.radius <= target.rp:
        warn(
            "These elements take the chaser underground. They are pure numbers: if they are in km, divide by a."
        )
    with trusted():
        if mean:
            return Orbit.from_mean_elements([a, argp + f, inc, q1, q2, raan], target.body)
        return Orbit.from_elements(a=a, e=e, inc=inc, raan=raan, argp=argp, true_anomaly=f, body=target.body)
