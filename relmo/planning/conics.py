"""Every two-body arc from a chaser to its goal, either way round, with its cost. States here are inertial."""

from collections.abc import Callable, Iterator

import numpy as np

from relmo._arrays import Array, Values, length
from relmo.orbits.body import Body
from relmo.orbits.lambert import IN_LINE, Arcs, across, in_line, solve
from relmo.planning.passes import periapsis

_MOST_REVOLUTIONS = 100_000
_ARCS_AT_ONCE = 50_000


def arcs_to(start: Array, goals: Array, tof: Array, body: Body) -> tuple[Arcs, Array]:
    """Every Lambert arc to each of n goals, and the total Δv of each.

    They are sorted by goal, then with those above ground first, then by cost. If both ends are in line with
    the body's centre, the orbit plane is free and there are infinitely many arcs. Only the cheapest of
    each such family is returned.
    """
    r1, up = start[:3], start[:3] / length(start[:3])
    same = length(goals[:, :3] - r1) <= IN_LINE * length(r1)
    # If the goal is the start, raise it a little, so that the solver finds the path straight up and down.
    # The whole revolutions that also return to the start are added below.
    r2 = np.where(same[:, None], r1 * (1 + 1e-13), goals[:, :3])
    aligned = in_line(r1, r2) | same
    pole = across(up, np.where(aligned[:, None], np.eye(3)[np.abs(up).argmin()], np.cross(up, r2 - r1)))
    arcs = solve(
        r1, np.vstack([r2, r2]), np.vstack([pole, -pole]), np.tile(tof, 2), body.mu, _MOST_REVOLUTIONS
    )
    arcs = arcs._replace(problem=arcs.problem % len(tof))

    for row in np.flatnonzero((aligned & (r2 @ up < 0))[arcs.problem]):
        arcs.v1[row], arcs.v2[row] = _best_plane(start, goals[arcs.problem[row]], arcs.v1[row], arcs.v2[row])
    for k in np.flatnonzero(same):
        for revolutions, v, lowest in _phasing_orbits(start, goals[k], tof[k], body):
            added: list[Values] = [[k], [revolutions], [v], [v], [lowest]]
            arcs = Arcs._make(np.concatenate(pair) for pair in zip(arcs, added, strict=True))

    cost = length(arcs.v1 - start[3:]) + length(goals[arcs.problem, 3:] - arcs.v2)
    order = np.lexsort([cost, underground(arcs.lowest - body.radius, body), arcs.problem])
    return Arcs._make(column[order] for column in arcs), cost[order]


def underground(altitude: Array | float, body: Body) -> Values:
    """Whether an altitude is negative by more than rounding error."""
    return np.asarray(altitude < -1e-12 * body.radius)


def best_arcs(start: Array, goals: Array, tof: Array, body: Body) -> tuple[Array, Array, Array]:
    """The departure velocity, arrival velocity and lowest radius of the best arc to each goal."""
    most = 4 + tof.max() * np.sqrt(8 * body.mu / length(start[:3]) ** 3)  # arcs to one goal, roughly
    step, parts = max(1, int(_ARCS_AT_ONCE / most)), []
    for k in range(0, len(tof), step):
        arcs, _ = arcs_to(start, goals[k : k + step], tof[k : k + step], body)
        first = np.unique(arcs.problem, return_index=True)[1]
        parts.append((arcs.v1[first], arcs.v2[first], arcs.lowest[first]))
    v1, v2, lowest = map(np.concatenate, zip(*parts, strict=True))
    return v1, v2, lowest


def _least(cost: Callable[..., Array], *ranges: tuple[float, float]) -> Array:
    """The arguments, within these ranges, that minimize ``cost``.

    It searches ever finer grids, because the cost has no derivative where a burn is zero.
    """
    low, high = np.sort(ranges).T
    best, reach = (low + high) / 2, (high - low) / 2
    for _ in range(36):
        axes = np.linspace(np.maximum(best - reach, low), np.minimum(best + reach, high), 33).T
        grid = np.reshape(np.meshgrid(*axes), (len(ranges), -1))
        best, reach = grid[:, cost(*grid).argmin()], reach / 2
    return np.asarray(best)


def _turned(v: Array, axis: Array, angle: Array) -> Array:
    """``v`` rotated about the unit vector ``axis``."""
    angle, along = np.asarray(angle)[..., None], (v @ axis)[..., None] * axis
    return along + (v - along) * np.cos(angle) + np.cross(axis, v) * np.sin(angle)


def _angle_about(axis: Array, a: Array, b: Array) -> float:
    """The signed angle from ``a`` to ``b``, about the unit vector ``axis``."""
    return float(np.arctan2(np.cross(a, b) @ axis, a @ b - (a @ axis) * (b @ axis)))


def _best_plane(start: Array, goal: Array, v1: Array, v2: Array) -> tuple[Array, Array]:
    """Rotate a 180° arc about the line through its ends, to the plane in which its two burns cost least."""
    up = start[:3] / length(start[:3])
    first = _angle_about(up, v1, start[3:])
    second = first + _angle_about(up, _turned(v2, up, np.array(first)), goal[3:])

    def cost(angle: Array) -> Array:
        return length(_turned(v1, up, angle) - start[3:]) + length(goal[3:] - _turned(v2, up, angle))

    (angle,) = _least(cost, (first, second))
    return _turned(v1, up, angle), _turned(v2, up, angle)


def _phasing_orbits(start: Array, goal: Array, tof: float, body: Body) -> Iterator[tuple[int, Array, float]]:
    """Orbits that return to the start after a whole number of revolutions in ``tof``.

    The period fixes the speed, and the direction is chosen for the least Δv. Yields the revolutions, the
    velocity and the periapsis radius of each orbit that could be the cheapest.
    """
    r, up, before, after = length(start[:3]), start[:3] / length(start[:3]), start[3:], goal[3:]
    level = across(up, before if np.cross(up, before).any() else np.eye(3)[np.abs(up).argmin()])
    revolutions = np.arange(1, tof * np.sqrt(2 * body.mu / r**3) / np.pi)
    a = np.cbrt(body.mu * (tof / revolutions / (2 * np.pi)) ** 2)
    speeds = np.sqrt(body.mu * np.maximum(2 / r - 1 / a, 0))
    at_least = np.abs(speeds - length(before)) + np.abs(speeds - length(after))
    can_clear = np.minimum(r, 2 * a - r) >= body.radius
    best = np.inf
    for k in np.argsort(at_least):
        if at_least[k] >= best:
            break
        if can_clear.any() and not can_clear[k]:
            continue
        # The steepest climb is the one whose periapsis grazes the surface.
        grazing = body.mu * body.radius * (2 - body.radius / a[k]) if can_clear[k] else 0.0
        steepest = np.arccos(min(1, np.sqrt(grazing) * (1 + 1e-14) / (r * speeds[k] or 1)))

        def velocity(climb: Array, heading: Array, speed: float = speeds[k]) -> Array:
            climb = np.asarray(climb)[..., None]
            return speed * (np.sin(climb) * up + np.cos(climb) * _turned(level, up, heading))

        def cost(climb: Array, heading: Array) -> Array:
            v = velocity(climb, heading)
            return length(v - before) + length(after - v)

        angles = _least(cost, (-steepest, steepest), (0, _angle_about(up, level, after)))
        v, best = velocity(*angles), min(best, float(cost(*angles)))
        yield int(revolutions[k]), v, periapsis(np.r_[start[:3], v], body.mu)
