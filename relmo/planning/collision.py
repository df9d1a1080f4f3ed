"""The probability of collision in a short encounter, during which both paths are nearly straight lines."""

import math

import numpy as np
from numpy.polynomial.legendre import leggauss
from numpy.typing import ArrayLike

from relmo._arrays import Array, length
from relmo._checks import as_one_state, as_positive, warn
from relmo.frames.lvlh import FASTEST
from relmo.planning.covariance import as_covariance, correlations

_NODES, _WEIGHTS = leggauss(24)
_LONGEST = 0.1  # radians that the orbit may turn during the encounter (±5σ), before the paths count as curved


def collision_probability(
    state1: ArrayLike, covariance1: ArrayLike, state2: ArrayLike, covariance2: ArrayLike, radius: float
) -> float:
    """The probability of a collision in a short encounter. It is for learning, and not for operating a spacecraft.

    The two errors of position are taken to be Gaussian, independent and steady through the encounter. Their sum
    is projected on the plane across the relative velocity, and integrated over a disc round one object.

    Parameters
    ----------
    state1, state2 : array_like, shape (6,)
        Inertial states at one time near the closest approach, km and km/s.
    covariance1, covariance2 : array_like, shape (3, 3) or (6, 6)
        Each in its *own* object's radial, along-track and cross-track axes, km². Only the position's is used.
    radius : float
        The sum of the two objects' radii, km.

    Warns
    -----
    InputWarning
        If the encounter is so slow that the orbits turn by more than about 6° during it. The value can then
        be far too small. No warning is no guarantee: an error of tens of kilometres along-track bends with the
        orbit, which this ignores too.

    References
    ----------
    J. L. Foster and H. S. Estes, "A Parametric Analysis of Orbital Debris Collision Probability and Maneuver
    Rate for Space Vehicles", NASA report JSC-25898, 1992, for the integral over the encounter plane.

    S. Alfano, "A Numerical Implementation of Spherical Object Collision Probability", *Journal of the
    Astronautical Sciences* 53(1), 103–109, 2005, for its reduction to one dimension. Both are known to us only
    as others cite them.

    Examples
    --------
    >>> import numpy as np
    >>> from relmo import collision_probability
    >>> east, north = [7000, 0, 0, 0, 7.5, 0], [7000.1, 0, 0, 0, 0, 7.5]
    >>> spread = np.diag([0.05, 0.3, 0.05]) ** 2
    >>> print(f"{collision_probability(east, spread, north, spread, 0.01):.2e}")
    8.57e-04
    """
    states = as_one_state(state1, "state1"), as_one_state(state2, "state2")
    radius, roots = as_positive(radius, "radius", "km"), []
    for k, (state, given) in enumerate(zip(states, (covariance1, covariance2), strict=True), 1):
        r, h = state[:3], np.cross(state[:3], state[3:])
        if length(h) <= 1e-14 * length(r) * length(state[3:]):
            raise ValueError(f"state{k} has no angular momentum, so it has no axes. Pass its inertial state.")
        axes = np.array([r, np.cross(h, r), h])
        axes /= length(axes)[:, None]
        sigma, correlation = correlations(as_covariance(given, f"covariance{k}", (3, 6))[:3, :3])
        variances, directions = np.linalg.eigh(correlation)
        roots.append(axes.T @ (sigma[:, None] * directions * np.sqrt(np.maximum(variances, 0))))
    # A square root of the combined covariance. Its SVD keeps the digits of a very small standard deviation,
    # half of which would be lost in the eigenvalues of the covariance itself.
    root = np.hstack(roots)
    combined = root @ root.T

    offset, velocity = np.split(states[1] - states[0], 2)
    speed = length(velocity)
    if speed <= 1e-14 * length(states[0][3:]):
        raise ValueError(
            "The two objects have no relative speed, so there is no encounter plane. For spacecraft that fly "
            "together, use monte_carlo."
        )
    plane = np.linalg.svd(velocity[None])[2][1:]
    turn, sigma, _ = np.linalg.svd(plane @ root)
    if not combined.any():
        raise ValueError(
            "Both covariances are zero, so there is no probability to compute. Compare the miss distance with "
            "the radius."
        )
    # Put the narrow axis first. A singular covariance gets the width of rounding error, so nothing divides by zero.
    turn, sigma = turn[:, ::-1], np.maximum(sigma[::-1], 1e-15 * np.linalg.norm(root))
    _check(states, offset, velocity, combined, plane.T @ turn / sigma, radius)
    return _over_disc(np.abs(turn.T @ plane @ offset) / radius, sigma / radius)


def _check(
    states: tuple[Array, Array], offset: Array, velocity: Array, combined: Array, whiten: Array, radius: float
) -> None:
    """Warn of values that seem to be in metres, and of an encounter too slow for the short-encounter formula.

    ``whiten``, shape (3, 2), converts an offset to standard deviations along the encounter plane's principal axes.
    """
    r, v = np.split(states[0], 2)
    fastest, name = max((length(v), "state1"), (length(states[1][3:]), "state2"))
    if fastest > FASTEST:
        warn(f"{name} moves at {fastest:g} km/s, which looks like metres per second. Divide by 1000.")
    elif radius > 0.5:
        warn(f"radius = {radius:g} km is far larger than any spacecraft. If it is in metres, divide by 1000.")
    # The encounter's duration comes from the position error along the relative velocity. That error is
    # correlated with the error in the encounter plane, so `spread` is its conditional standard deviation.
    speed = length(velocity)
    along = velocity / speed
    link = along @ combined @ whiten
    spread = math.sqrt(max(along @ combined @ along - link @ link, 0))
    slant = min(length(whiten @ link), math.sqrt(np.trace(combined)) / radius)  # km along for each km across
    lasts = 2 * (5 * spread + radius * (1 + slant)) / speed
    rate, away = length(v) / length(r), abs(offset @ along) / speed
    if lasts * rate > _LONGEST:
        warn(
            f"At {speed * 1000:.3g} m/s this encounter lasts about {lasts:,.0f} s, in which the orbit turns through "
            f"{math.degrees(lasts * rate):.2g}°. That is too slow for the short-encounter formula: use Monte Carlo."
        )
    elif away * rate > _LONGEST / 10:
        warn(f"These states are {away:,.0f} s from the closest approach. Propagate both to it first.")


def _over_disc(centre: Array, sigma: Array) -> float:
    """A Gaussian's integral over the unit disc, with its narrow axis first.

    Along each chord parallel to the wide axis, the integral is a difference of normal distribution functions.
    The remaining integrand, along the narrow axis, is log-concave and so has one peak. Successively finer grids
    find the interval in which it is not negligible, and Gauss-Legendre quadrature integrates it there. Working
    in logarithms keeps the digits of a tiny probability.
    """
    from scipy.special import log_ndtr

    def log_density(x: Array, half_chord: Array) -> Array:
        near, far = (half_chord - centre[1]) / sigma[1], (-half_chord - centre[1]) / sigma[1]
        middle, width = centre[1] / sigma[1], half_chord / sigma[1]
        with np.errstate(divide="ignore", invalid="ignore"):
            wide = log_ndtr(near) + np.log(-np.expm1(log_ndtr(far) - log_ndtr(near)))
            # For a chord so short that the difference above would cancel:
            narrow = np.log(width * math.sqrt(2 / math.pi)) - middle**2 / 2
        return np.where(width * (1 + middle) < 1e-4, narrow, wide) - x * x / 2

    # x counts standard deviations from the centre of the Gaussian. Beyond 40 the density underflows.
    left, right = (-1 - centre[0]) / sigma[0], (1 - centre[0]) / sigma[0]

    def at(x: Array) -> Array:
        return log_density(x, sigma[0] * np.sqrt(np.maximum((x - left) * (right - x), 0)))

    low, high = max(left, -40), min(right, 40)
    if low >= high:
        return 0.0
    for _ in range(6):
        x = np.linspace(low, high, 65)
        values = at(x)
        if not values.max() > -800:
            return 0.0
        kept = np.flatnonzero(values > values.max() - 30)
        low, high = x[max(kept[0] - 1, 0)], x[min(kept[-1] + 1, 64)]
        if len(kept) > 32:
            break

    # The integrand changes fastest where the chord's end passes through the Gaussian, so split the interval there.
    # A sine substitution clusters the nodes at the ends of each piece, for the square-root behaviour at the rim.
    chords = np.clip(centre[1] + sigma[1] * np.array([-8, -4, -2, 0, 2, 4, 8]), 0, 1)
    crossings = (np.outer([-1, 1], np.sqrt(1 - chords**2)).ravel() - centre[0]) / sigma[0]
    edges = np.union1d(np.linspace(low, high, 9), np.clip(crossings, low, high))
    widths, angle = np.diff(edges)[:, None], np.pi / 2 * _NODES
    values = at(edges[:-1, None] + widths * (1 + np.sin(angle)) / 2)
    total = np.sum(np.exp(values - values.max()) * widths * np.cos(angle) * _WEIGHTS) * np.pi / 4
    return min(math.exp(values.max()) * float(total) / math.sqrt(2 * math.pi), 1.0)
