"""Warnings for elements that are legal, but were probably meant in degrees or metres.

Each test looks for what a right call does not have, and leaves a doubtful value alone. A value that carries its
own unit is never suspected.
"""

import math

import numpy as np

from relmo._arrays import Array
from relmo._checks import warn
from relmo._units import is_bare
from relmo.orbits.body import FARTHEST, Body, is_earth, is_rocky

_MOON_DISTANCE = 384_400  # km


def _typed(number: float, decimals: int) -> bool:
    """Whether a number has few decimals, as one that was typed or read from a file has, and a computed one not."""
    return abs(number - round(number, decimals)) <= 2 * math.ulp(number)


def _warn_of_degrees(name: str, angle: float) -> None:
    warn(
        f"{name} = {angle:.12g} radians is {abs(angle) / math.tau:.1f} turns, which looks like degrees. "
        f"relmo works in radians: pass np.radians({angle:.12g})."
    )


def check_angle(given: object, angle: float, name: str) -> None:
    """Warn if an element, ``given`` by the user and read as ``angle``, looks like degrees.

    Size alone cannot tell, since an angle such as n t counts on past 2π. But that one is computed, and has all
    its digits. Nobody types an angle of more than a turn and a half in radians.
    """
    if 3 * math.pi < abs(angle) <= 360 and _typed(angle, 8) and is_bare(given):
        _warn_of_degrees(name, angle)


def check_running_angles(given: object, angles: Array, name: str) -> None:
    """`check_angle` for anomalies that are meant to count whole turns, and so are given more room.

    Several are suspected only if they are all whole numbers, or end at a multiple of 15, as 0 to 360 does.
    """
    largest = float(angles.flat[np.abs(angles).argmax()]) if angles.size else 0.0
    if not (8 * math.pi < abs(largest) <= 720 and _typed(largest, 8) and is_bare(given)):
        return
    if angles.size == 1 or largest % 15 == 0 or not np.any(angles % 1):
        _warn_of_degrees(name, largest)


def check_altitude(given: object, name: str, size: float, rp: float, body: Body) -> None:
    """Warn if the size called ``name`` holds an altitude in metres. ``rp`` is the periapsis that it leads to.

    A low orbit's altitude in metres is a possible one in km, but no satellite of a rocky body stays 20 radii up,
    save Earth's own Moon. A radius is suspected only if it is the body's plus a round number.
    """
    if not (is_rocky(body) and 21 * body.radius < rp <= FARTHEST * body.radius and is_bare(given)):
        return
    altitude = size if name == "altitude" else round(size - body.radius, 6)
    if name != "altitude" and (altitude % 100 or size % 100 == 0):
        return
    if is_earth(body) and min(abs(altitude + offset - _MOON_DISTANCE) for offset in (0, body.radius)) < 700:
        return
    warn(
        f"An altitude of {altitude:,.0f} km is {altitude / body.radius:.0f} times the body's radius, which looks "
        f"like metres. relmo works in km: use {altitude / 1000:g}. If you do mean an orbit so high, give its "
        "distance from the centre, as a round number or with a unit."
    )
