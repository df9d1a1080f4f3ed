"""The station's keep-out sphere and approach corridor, and where a path first reaches the port or trespasses."""

import math

import numpy as np

from relmo._arrays import Array

SPHERE = 0.2  # km, the radius, about the origin
PORT = 0.005  # km behind the origin
HALF_ANGLE = 5.0  # degrees, of a cone about the −y axis with its tip at the origin
SLOPE = math.tan(math.radians(HALF_ANGLE))
_HALVINGS = 24  # of a step, which places an event to a few micrometres
# De Casteljau's subdivision: from a cubic's four Bézier control points to those of its first half.
_FIRST_HALF = np.array([[8, 0, 0, 0], [4, 4, 0, 0], [2, 4, 2, 0], [1, 3, 3, 1]]) / 8


def _clear(points: list[list[float]]) -> bool:
    """Whether the points are all outside the sphere beyond one of its tangent planes, or all in the corridor."""
    a, b, c = points[0]
    far = SPHERE * math.hypot(a, b, c)
    return all(a * x + b * y + c * z > far for x, y, z in points) or all(
        y < -PORT and math.hypot(x, z) <= -SLOPE * y for x, y, z in points
    )


def first_event(before: Array, after: Array, dt: float) -> tuple[float, Array] | None:
    """When, within one step, a path first reaches the port or trespasses, and its state then.

    The path is the cubic Hermite curve through both states. It lies within the convex hull of its four Bézier
    control points, and both regions of `_clear` are convex, so a piece whose control points are clear is clear
    throughout. Any other piece is halved, earlier half first, and so no event is missed at any speed.
    """
    whole = np.array(
        [before[:3], before[:3] + before[3:] * dt / 3, after[:3] - after[3:] * dt / 3, after[:3]]
    )
    pieces = [(0.0, dt, whole)]
    while pieces:
        start, span, points = pieces.pop()
        if _clear(points.tolist()):
            continue
        if span <= dt / 2**_HALVINGS:
            share = start / dt
            velocity = np.array([(1 - share) ** 2, 2 * share * (1 - share), share**2]) @ np.diff(
                whole, axis=0
            )
            return start, np.r_[points[0], 3 * velocity / dt]
        pieces.append((start + span / 2, span / 2, (_FIRST_HALF @ points[::-1])[::-1]))
        pieces.append((start, span / 2, _FIRST_HALF @ points))
    return None


def at_port(state: Array) -> bool:
    """Whether an event is the end of the corridor, and not its wall or the sphere."""
    x, y, z = state[:3]
    return bool(abs(y + PORT) < 1e-7 and math.hypot(x, z) <= SLOPE * PORT)
