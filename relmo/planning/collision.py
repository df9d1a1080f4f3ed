"""The probability that two objects collide in one encounter, and the warnings that go with it."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, length
from relmo._checks import as_finite, as_one_state, as_positive, checking, warn
from relmo.frames.lvlh import FASTEST, own_axes
from relmo.orbits.body import EARTH, Body, as_body
from relmo.planning.clouds import Clouds, as_rounded, knows_velocity, position_root
from relmo.planning.curved import Curved, curved_probability
from relmo.planning.encounter import Encounter

_LONGEST = 0.1  # radians that the orbit may turn during the encounter (±5σ), before the paths count as curved
# The planar value is questioned if it is off by a factor of two, and either value is above 1e-8. Both limits are
# eased by a tenth, which is about the error of the curved value that it is compared with.
_FACTOR, _MATTERS = 1.8, 0.9e-8


def collision_probability(
    state1: ArrayLike,
    covariance1: ArrayLike,
    state2: ArrayLike,
    covariance2: ArrayLike,
    radius: float,
    *,
    curved: bool = False,
    body: Body = EARTH,
) -> float:
    """The probability of a collision in one encounter. It is for learning, and not for operating a spacecraft.

    By default this is the planar, or short-encounter, value. The two errors of position are taken to be Gaussian,
    independent and steady through the encounter. Their sum is projected on the plane across the relative velocity,
    and integrated over a disc round one object.

    Parameters
    ----------
    state1, state2 : array_like, shape (6,)
        Inertial states at one time near the closest approach, km and km/s.
    covariance1, covariance2 : array_like, shape (3, 3) or (6, 6)
        Each in its *own* object's radial, along-track and cross-track axes, in km², km²/s and km²/s². As in a
        conjunction data message, those axes do not rotate: a velocity error is an inertial one. The planar value
        uses only the position's block. Entries may be rounded to four digits.
    radius : float
        The hard-body radius, which is the sum of the two objects' radii, km.
    curved : bool
        Take each error to be Gaussian in equinoctial elements, so that a long cloud bends with its orbit. The
        encounter runs from one greatest separation to the next, and at most half an orbit either way. This wants
        6×6 covariances. With a 3×3 one, an error along the velocity is taken to mean that the object is early or late.
    body : Body
        What the two objects orbit. The planar value does not depend on it.

    Warns
    -----
    InputWarning
        If the planar value is off by a factor of about two or more from the curved one, and either is above 1e-8.
        If the encounter is too slow for the method asked for, or the curved value cannot be trusted for another
        reason. If a state or the radius seems to be in metres, or a covariance in m².

    References
    ----------
    J. L. Foster and H. S. Estes, "A Parametric Analysis of Orbital Debris Collision Probability and Maneuver
    Rate for Space Vehicles", NASA report JSC-25898, 1992, for the integral over the encounter plane.

    S. Alfano, "A Numerical Implementation of Spherical Object Collision Probability", *Journal of the
    Astronautical Sciences* 53(1), 103–109, 2005, for its reduction to one dimension. Both are known to us only
    as others cite them.

    D. T. Hall, "Expected Collision Rates for Tracked Satellites", *Journal of Spacecraft and Rockets* 58(3),
    715–728, 2021, for linearizing where the two clouds overlap most. It is known to us only through NASA's CARA
    Analysis Tools.

    Examples
    --------
    >>> import numpy as np
    >>> from relmo import collision_probability
    >>> east, north = [7000, 0, 0, 0, 7.5, 0], [7000.1, 0, 0, 0, 0, 7.5]
    >>> spread = np.diag([0.05, 0.3, 0.05]) ** 2
    >>> print(f"{collision_probability(east, spread, north, spread, 0.01):.2e}")
    8.57e-04
    """
    states = [as_one_state(state1, "state1"), as_one_state(state2, "state2")]
    radius, body = as_positive(radius, "radius", "km"), as_body(body)
    for k, state in enumerate(states, 1):
        if length(np.cross(state[:3], state[3:])) <= 1e-14 * length(state[:3]) * length(state[3:]):
            raise ValueError(f"state{k} has no angular momentum, so it has no axes. Pass its inertial state.")
    axes = list(own_axes(np.array(states)))
    covariances = [
        _covariance(each, f"covariance{k}", curved) for k, each in enumerate((covariance1, covariance2), 1)
    ]
    roots = [turn.T @ position_root(each) for turn, each in zip(axes, covariances, strict=True)]
    offset, velocity = (states[1] - states[0]).reshape(2, 3)
    if length(velocity) <= 1e-14 * length(states[0][3:]):
        raise ValueError(
            "The two objects have no relative speed, so there is no encounter plane. For spacecraft that fly "
            "together, use monte_carlo."
        )
    if not np.any(roots):
        raise ValueError(
            "Both covariances are zero, so there is no probability to compute. Compare the miss distance with "
            "the radius."
        )
    encounter = Encounter(offset, velocity, np.hstack(roots), radius)
    planar = encounter.probability()
    if not (curved or checking()):
        return planar

    slip = _wrong_units(states, roots, encounter)
    bent = None
    if all(_in_orbit(state, body) for state in states) and (curved or not slip):
        bent = curved_probability(Clouds(states, axes, covariances, body.mu), radius, quick=not curved)
    rate = float(length(states[0][3:]) / length(states[0][:3]))
    whole = all(map(knows_velocity, covariances))
    if curved:
        message = slip or _curved_doubt(encounter, rate, bent, whole)
    else:
        message = slip or _planar_doubt(encounter, rate, planar, bent, whole)
    if message:
        warn(message)
    return bent.probability if curved and bent else planar


def _covariance(value: ArrayLike, name: str, curved: bool) -> Array:
    """The checked covariance. A fault that lies only in the velocity's entries does not stop the planar formula."""
    matrix = as_finite(value, name, "km²")
    try:
        return as_rounded(matrix, name)
    except ValueError as error:
        if curved or matrix.shape != (6, 6):
            raise
        fault = str(error)
    position = as_rounded(matrix[:3, :3], name)
    warn(f"{fault} The fault is in the velocity's entries, so only the position's were used.")
    return position


def _in_orbit(state: Array, body: Body) -> bool:
    """Whether the state is above the body and on an ellipse about it."""
    r = length(state[:3])
    return bool(r > body.radius and r * length(state[3:]) ** 2 < 1.999 * body.mu)


def _wrong_units(states: list[Array], roots: list[Array], encounter: Encounter) -> str:
    """What to say of a value that seems to be in metres, if there is one."""
    for k, state in enumerate(states, 1):
        if (speed := length(state[3:])) > FASTEST:
            return f"state{k} moves at {speed:g} km/s, which looks like metres per second. Divide by 1000."
    if encounter.radius > 0.5:
        return f"radius = {encounter.radius:g} km is far larger than a spacecraft. If it is in metres, divide by 1000."
    # A real cloud may be hundreds of kilometres long, but it is thin. One left in m² is kilometres thick, and the miss
    # is a tiny fraction of it. The thicker it is, the less of that second sign is needed.
    deviations = length(encounter.miss / encounter.sigma)
    suspects = {}
    for k, (state, root) in enumerate(zip(states, roots, strict=True), 1):
        sigma = np.linalg.svd(root, compute_uv=False)
        size = np.cbrt(sigma.prod())
        if sigma[0] > length(state[:3]) / 3 or (sigma[2] > 0.5 and size > max(2, 15 * math.sqrt(deviations))):
            suspects[f"covariance{k}"] = f"{sigma[0]:,.0f} by {sigma[1]:,.1f} by {sigma[2]:,.1f} km"
    if not suspects:
        return ""
    return (
        f"The standard deviations in {' and '.join(suspects)} are {' and '.join(suspects.values())}, which looks like "
        "m² given for km². If so, divide by 1e6."
    )


def _planar_doubt(encounter: Encounter, rate: float, planar: float, bent: Curved | None, whole: bool) -> str:
    """Why the planar value cannot be trusted, if it cannot. ``rate`` is the orbit's, in rad/s."""
    lasts = encounter.duration()
    slow = lasts * rate > _LONGEST
    if slow and (bent is None or bent.doubt or not whole):
        return (
            f"At {encounter.speed * 1000:.3g} m/s this encounter lasts about {lasts:,.0f} s, in which the orbit turns "
            f"through {math.degrees(lasts * rate):.2g}°. That is too slow for the short-encounter formula: use Monte "
            "Carlo."
        )
    if not slow and (early := _far_from_closest(encounter, _LONGEST / 10 / rate)):
        return early
    if bent is None:
        return ""
    low, high = sorted((planar, bent.probability))
    if high < _MATTERS:
        return ""
    if bent.doubt:
        return f"The planar value, {planar:.2g}, cannot be trusted, because {bent.doubt}. Use Monte Carlo."
    if high > _FACTOR * low:
        return (
            f"The planar formula gives {planar:.2g}, but the errors bend with the orbits, which makes the probability "
            f"about {bent.probability:.2g}. Pass curved=True{'' if whole else ', with 6×6 covariances'}."
        )
    return ""


def _curved_doubt(encounter: Encounter, rate: float, bent: Curved | None, whole: bool) -> str:
    """Why the curved value cannot be trusted, if it cannot."""
    if bent is None:
        return (
            "curved=True needs both objects on ellipses, above the body's surface, so this is the planar value. "
            "If they do not orbit Earth, pass body."
        )
    if bent.doubt:
        return f"The curved value, {bent.probability:.2g}, cannot be trusted, because {bent.doubt}. Use Monte Carlo."
    if not whole:
        return (
            "curved=True wants 6×6 covariances. With no errors of velocity given, an error along the track was taken "
            "to mean that the object is early or late, so the value cannot be fully trusted."
        )
    return _far_from_closest(encounter, 5 * _LONGEST / rate) if encounter.duration() * rate < _LONGEST else ""


def _far_from_closest(encounter: Encounter, limit: float) -> str:
    away = abs(encounter.offset @ encounter.along) / encounter.speed
    return f"These states are {away:,.0f} s from the closest approach. Propagate both to it first." * bool(
        away > limit
    )
