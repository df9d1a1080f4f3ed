"""Checking that a matrix is a covariance, to the precision in which it was computed."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array
from relmo._checks import as_finite


def correlations(covariance: Array, floor: Array | float = 0.0) -> tuple[Array, Array]:
    """The standard deviations and the correlation matrix. ``floor`` is added to each variance first.

    Position and velocity variances differ by many orders of magnitude, so tolerances apply to the correlations.
    """
    sigma = np.sqrt(np.abs(np.diag(covariance)) + floor)
    unit = np.where(sigma > 0, sigma, 1e-100)
    return sigma, covariance / np.outer(unit, unit)


def as_covariance(value: ArrayLike, name: str, sizes: tuple[int, ...] = (6,)) -> Array:
    covariance = as_finite(value, name, "km²")
    if covariance.shape not in (shapes := [(size, size) for size in sizes]):
        raise ValueError(
            f"{name} must be a covariance of shape {' or '.join(map(str, shapes))}; got shape {covariance.shape}. "
            "For standard deviations sigma, pass np.diag(sigma**2)."
        )
    # Numbers that float32 holds exactly may have been computed in it, whatever their type is now.
    with np.errstate(over="ignore"):
        single = np.array_equal(covariance, covariance.astype(np.float32))
    epsilon = float(np.finfo(np.float32 if single else np.float64).eps)
    # Cancellation in Φ P Φᵀ may cost half the digits, hence the square root. A variance that should be zero
    # carries the rounding error of the largest position or velocity variance, hence the floor.
    tolerance = np.sqrt(epsilon)
    largest = np.abs(np.diag(covariance)).reshape(-1, 3).max(axis=1).repeat(3)
    sigma, correlation = correlations(covariance, floor=4 * epsilon * largest / tolerance)
    lopsided = np.abs(correlation - correlation.T)
    if lopsided.max() > tolerance:
        i, j = np.unravel_index(lopsided.argmax(), covariance.shape)
        raise ValueError(
            f"{name} must be symmetric, but entry [{i}, {j}] is {covariance[i, j]:.9g} and "
            f"[{j}, {i}] is {covariance[j, i]:.9g}."
        )
    variances, axes = np.linalg.eigh((correlation + correlation.T) / 2)
    if variances[0] < -tolerance:
        raise ValueError(
            f"{name} must be positive semi-definite, but it gives some combination of the state a negative "
            "variance. Look for a negative diagonal entry, or a correlation beyond ±1."
        )
    symmetric = (covariance + covariance.T) / 2
    if np.linalg.eigvalsh(correlations(symmetric)[1])[0] > -1e-12:
        return symmetric
    root = sigma[:, None] * axes * np.sqrt(np.maximum(variances, 0))  # drop what rounding made negative
    return root @ root.T
