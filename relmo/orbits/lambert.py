"""Lambert's problem: the conics that join two places in a given time.

The two places and the body's centre make a triangle, with chord c and half-perimeter s. Lagrange showed
that the time of flight depends only on c, s and the semi-major axis a. In Lancaster and Blanchard's variables,

    lam = ±√(1 − c/s)      the triangle's shape: negative if the arc turns through more than 180°
    x = ±√(1 − s/2a)       the conic: between −1 and 1 an ellipse, at 1 a parabola, beyond it a hyperbola
    T = tof √(2μ/s³)       the time

the time is one curve T(x) for each number of whole revolutions. With no whole revolution, T falls steadily from
infinity to zero, so there is always one arc. With one or more, T has a single minimum, so there are two arcs
or none. `lambert` gives the references.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relmo._arrays import Array, Values, length
from relmo._checks import ConvergenceError, Frozen, as_positive, as_vector, checking, frozen, warn
from relmo.orbits.body import EARTH, Body, as_body, check_inertial, is_earth

IN_LINE = 1e-11  # radians. Any nearer to 0° or 180°, and rounding error would choose the plane.
MOST_REVOLUTIONS = 1000
_LARGEST_SUN_SYNCHRONOUS = (
    12_352.0  # km. At this radius, Earth's J₂ turns a node once a year only if i = 180°.
)


@dataclass(frozen=True, eq=False)
class Arc(Frozen):
    """One answer to Lambert's problem.

    Attributes
    ----------
    v1, v2 : ndarray, shape (3,)
        The inertial velocities on leaving and on arriving, km/s.
    revolutions : int
        How many whole turns it makes on the way.
    lowest_radius : float
        Its least distance from the body's centre, km. Below ``body.radius`` it cannot be flown.
    """

    v1: Array
    v2: Array
    revolutions: int
    lowest_radius: float


def lambert(
    r1: ArrayLike, r2: ArrayLike, tof: float, body: Body = EARTH, *, normal: ArrayLike | None = None
) -> list[Arc]:
    """Every conic arc from one place to another in a given time, under point-mass gravity.

    Parameters
    ----------
    r1, r2 : array_like, shape (3,)
        Inertial positions, km.
    tof : float
        Time of flight, s. It may allow at most 1,000 revolutions.
    body : Body
    normal : array_like, shape (3,), optional
        The arcs turn anticlockwise about this direction; reverse it to go the other way round. Where
        ``r1`` and ``r2`` are in line with the centre, it fixes the plane too. The default is the north
        pole, [0, 0, 1], so the arcs run eastward. **That is the wrong way round a sun-synchronous orbit**, or
        any other inclined more than 90°. To go the way that a spacecraft goes, pass its ``np.cross(r, v)``.

    Returns
    -------
    list of Arc
        By number of revolutions, and the smaller orbit of each pair first. Arcs that pass through the body
        are included. If one place is straight above the other, the only arc is the vertical one.

    References
    ----------
    E. R. Lancaster and R. C. Blanchard, "A Unified Form of Lambert's Theorem", NASA Technical Note D-5368, 1969,
    for the variables and the time equation.

    D. Izzo, "Revisiting Lambert's Problem", *Celestial Mechanics and Dynamical Astronomy* 121, 1–15, 2015, which
    uses the same variables and velocity formulas, with another root finder. Both are known to us only as others
    cite them.

    Examples
    --------
    Curtis's Example 5.2:

    >>> from relmo import CURTIS_EARTH, lambert
    >>> (arc,) = lambert([5000, 10_000, 2100], [-14_600, 2500, 7000], 3600, CURTIS_EARTH)
    >>> arc.v1.round(4).tolist()
    [-5.9925, 1.9254, 3.2456]
    """
    body = as_body(body)
    r1, r2 = _as_nonzero(r1, "r1", "km"), _as_nonzero(r2, "r2", "km")
    tof = as_positive(tof, "The time of flight tof", "s")
    if length(r2 - r1) <= 2e-13 * length(r1):
        raise ValueError(
            f"r1 and r2 are the same place, and every orbit through it whose period divides {tof:g} s comes "
            "back on time. Choose a period, or let two_impulse pick the cheapest."
        )
    pole = _pole(r1, r2, _as_nonzero((0, 0, 1) if normal is None else normal, "normal", ""))
    found = solve(r1, r2[None], pole[None], np.array([tof]), body.mu, MOST_REVOLUTIONS)
    for name, r in (
        ("r1", r1),
        ("r2", r2),
    ):  # with a circular velocity, so only the position can cause a warning
        check_inertial(body, np.r_[r, np.cross(pole, r) * math.sqrt(body.mu / length(r) ** 3)], name)
    if normal is None and checking():
        _check_direction(r1, r2, pole, tof, body, found.v1)
    return [
        Arc(frozen(found.v1[k]), frozen(found.v2[k]), int(found.revolutions[k]), float(found.lowest[k]))
        for k in np.lexsort([length(found.v1), found.revolutions])
    ]


def _check_direction(r1: Array, r2: Array, pole: Array, tof: float, body: Body, eastward: Array) -> None:
    """Warn if the trip fits a round sun-synchronous orbit, and no eastward arc is nearly as round.

    ``eastward`` holds the starting velocities of the arcs that were found. The plane alone cannot tell, since
    an orbit inclined at 82° shares its plane with a sun-synchronous one at 98°.
    """
    mu, radius = body.mu, (length(r1) + length(r2)) / 2
    sun_synchronous = (radius / _LARGEST_SUN_SYNCHRONOUS) ** 3.5  # −cos i
    if not is_earth(body) or abs(pole[2] - sun_synchronous) > 0.025:
        return

    def least_eccentricity(v: Array) -> float:
        return float(length(np.cross(v, np.cross(r1, v)) / mu - r1 / length(r1)).min())

    westward = least_eccentricity(solve(r1, r2[None], -pole[None], np.array([tof]), mu, MOST_REVOLUTIONS).v1)
    if westward < 0.05 and least_eccentricity(eastward) > 3 * westward + 0.002:
        inc = math.degrees(math.acos(pole[2]))
        warn(
            f"These arcs run eastward, inclined at {inc:.1f}°, but the trip fits a retrograde, sun-synchronous "
            f"orbit at {180 - inc:.1f}°. To choose the way round, pass "
            "normal=np.cross(r1, v1), with the spacecraft's velocity v1 before the burn."
        )


def _as_nonzero(value: ArrayLike, name: str, unit: str) -> Array:
    vector = as_vector(value, name, unit)
    if vector.ndim > 1 or not vector.any():
        raise ValueError(f"{name} must be one vector [x, y, z] that is not zero; got {value!r:.80}.")
    return vector


def in_line(r1: Array, r2: Array) -> Array:
    """Whether two places and the centre are too nearly in line to fix a plane."""
    off_line = length(np.cross(r1, r2 - r1)) / length(r1)
    return np.asarray(off_line <= IN_LINE * np.minimum(length(r2), length(r2 - r1)))


def across(up: Array, vector: Array) -> Array:
    """The unit vector along the part of ``vector`` that is at right angles to the unit vector ``up``."""
    part = np.cross(np.cross(up, vector), up)
    return np.asarray(part / length(part)[..., None])


def _pole(r1: Array, r2: Array, normal: Array) -> Array:
    """The unit vector along the arcs' angular momentum."""
    up = r1 / length(r1)
    if not in_line(r1, r2):
        pole = across(up, np.cross(up, r2 - r1))
        if abs(pole @ normal) <= 1e-14 * length(normal):
            raise ValueError(
                f"normal = {normal.tolist()} lies in the plane of r1 and r2, so it cannot tell one way round "
                "from the other. Give normal=np.cross(r1, r2) for the short way, or its negative for the long."
            )
        return np.asarray(np.sign(pole @ normal) * pole)
    if length(np.cross(up, normal)) <= IN_LINE * length(normal):
        raise ValueError(
            f"r1 and r2 are in line with normal = {normal.tolist()}, so nothing fixes the plane. "
            "Give a normal across that line, such as the angular momentum r1 × v of the first orbit."
        )
    return across(up, normal)


class Arcs(NamedTuple):
    """The arcs of many Lambert problems, one to a row. ``problem`` is the index of the problem that each solves."""

    problem: NDArray[np.intp]
    revolutions: NDArray[np.intp]
    v1: Array
    v2: Array
    lowest: Array


def solve(r1: Array, r2: Array, pole: Array, tof: Array, mu: float, most: int) -> Arcs:
    """`lambert` from one place to n others, unchecked. ``r2`` and the unit vectors ``pole`` are (n, 3)."""
    # The triangle, lam and T of each problem.
    R1, R2, c = length(r1), length(r2), length(r2 - r1)
    s = (R1 + R2 + c) / 2
    up1, up2 = r1 / R1, r2 / R2[:, None]
    sine = np.sum(np.cross(up1, r2 - r1) * pole, axis=1) / R2
    angle = np.arctan2(sine, up2 @ up1)  # from −π to π: if negative, the arc turns through 2π more
    vertical = (in_line(r1, r2) & (up2 @ up1 > 0)) | (c <= 2e-13 * R1)
    lam = np.where((angle < 0) & ~vertical, -1, 1) * np.sqrt(R1 * R2) * np.cos(angle / 2) / s
    T = tof * np.sqrt(2 * mu / s**3)

    turns = np.where(vertical, 0, T // np.pi)  # a rectilinear orbit cannot revolve: it hits the centre
    if turns.max() > most:
        raise ValueError(
            f"In {tof[turns.argmax()]:g} s an arc could make {turns.max():,.0f} revolutions, and the limit is "
            f"{most:,}. Check that the time is in seconds, or shorten it."
        )
    k, revolutions, x = _roots(lam, c / s, T, turns.astype(int))  # k is each arc's problem

    # The velocity at each end, from its radial component (climb) and the angular momentum h.
    lam, y = lam[k], _y(x, lam[k], (c / s)[k])
    scale, rho = np.sqrt(mu * s / 2)[k], (-(r2 - r1) * (r2 + r1)).sum(axis=1)[k] / ((R1 + R2) * c)[k]
    climb1 = scale * ((lam * y - x) - rho * (lam * y + x)) / R1
    climb2 = -scale * ((lam * y - x) + rho * (lam * y + x)) / R2[k]
    h = scale * np.where(vertical, 0, 2 * np.sqrt(R1 * R2) * np.abs(np.sin(angle / 2)) / c)[k] * (y + lam * x)
    v1 = climb1[:, None] * up1 + (h / R1)[:, None] * np.cross(pole, up1)[k]
    v2 = climb2[:, None] * up2[k] + (h / R2[k])[:, None] * np.cross(pole, up2)[k]

    # The lowest point is periapsis if the arc gets that far, and otherwise one of its ends.
    p = h * h / mu
    e_cos, e_sin = p / R1 - 1, h * climb1 / mu
    to_periapsis = np.mod(np.arctan2(-e_sin, e_cos), 2 * np.pi)
    dips = ((revolutions > 0) | (to_periapsis < np.mod(angle, 2 * np.pi)[k])) & ~vertical[k]
    lowest = np.where(dips, p / (1 + np.hypot(e_cos, e_sin)), np.minimum(R1, R2[k]))
    return Arcs(k, revolutions, v1, v2, lowest)


def _y(x: Array, lam: Array, chord: Array) -> Array:
    """√(1 − lam²(1 − x²)). ``chord`` is c/s, which equals 1 − lam² but keeps its digits when c is small."""
    return np.sqrt(chord + (lam * x) ** 2)


def time_of_flight(x: Array, lam: Array, chord: Array, revolutions: Values) -> Array:
    """Lagrange's equation, T u³ = π revolutions + (ψ − sin ψ) + sin ψ (1 − cos φ), where u² = 1 − x².

    2ψ is the change in eccentric anomaly, less whole turns, with sin ψ = u (y − lam x), and
    sin φ = u (y + lam x). On a hyperbola the sines are hyperbolic.
    """
    u2, y = (1 - x) * (1 + x), _y(x, lam, chord)
    u, larger = np.sqrt(np.abs(u2)), y + np.abs(lam * x)
    minus = np.where(lam * x > 0, chord / larger, larger)  # y − lam x, with no subtraction
    psi = np.where(u2 > 0, np.arctan2(u * minus, x * y + lam * u2), np.arcsinh(u * minus))
    with np.errstate(divide="ignore", invalid="ignore"):  # np.where replaces each 0/0 at x = 1 by its limit
        chi = np.where(u > 0, psi / u, minus)
        z = u2 * chi * chi
        series = 1 - z / 20 * (1 - z / 42 * (1 - z / 72 * (1 - z / 110 * (1 - z / 156))))
        first = np.where(np.abs(z) < 0.2, chi * chi * chi / 6 * series, (chi - minus) / u2)
        cos_phi = x * y - lam * u2
        second = minus * np.where(cos_phi > 0, (chord / minus) ** 2 / (1 + cos_phi), (1 - cos_phi) / u2)
        return first + second + np.where(revolutions > 0, np.pi * revolutions / (u * u * u), 0)


def _roots(
    lam: Array, chord: Array, T: Array, turns: NDArray[np.intp]
) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
    """Every x at which the time is T, with its problem and its number of revolutions."""
    from scipy.optimize.elementwise import find_root

    k = np.repeat(np.arange(len(T)), turns + 1)
    revolutions = np.arange(len(k)) - np.searchsorted(k, k)
    curve = lam[k], chord[k], revolutions

    # Bracket the roots. With whole revolutions there is one on each side of any x at which the time is below T.
    # Try x = 0, and failing that the curve's minimum. With none, the root is between −1 and 1 + 2/T.
    split = np.where(revolutions > 0, 0.0, 1 + 2 / T[k])
    tight = (revolutions > 0) & (time_of_flight(split, *curve) >= T[k])
    if tight.any():
        split[tight] = find_root(_slope, (0.0, 0.5), args=tuple(part[tight] for part in curve)).x
    left = np.flatnonzero(time_of_flight(split, *curve) <= T[k])
    right = left[revolutions[left] > 0]
    rows, ends = np.r_[left, right], np.repeat([-1.0, 1.0], [len(left), len(right)])

    def residual(x: Array, T: Array, *curve: Array) -> Array:
        return 1 - np.cbrt(T / time_of_flight(x, *curve)) ** 2  # zero at a root, and finite at x = ±1

    bracket = np.minimum(ends, split[rows]), np.maximum(ends, split[rows])
    arguments = tuple(part[rows] for part in (T[k], *curve))
    found = find_root(residual, bracket, args=arguments, tolerances={"fatol": 5e-16})
    if not found.success.all():
        raise ConvergenceError(
            "Lambert's problem did not converge. Check the units of the places and the time."
        )
    return k[rows], revolutions[rows], found.x


def _slope(x: Array, lam: Array, chord: Array, revolutions: Array) -> Array:
    """dT/dx, times 1 − x²."""
    return 3 * x * time_of_flight(x, lam, chord, revolutions) - 2 + 2 * lam**3 * x / _y(x, lam, chord)
