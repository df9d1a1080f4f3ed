"""Lambert's problem: the conics that join two places in a given time. `lambert_time` solves its time equation."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from relmo._arrays import ARRAYS, FLOATS, Array, Math, Values, cross, difference, dot, length
from relmo._checks import Frozen, as_positive, as_vector, checking, frozen, warn
from relmo.orbits.body import EARTH, FARTHEST, Body, as_body, check_inertial, is_earth
from relmo.orbits.lambert_time import divide, root

IN_LINE = 1e-11  # radians. Any nearer to 0° or 180°, and rounding error would choose the plane.
MOST_REVOLUTIONS = 1000
_LARGEST_SUN_SYNCHRONOUS = 12_352.0  # km. There J₂ turns a node once a year only if i = 180°.


@dataclass(frozen=True, eq=False)
class Arc(Frozen):
    """One answer to Lambert's problem.

    Attributes
    ----------
    v1 : ndarray, shape (3,)
        The inertial velocity on leaving, km/s.
    v2 : ndarray, shape (3,)
        The same on arriving.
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

    D. Izzo, "Revisiting Lambert's Problem", *Celestial Mechanics and Dynamical Astronomy* 121, 1–15, 2015, for
    the iteration and the velocities. Both are known to us only as others cite them.

    Examples
    --------
    Curtis's Example 5.2:

    >>> from relmo import CURTIS_EARTH, lambert
    >>> (arc,) = lambert([5000, 10_000, 2100], [-14_600, 2500, 7000], 3600, CURTIS_EARTH)
    >>> arc.v1.round(4).tolist()
    [-5.9925, 1.9254, 3.2456]
    """
    body = as_body(body)
    start, end = _as_nonzero(r1, "r1", "km"), _as_nonzero(r2, "r2", "km")
    tof = as_positive(tof, "The time of flight tof", "s")
    if math.dist(start, end) <= 2e-13 * math.hypot(*start):
        raise ValueError(
            f"r1 and r2 are the same place, and every orbit through it whose period divides {tof:g} s comes "
            "back on time. Choose a period, or let two_impulse pick the cheapest."
        )
    pole = _pole(start, end, [0.0, 0.0, 1.0] if normal is None else _as_nonzero(normal, "normal", ""))
    found = _arcs(start, end, pole, tof, body.mu)
    for name, r in ("r1", start), ("r2", end):
        if not body.radius <= (size := math.hypot(*r)) <= FARTHEST * body.radius:
            # It is given a circular velocity, so only the position can cause a warning.
            check_inertial(body, np.r_[r, np.cross(pole, r) * math.sqrt(body.mu / size**3)], name)
    if normal is None and checking():
        _check_direction(start, end, pole, tof, body, found)
    return found


def _arcs(r1: list[float], r2: list[float], pole: list[float], tof: float, mu: float) -> list[Arc]:
    """`solve` for one problem, on plain floats."""
    shape = _Triangle(FLOATS, r1, r2, pole, tof, mu)
    _limit_turns(shape.turns, tof, MOST_REVOLUTIONS)
    curve = shape.T, shape.lam, shape.chord
    roots = [(0, root(FLOATS, *curve, 0, 0.0, False))]
    for turns in range(1, int(shape.turns) + 1):
        # At x = 0 the time is at most π (turns + 1), so that point divides every pair of roots but the last.
        split, any_roots = (0.0, True) if turns < shape.turns else divide(FLOATS, *curve, turns)
        if any_roots:
            pair = [root(FLOATS, *curve, turns, split, right) for right in (False, True)]
            roots += [(turns, x) for x in sorted(pair, key=abs)]
    ends = [shape.ends(FLOATS, x, turns) for turns, x in roots]
    rows = frozen(np.array(ends))
    return [Arc(rows[k, :3], rows[k, 3:6], turns, ends[k][6]) for k, (turns, _) in enumerate(roots)]


def _check_direction(
    r1: Values, r2: Values, pole: Values, tof: float, body: Body, eastward: list[Arc]
) -> None:
    """Warn if the trip fits a round sun-synchronous orbit, and no eastward arc is nearly as round.

    ``eastward`` holds the arcs that were found. The plane alone cannot tell, since
    an orbit inclined at 82° shares its plane with a sun-synchronous one at 98°.
    """
    mu, radius = body.mu, (math.hypot(*r1) + math.hypot(*r2)) / 2
    sun_synchronous = (radius / _LARGEST_SUN_SYNCHRONOUS) ** 3.5  # −cos i
    if not is_earth(body) or abs(pole[2] - sun_synchronous) > 0.025:
        return

    def least_eccentricity(arcs: list[Arc]) -> float:
        v = np.array([arc.v1 for arc in arcs])
        return float(length(np.cross(v, np.cross(r1, v)) / mu - np.array(_unit(r1))).min())

    westward = least_eccentricity(_arcs(r1, r2, [-p for p in pole], tof, mu))
    if westward < 0.05 and least_eccentricity(eastward) > 3 * westward + 0.002:
        inc = math.degrees(math.acos(pole[2]))
        warn(
            f"These arcs run eastward, inclined at {inc:.1f}°, but the trip fits a retrograde, sun-synchronous "
            f"orbit at {180 - inc:.1f}°. To choose the way round, pass "
            "normal=np.cross(r1, v1), with the spacecraft's velocity v1 before the burn."
        )


def _as_nonzero(value: ArrayLike, name: str, unit: str) -> list[float]:
    vector = as_vector(value, name, unit)
    if vector.ndim > 1 or not any(parts := vector.tolist()):
        raise ValueError(f"{name} must be one vector [x, y, z] that is not zero; got {value!r:.80}.")
    return parts


def _size(vector: Values) -> Values:
    return dot(vector, vector) ** 0.5


def _unit(vector: Values) -> list[Values]:
    size = _size(vector)
    return [part / size for part in vector]


def _in_line(r1: Values, r2: Values) -> Values:
    chord = difference(r2, r1)
    off_line = _size(cross(r1, chord)) / _size(r1)
    return (off_line <= IN_LINE * _size(r2)) & (off_line <= IN_LINE * _size(chord))


def in_line(r1: Array, r2: Array) -> Array:
    """Whether two places and the centre are too nearly in line to fix a plane."""
    return np.asarray(_in_line(np.moveaxis(r1, -1, 0), np.moveaxis(r2, -1, 0)))


def across(up: Array, vector: Array) -> Array:
    """The unit vector along the part of ``vector`` that is at right angles to the unit vector ``up``."""
    part = np.cross(np.cross(up, vector), up)
    return np.asarray(part / length(part)[..., None])


def _pole(r1: list[float], r2: list[float], normal: list[float]) -> list[float]:
    """The unit vector along the arcs' angular momentum."""
    up = _unit(r1)
    if not _in_line(r1, r2):
        pole = _unit(cross(cross(up, cross(up, difference(r2, r1))), up))
        if abs(side := dot(pole, normal)) <= 1e-14 * _size(normal):
            raise ValueError(
                f"normal = {normal} lies in the plane of r1 and r2, so it cannot tell one way round "
                "from the other. Give normal=np.cross(r1, r2) for the short way, or its negative for the long."
            )
        return pole if side > 0 else [-part for part in pole]
    if _size(cross(up, normal)) <= IN_LINE * _size(normal):
        raise ValueError(
            f"r1 and r2 are in line with normal = {normal}, so nothing fixes the plane. "
            "Give a normal across that line, such as the angular momentum r1 × v of the first orbit."
        )
    return _unit(cross(cross(up, normal), up))


class Arcs(NamedTuple):
    """The arcs of many Lambert problems, one to a row. ``problem`` is the index of the problem that each solves."""

    problem: NDArray[np.intp]
    revolutions: NDArray[np.intp]
    v1: Array
    v2: Array
    lowest: Array


def solve(r1: Array, r2: Array, pole: Array, tof: Array, mu: float, most: int) -> Arcs:
    """`lambert` from one place to n others, unchecked. ``r2`` and the unit vectors ``pole`` are (n, 3)."""
    turns = _Triangle(ARRAYS, r1, r2.T, pole.T, tof, mu).turns
    _limit_turns(turns.max(), tof[turns.argmax()], most)
    # One row for each problem and number of revolutions.
    k = np.repeat(np.arange(len(tof)), turns.astype(int) + 1)
    revolutions = np.arange(len(k)) - np.searchsorted(k, k)
    split, any_roots = np.zeros(len(k)), np.ones(len(k), bool)
    if (last := (revolutions > 0) & (revolutions == turns[k])).any():
        shape = _Triangle(ARRAYS, r1, r2[k[last]].T, pole[k[last]].T, tof[k[last]], mu)
        split[last], any_roots[last] = divide(ARRAYS, shape.T, shape.lam, shape.chord, revolutions[last])
    left = np.flatnonzero(any_roots)
    rows = np.r_[left, left[revolutions[left] > 0]]
    k, revolutions, right = k[rows], revolutions[rows], np.arange(len(rows)) >= len(left)
    shape = _Triangle(ARRAYS, r1, r2[k].T, pole[k].T, tof[k], mu)
    x = root(ARRAYS, shape.T, shape.lam, shape.chord, revolutions, split[rows], right)
    ends = np.column_stack(shape.ends(ARRAYS, x, revolutions))
    return Arcs(k, revolutions, ends[:, :3], ends[:, 3:6], ends[:, 6])


def _limit_turns(turns: float, tof: float, most: int) -> None:
    if turns > most:
        raise ValueError(
            f"In {tof:g} s an arc could make {turns:,.0f} revolutions, and the limit is "
            f"{most:,}. Check that the time is in seconds, or shorten it."
        )


class _Triangle:
    """The geometry of a problem, in the variables of `lambert_time`. Vectors have their components first."""

    def __init__(self, m: Math, r1: Values, r2: Values, pole: Values, tof: Values, mu: float) -> None:
        chord = difference(r2, r1)
        R1, R2, c = _size(r1), _size(r2), _size(chord)
        s = (R1 + R2 + c) / 2
        up1, up2 = _unit(r1), _unit(r2)
        # The angle is from −π to π. If it is negative, the arc turns through 2π more.
        angle = m.atan2(dot(cross(up1, chord), pole) / R2, dot(up1, up2))
        vertical = (_in_line(r1, r2) & (dot(up1, up2) > 0)) | (c <= 2e-13 * R1)
        sign = m.where(vertical | (angle >= 0), 1, -1)
        self.lam, self.chord = sign * m.sqrt(R1 * R2) * m.cos(angle / 2) / s, c / s
        self.T = tof * m.sqrt(2 * mu / s**3)
        self.turns = m.where(vertical, 0, self.T // math.pi)  # a vertical path would hit the centre
        self.rho = -(dot(chord, r2) + dot(chord, r1)) / ((R1 + R2) * c)  # (R1 − R2)/c, with no subtraction
        self.sigma = m.where(vertical, 0, 2 * m.sqrt(R1 * R2) * abs(m.sin(angle / 2)) / c)
        self.axes = [*zip(up1, cross(pole, up1), strict=True)], [*zip(up2, cross(pole, up2), strict=True)]
        self.mu, self.R1, self.R2, self.scale, self.angle = mu, R1, R2, m.sqrt(mu * s / 2), angle % math.tau

    def ends(self, m: Math, x: Values, revolutions: Values) -> list[Values]:
        """The three components of v1, those of v2, and the lowest radius, of the arc with this x."""
        lam, R1, R2, mu = self.lam, self.R1, self.R2, self.mu
        y = m.sqrt(self.chord + (lam * x) ** 2)
        # Each velocity comes from its radial component (climb) and the angular momentum h.
        climb1 = self.scale * ((lam * y - x) - self.rho * (lam * y + x)) / R1
        climb2 = -self.scale * ((lam * y - x) + self.rho * (lam * y + x)) / R2
        h = self.scale * self.sigma * (y + lam * x)
        v1 = [climb1 * up + h / R1 * ahead for up, ahead in self.axes[0]]
        v2 = [climb2 * up + h / R2 * ahead for up, ahead in self.axes[1]]

        # The lowest point is periapsis if the arc gets that far, and otherwise one of its ends.
        p = h * h / mu
        e_cos, e_sin = p / R1 - 1, h * climb1 / mu
        dips = ((revolutions > 0) | (m.atan2(-e_sin, e_cos) % math.tau < self.angle)) & (self.sigma > 0)
        return [*v1, *v2, m.where(dips, p / (1 + m.hypot(e_cos, e_sin)), m.where(R1 < R2, R1, R2))]
