"""The probability of collision between two clouds that bend with their orbits.

Each cloud is linearized where a collision is most probable, and the short-encounter formula is applied there. The
rate of collisions is then followed through the encounter, which corrects for a pass that is slow or that comes twice.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from relmo._arrays import Array, length
from relmo.planning.clouds import Clouds
from relmo.planning.encounter import Encounter

_FARTHEST = 40.0  # standard deviations, beyond which a density underflows
_NOTHING = -1e30  # the logarithm of a rate that could not be computed


class Curved(NamedTuple):
    probability: float
    doubt: str = ""  # why it cannot be trusted, as a clause


class _Meetings(NamedTuple):
    """The most probable errors that bring the objects together at each of several times."""

    t: Array
    z: Array
    log_rate: Array  # of collisions, per second
    settled: NDArray[np.bool_]


def curved_probability(clouds: Clouds, radius: float, *, quick: bool = False) -> Curved:
    """With ``quick``, the rate is not followed through a pass that is plainly brief."""
    with np.errstate(all="ignore"):
        t, z, width, settled = _most_probable(clouds, radius)
        turn = 2 * math.pi / clouds.period
        if quick and settled:
            encounter = _linearized(clouds, t, z, radius)
            orbital_speed = (clouds.mu * turn) ** (1 / 3)
            if encounter.speed > 0.03 * orbital_speed and width * turn < 1e-3:
                return Curved(encounter.probability())
        start, end = _segment(clouds)
        times, reach = np.linspace(start, end, 33), 0.0
        if settled:
            near = (
                t + width * np.r_[np.linspace(-5, 5, 21), np.outer([-1, 1], 7 * 2.0 ** np.arange(6)).ravel()]
            )
            times = np.union1d(times, near[(near > start) & (near < end)])
            reach = 7 * width
        guess = np.outer(np.abs(times - t) <= reach, z)
        return _from_rates(clouds, _follow(clouds, times, guess, radius), radius)


def _blurred(jacobian: Array, radius: float) -> Array:
    """The offset's covariance, with the hard body counted as one more Gaussian of the same variance as its disc."""
    position = jacobian[..., :3, :]
    covariance = position @ position.swapaxes(-1, -2)
    floor = 1e-14 * np.einsum("...ii", covariance)[..., None, None]
    return covariance + (radius**2 / 4 + floor) * np.eye(3)


def _within_reach(z: Array) -> Array:
    return z / np.maximum(length(z) / _FARTHEST, 1)[..., None]


def _most_probable(clouds: Clouds, radius: float) -> tuple[float, Array, float, bool]:
    """By the Gauss-Newton method: the collision's time, its errors, that time's deviation, and whether it settled."""
    t, z = 0.0, np.zeros(12)
    for _ in range(8):
        (state,), (jacobian,) = clouds.relative(np.array([t]), z[None])
        if not np.isfinite(jacobian).all():
            break
        offset, velocity = state[:3] - jacobian[:3] @ z, state[3:]
        by_offset, by_velocity = np.linalg.solve(_blurred(jacobian, radius), np.array([offset, velocity]).T).T
        width = (velocity @ by_velocity) ** -0.5
        step = -(velocity @ by_offset) * width**2
        t, z, before = t + step, _within_reach(-(by_offset + by_velocity * step) @ jacobian[:3]), z
        if not abs(t) < clouds.period / 4:
            break
        if length(z - before) < 0.02 and abs(step) < 0.1 * width:
            return t, z, width, True
    return 0.0, np.zeros(12), math.inf, False


def _linearized(clouds: Clouds, t: float, z: Array, radius: float) -> Encounter:
    """The straight pass that matches the curved one at this time and these errors."""
    (state,), (jacobian,) = clouds.relative(np.array([t]), z[None])
    return Encounter(state[:3] - jacobian[:3] @ z, state[3:], jacobian[:3], radius)


def _segment(clouds: Clouds) -> tuple[float, float]:
    """This encounter's span: from one greatest separation to the next, and at most half an orbit either way."""
    times = np.linspace(-0.5, 0.5, 41) * clouds.period
    apart = length(clouds.relative(times, np.zeros((len(times), 12)))[0][:, :3])
    farthest = times[1:-1][(apart[1:-1] > apart[:-2]) & (apart[1:-1] >= apart[2:])]
    return max(farthest[farthest < 0], default=times[0]), min(farthest[farthest > 0], default=times[-1])


def _meet(clouds: Clouds, t: Array, z: Array, radius: float) -> _Meetings:
    """Find the meeting at each time, starting from the errors ``z``."""
    z, log_rate, moving = z.copy(), np.full(len(t), _NOTHING), np.ones(len(t), bool)
    for _ in range(12):
        before = z[moving]
        state, jacobian = clouds.relative(t[moving], before)
        lost = ~np.isfinite(jacobian).all(axis=(1, 2))
        state[lost], jacobian[lost] = 0, 0
        position, velocity = jacobian[:, :3], jacobian[:, 3:]
        offset = state[:, :3] - np.einsum("nij,nj->ni", position, before)
        # An object that must still move far along its orbit will leave the tangent by about `bend`. Blurring the
        # cloud by that much stops the step from fitting its thin directions to a line that is not there.
        bend = length(state[:, :3]) ** 2 / clouds.size
        covariance = _blurred(jacobian, radius) + bend[:, None, None] ** 2 * np.eye(3)
        inverse = np.linalg.inv(covariance)
        gain = position.swapaxes(1, 2) @ inverse
        after = _within_reach(-np.einsum("nji,ni->nj", gain, offset))
        squared = np.einsum("ni,nij,nj->n", offset, inverse, offset)
        # The rate is the density of the offset at zero, times the volume that the disc sweeps in a second. What is
        # still unknown of the velocity, across its own direction, adds to the mean speed.
        unknown = velocity - velocity @ gain @ position
        mean = state[:, 3:] + np.einsum("nij,nj->ni", velocity, after - before)
        along = np.einsum("ni,nij->nj", mean / length(mean)[:, None], unknown)
        speed = np.sqrt(length(mean) ** 2 + np.sum(unknown**2, axis=(1, 2)) - length(along) ** 2)
        density = -(squared + np.linalg.slogdet(2 * np.pi * covariance)[1]) / 2
        log_rate[moving] = np.where(lost, _NOTHING, density + np.log(np.pi * radius**2 * speed))
        z[moving] = after
        hopeless = length(after) > 0.99 * _FARTHEST
        still = (length(after - before) < 0.02 * np.maximum(1, squared / 100)) & (
            hopeless | (bend < 0.02 * radius)
        )
        moving[moving] = ~(lost | still)
        if not moving.any():
            break
    return _Meetings(t, z, np.nan_to_num(log_rate, nan=_NOTHING), ~moving)


def _follow(clouds: Clouds, times: Array, z: Array, radius: float) -> _Meetings:
    """The meetings at these times, and at as many more as it takes to resolve each peak of the rate."""
    found = _meet(clouds, times, z, radius)
    for _ in range(12):
        t, log_rate = found.t, found.log_rate
        rate, change = np.exp(log_rate - log_rate.max()), np.diff(log_rate)
        areas = np.diff(t) * (rate[1:] + rate[:-1]) / 2
        coarse = areas * np.minimum(change**2, 4) > 0.02 * areas.sum()
        # A narrow peak may hide beside any sample that is higher than its neighbours.
        rise, fall = np.r_[0, change], np.r_[-change, 0]
        steep = np.maximum(rise, fall)
        peaks = (rise >= 0) & (fall >= 0) & (steep > 0.5) & (log_rate + 4 * steep > log_rate.max() - 15)
        peaks &= log_rate >= np.sort(log_rate[peaks])[-4:].min(initial=0)
        peaks[[0, -1]] &= (log_rate[[0, -1]] > log_rate.max() - 15) & (log_rate.max() > -745)
        (split,) = np.nonzero(coarse | peaks[1:] | peaks[:-1])
        if not len(split):
            break
        parts = np.arange(1, 6) / 6
        between = t[split, None] + np.diff(t)[split, None] * parts
        guess = found.z[split, None] + np.diff(found.z, axis=0)[split, None] * parts[:, None]
        more = _meet(clouds, between.ravel(), guess.reshape(-1, 12), radius)
        order = np.unique(np.r_[t, more.t], return_index=True)[1]
        found = _Meetings(*(np.concatenate(pair)[order] for pair in zip(found, more, strict=True)))
    return found


def _from_rates(clouds: Clouds, found: _Meetings, radius: float) -> Curved:
    """The short-encounter formula at the rate's peak, scaled by the rate's integral over that of a straight pass."""
    peak = int(found.log_rate.argmax())
    highest = found.log_rate[peak]
    if highest <= _NOTHING:
        return Curved(0.0, "the errors are too large to describe an orbit")
    if highest < -(_FARTHEST**2) / 2:
        return Curved(0.0)
    rate = np.exp(found.log_rate - highest)
    weights = np.convolve(np.diff(found.t), [0.5, 0.5]) * rate
    encounter = _linearized(clouds, found.t[peak], found.z[peak], radius)
    variances = encounter.sigma**2 + radius**2 / 4
    log_straight = np.log(radius**2 / 2) - np.sum(encounter.miss**2 / variances + np.log(variances)) / 2
    log_blurred, straight = highest + np.log(weights.sum()), encounter.probability()
    probability = float(np.exp(np.minimum(np.log(straight) + log_blurred - log_straight, 0)))

    # The correction for the disc's size was found on a straight pass, and the one for the pass with a blurred disc.
    # Their product is good as long as one of them is small.
    for_disc, for_pass = abs(np.log(straight) - log_straight), abs(log_blurred - log_straight)
    turn = 2 * math.pi / clouds.period
    mean = weights @ found.t / weights.sum()
    spread = math.sqrt(weights @ (found.t - mean) ** 2 / weights.sum())
    slow = f"at {encounter.speed * 1000:.3g} m/s the encounter is too slow"
    if weights @ ~found.settled > 0.01 * weights.sum():
        return Curved(probability, "the search for the most probable collision did not settle")
    if rate[[0, -1]].max() > 0.02:
        return Curved(probability, f"{slow} to have a beginning and an end")
    if radius / encounter.speed * turn > 0.02 or (spread * turn > 0.05 and probability > 0.02):
        return Curved(probability, f"{slow} to count each path's collision only once")
    if for_disc > 0.2 and for_pass > 0.1:
        return Curved(
            probability, "the pass is far from straight, and the cloud is thinner than the hard body"
        )
    return Curved(probability)
