"""An object's error as a Gaussian in equinoctial elements, so that a long cloud bends with its orbit."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array
from relmo._checks import as_finite
from relmo.frames.lvlh import in_own_axes
from relmo.orbits.complex_step import STEP
from relmo.orbits.kepler import centre, solve
from relmo.planning.covariance import as_covariance, correlations

_ROUNDING = 1e-3  # the most by which rounding a covariance to four digits changes a correlation


def as_rounded(value: ArrayLike, name: str) -> Array:
    """A covariance of shape (3, 3) or (6, 6). Rounding to four digits may have left it slightly indefinite."""
    covariance = as_finite(value, name, "km²")
    if covariance.shape in ((3, 3), (6, 6)):
        correlation = correlations(covariance)[1]
        symmetric = np.abs(correlation - correlation.T).max() < 1e-8
        if symmetric and np.linalg.eigvalsh(correlation)[0] > -_ROUNDING * (len(covariance) - 1):
            return covariance
    return as_covariance(covariance, name, (3, 6))


def position_root(covariance: Array) -> Array:
    """A square root of the position's covariance, shape (3, 3)."""
    sigma, correlation = correlations(covariance[:3, :3])
    return sigma[:, None] * _square_root(correlation)


def knows_velocity(covariance: Array) -> bool:
    """False if the velocity's error is left out, or given as zeros beside an error of position."""
    return bool(covariance[3:, 3:].any() or not covariance.any())


def _square_root(correlation: Array) -> Array:
    """The symmetric square root, without any variance that rounding made negative."""
    variances, directions = np.linalg.eigh(correlation)
    return directions * np.sqrt(np.maximum(variances, 0)) @ directions.T


def _state_root(covariance: Array, state: Array, mu: float) -> Array:
    """A square root of the whole covariance, shape (6, 6). ``state`` is in the object's own axes too."""
    root = np.zeros((6, 6))
    root[:3, :3] = position_root(covariance)
    if covariance[3:, 3:].any():
        # Mending a rounded matrix must not disturb the position's block, where a thin direction decides the answer.
        # So the velocity's rows are turned to suit the root that the position already has.
        sigma, correlation = correlations(covariance)
        mended = _square_root(correlation)
        left, _, right = np.linalg.svd(mended[:3])
        root[3:] = sigma[3:, None] * mended[3:] @ right.T
        root[3:, :3] = root[3:, :3] @ left.T
    else:
        # Take an error along the velocity to mean that the object is early or late on the same orbit.
        early = state[3:] @ root[:3] / (state[3:] @ state[3:])
        root[3] = -mu / state[0] ** 2 * early
    return root


class Clouds:
    """Two objects on ellipses, each with its error.

    The elements are the mean motion n, the eccentricity vector (k, h), the tilt (q, p) and the mean longitude. Each
    object's are measured from its own axes at t = 0, so that no inclination is singular. Its error is six independent
    standard normal numbers, ``z``.
    """

    def __init__(self, states: list[Array], axes: list[Array], covariances: list[Array], mu: float) -> None:
        self.mu, self.axes = mu, np.array(axes)
        own = in_own_axes(np.array(states))
        r, vr, vt = own[:, 0], own[:, 3], own[:, 4]
        a = 1 / (2 / r - (vr * vr + vt * vt) / mu)
        k, h = r * vt * vt / mu - 1, -r * vr * vt / mu
        self.elements = np.array([np.sqrt(mu / a**3), k, h, 0 * r, 0 * r, -centre(k, -h)]).T
        self.period = float(2 * np.pi / self.elements[:, 0].max())
        self.size = float(r.min())
        roots = [_state_root(each, state, mu) for each, state in zip(covariances, own, strict=True)]
        jacobian = _states(self.elements[:, None] + 1j * STEP * np.eye(6), np.zeros(()), mu).imag / STEP
        # Row j of each is the change of the elements for one unit of z[j].
        self.spread = np.linalg.solve(jacobian.swapaxes(1, 2), np.array(roots)).swapaxes(1, 2)

    def relative(self, t: Array, z: Array) -> tuple[Array, Array]:
        """The second's inertial state less the first's, shape (n, 6), and its derivative by z, shape (n, 6, 12).

        ``t`` has shape (n,), and ``z`` (n, 12). Errors so large that an orbit is no ellipse give NaN.
        """
        elements = self.elements[:, None] + z.reshape(-1, 2, 1, 6) @ self.spread
        states = _states(elements + 1j * STEP * self.spread, t[:, None, None], self.mu)
        states = (states.reshape(-1, 2, 12, 3) @ self.axes).reshape(-1, 2, 6, 6)
        states[:, 0] *= -1
        return states[:, :, 0].real.sum(axis=1), states.imag.reshape(-1, 12, 6).swapaxes(1, 2) / STEP


def _states(elements: Array, t: Array, mu: float) -> Array:
    """States from complex elements, shape (..., 6, 6), whose six rows share one real part."""
    n, k, h, q, p, longitude = (elements[..., i] for i in range(6))
    longitude = longitude + n * t
    # Solve Kepler's equation in real numbers. One more Newton step then carries the derivatives.
    e, perigee = np.hypot(k[..., :1].real, h[..., :1].real), np.arctan2(h[..., :1].real, k[..., :1].real)
    e = np.where((e < 1) & (n[..., :1].real > 0), e, np.nan)
    F = perigee + solve(1.0, 1 - e, e, longitude[..., :1].real - perigee)[0]
    cos, sin = np.cos(F), np.sin(F)
    step = (longitude - F + k * sin - h * cos) / (1 - k * cos - h * sin)
    cos, sin = cos - sin * step, sin + cos * step

    a, b = (mu / n**2) ** (1 / 3), 1 / (1 + np.sqrt(1 - k * k - h * h))
    e_sin, e_cos = k * sin - h * cos, k * cos + h * sin
    rate = n * a / (1 - e_cos)
    x, y = a * (cos - k + h * b * e_sin), a * (sin - h - k * b * e_sin)
    vx, vy = rate * (h * b * e_cos - sin), rate * (cos - k * b * e_cos)
    scale = 2 / (1 + p * p + q * q)
    lift, lift_rate = scale * (q * y - p * x), scale * (q * vy - p * vx)
    return np.stack(
        [x + p * lift, y - q * lift, lift, vx + p * lift_rate, vy - q * lift_rate, lift_rate], axis=-1
    )
