"""A straight pass through a Gaussian cloud: its encounter plane, its duration and the short-encounter formula."""

import math

import numpy as np
from numpy.polynomial.legendre import leggauss

from relmo._arrays import Array, length

_NODES, _WEIGHTS = leggauss(24)


class Encounter:
    """The second object's offset and velocity from the first, and the error of that offset, in inertial axes.

    ``root``, shape (3, k), is a square root of the offset's covariance. Its SVD keeps the digits of a very small
    standard deviation, half of which would be lost in the eigenvalues of the covariance itself.
    """

    def __init__(self, offset: Array, velocity: Array, root: Array, radius: float) -> None:
        self.offset, self.root, self.radius = offset, root, radius
        self.speed = float(length(velocity))
        self.along = velocity / self.speed
        plane = np.linalg.svd(velocity[None])[2][1:]
        turn, sigma, _ = np.linalg.svd(plane @ root)
        # Put the narrow axis first. A singular covariance gets the width of rounding error, to divide by.
        self.plane = turn[:, ::-1].T @ plane
        self.sigma = np.maximum(sigma[::-1], 1e-15 * np.linalg.norm(root))
        self.miss = self.plane @ offset

    def probability(self) -> float:
        return _over_disc(np.abs(self.miss) / self.radius, self.sigma / self.radius)

    def duration(self) -> float:
        """The seconds within which a collision would come, to five standard deviations either way."""
        # That depends on the position error along the relative velocity. It is correlated with the error in the
        # encounter plane, so `spread` is its conditional standard deviation.
        whiten, combined = self.plane.T / self.sigma, self.root @ self.root.T
        link = self.along @ combined @ whiten
        spread = math.sqrt(max(self.along @ combined @ self.along - link @ link, 0))
        # The error along the relative velocity that goes with each km across it.
        slant = min(length(whiten @ link), math.sqrt(np.trace(combined)) / self.radius)
        return float(2 * (5 * spread + self.radius * (1 + slant)) / self.speed)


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
