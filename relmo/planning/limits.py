"""Two limits that a whole path must keep to: a linear model's range, and the least safe altitude.

Every planner asks `path_fault` about the path that it has found. Most paths are far from both limits, and one
coarse sampling shows it. Only the others are searched between the samples. The search needs NumPy alone.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relmo._arrays import Array, length
from relmo._checks import as_number, checking, trusted, warn
from relmo._display import distance_text
from relmo.models import unchecked
from relmo.models.base import LINEAR_RANGE, Model, traits, warn_of_speed
from relmo.orbits.body import Body, default_floor, periapsis_margin
from relmo.planning.sampling import MOST_REVOLUTIONS, model_times

_PER_ORBIT = 16  # samples
_BETWEEN = 0.25  # how far a path can go beyond those samples, as a share of its greatest range; generous
_MOST_EVEN_STEPS = 2000
_ROUNDING = 1e-6  # km. A path that starts or ends on the floor is not below it.


class Coast(NamedTuple):
    """A stretch of flight with no burn: from ``state`` at the time ``start``, until the time ``end``."""

    model: Model
    state: Array
    start: float
    end: float
    samples: tuple[Array, Array] | None = None  # `path_times` and the positions then, if they are at hand


def as_floor(floor: float | None, model: Model, t0: float) -> float:
    """The checked least altitude, km."""
    body = model.target.body
    if floor is None:
        return default_floor(body)
    floor = as_number(floor, "floor", "km")
    if floor < 0:
        raise ValueError(f"floor must not be negative; got {floor:g} km. Pass 0 for the ground.")
    altitude = length(np.asarray(model.target_state(t0))[:3]) - body.radius
    if floor > altitude:
        warn(
            f"floor is {floor:g} km, and the target itself is only {altitude:,.0f} km up. "
            "It is an altitude in km: not metres, and not a radius."
        )
    return floor


def below_floor(altitude: Array | float, body: Body) -> NDArray[np.bool_]:
    """Whether an altitude is under the least that is safe, by more than rounding error."""
    return np.asarray(altitude < default_floor(body) - _ROUNDING)


def depth_text(altitude: float, body: Body) -> str:
    """What a path with this lowest altitude does wrong, to follow "it". Empty if it stays above the floor."""
    if not below_floor(altitude, body):
        return ""
    if altitude < -_ROUNDING:
        return f"goes {distance_text(-altitude)} underground"
    return f"dips to an altitude of {altitude:.1f} km, below the floor of {default_floor(body):g} km"


def path_fault(coasts: Iterable[Coast], *, floor: bool = True) -> str:
    """What a path does wrong, to follow "it". Empty if it keeps to both limits.

    The range applies to the coasts that a linear model flies. ``floor=False`` asks about the range alone.
    """
    share, altitude, faults = 0.0, math.inf, ["", ""]
    with trusted():
        for coast in coasts:
            linear = hasattr(coast.model, "stm")
            if coast.end <= coast.start or not (linear or floor):
                continue
            if coast.samples is None:
                t = path_times(coast.model, coast.start, coast.end)
                path = unchecked.propagate(coast.model, coast.state, t, coast.start)[:, :3]
            else:
                t, path = coast.samples
            if _plainly_fine(coast.model, float(length(path).max()) * (1 + _BETWEEN)):
                continue
            radius = length(np.asarray(coast.model.target_state(t))[:, :3])
            if linear and (found := _farthest(coast, t, path, radius))[0] > share:
                share, faults[0] = found[0], f"strays {_beyond(coast.model, *found)}"
            if floor and (lowest := _lowest(coast, t, path, radius)) < altitude:
                altitude, faults[1] = lowest, depth_text(lowest, coast.model.target.body)
    return ", and it ".join(filter(None, faults))


def out_of_range(model: Model, state: Array, t: Array | float) -> str:
    """How far beyond a linear model's range ``state`` is, at the worst of the times ``t``. Empty if it is within."""
    distance = math.hypot(*state[:3].tolist())
    if not hasattr(model, "stm") or distance < 0.5 * LINEAR_RANGE * model.target.rp:
        return ""
    share = distance / np.min(length(np.asarray(model.target_state(t))[..., :3]))
    return _beyond(model, share, distance) if share > LINEAR_RANGE else ""


def check_goal(model: Model, final: Array, t: Array | float) -> bool:
    """Warn if the goal, due at the times ``t``, is no place for a linear model. Returns whether it warned."""
    if not checking() or not hasattr(model, "stm"):
        return False
    if far := out_of_range(model, final, t):
        warn(f"The goal is {far}. If final is in metres, divide by 1000; if not, use TwoBody.")
        return True
    if fast := math.hypot(*final[3:].tolist()) > model.target.h / model.target.rp / 2:
        warn_of_speed(final)
    return fast


def _beyond(model: Model, share: float, distance: float) -> str:
    return (
        f"{distance:,.0f} km from the target, which is {share:.1%} of the target's radius "
        f"({type(model).__name__} is linear, and loses its meaning beyond about {LINEAR_RANGE:.0%})"
    )


def _plainly_fine(model: Model, reach: float) -> bool:
    """Whether any path within ``reach`` km of the target keeps to both limits, wherever the target is."""
    if not traits(model).closed_form:  # other forces may take the target far from its conic
        return False
    body = model.target.body
    radius = model.target.rp - periapsis_margin(body)
    return reach < min(LINEAR_RANGE * radius, radius - body.radius - default_floor(body))


def path_times(model: Model, start: float, end: float) -> Array:
    """The times at which to sample a coast. The last is exactly ``end``.

    Of a very long coast only the first and last laps are sampled. Linear motion is a repeating loop plus a
    steady drift, so its extremes are there.
    """
    target, spans = model.target, [(start, end)]
    if end - start > MOST_REVOLUTIONS * target.period:
        laps = MOST_REVOLUTIONS / 4 * target.period
        spans = [(start, start + laps), (end - laps, end)]
    grids = []
    for first, last in spans:
        # Even steps are the quickest to make. They are sized for periapsis, which is wasteful if e is high.
        steps = _PER_ORBIT + math.ceil(_PER_ORBIT * (last - first) * target.h / target.rp**2 / math.tau)
        if (steps <= _MOST_EVEN_STEPS or target.e < 0.3) and not traits(model).off_conic:
            grids.append(first + (last - first) / steps * np.arange(steps + 1))
        else:
            grids.append(model_times(model, first, last, 2 * _PER_ORBIT))
    t = np.concatenate(grids)
    t[-1] = end
    return t


def _places(coast: Coast, t: Array) -> tuple[Array, Array]:
    """The chaser's relative position and the target's radius, at times ``t``."""
    path = unchecked.propagate(coast.model, coast.state, t, coast.start)[..., :3]
    return path, length(np.asarray(coast.model.target_state(t))[..., :3])


def _farthest(coast: Coast, t: Array, path: Array, radius: Array) -> tuple[float, float]:
    """The greatest range as a share of the target's radius, and that range in km. Zeros if within the limit."""
    share, time = _least(coast, lambda path, radius: -length(path) / radius, t, path, radius, -LINEAR_RANGE)
    if -share <= LINEAR_RANGE:
        return 0.0, 0.0
    return -share, float(length(_places(coast, np.array(time))[0]))


def _lowest(coast: Coast, t: Array, path: Array, radius: Array) -> float:
    """The least altitude, km. It is rough if it is far above the floor."""
    body = coast.model.target.body

    def altitude(path: Array, radius: Array) -> Array:
        return np.asarray(length(path + radius[..., None] * [1, 0, 0]) - body.radius)

    return _least(coast, altitude, t, path, radius, default_floor(body))[0]


def _least(
    coast: Coast, measure: Callable[[Array, Array], Array], t: Array, path: Array, radius: Array, limit: float
) -> tuple[float, float]:
    """The least value of ``measure(path, radius)`` along a coast, and its time, from samples at ``t``.

    Each dip that could go below ``limit`` between the samples is sampled again, more and more finely.
    """
    values = measure(path, radius)
    best = float(values.min()), float(t[values.argmin()])
    k = np.arange(len(t))
    before, after = np.maximum(k - 1, 0), np.minimum(k + 1, len(t) - 1)
    # A smooth dip goes less far below its lowest sample than the higher of the two neighbours is above it.
    rise = np.maximum(values[before], values[after]) - values
    dips = (values <= values[before]) & (values <= values[after]) & (values - rise <= min(limit, best[0]))
    early, late = t[before[dips]], t[after[dips]]
    for _ in range(3 if dips.any() else 0):
        times = np.linspace(early, late, 33)
        values = measure(*_places(coast, times))
        best = min(best, (float(values.min()), float(times.flat[values.argmin()])))
        k, dip = values.argmin(axis=0), np.arange(len(early))
        early, late = times[np.maximum(k - 1, 0), dip], times[np.minimum(k + 1, 32), dip]
    return best
