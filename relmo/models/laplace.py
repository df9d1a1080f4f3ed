"""The Laplace-transform solution of El-Shaboury, Ammar and Yousef."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array
from relmo._checks import as_finite, as_number, as_state, common_shape
from relmo.orbits.slips import check_running_angles


def laplace_solution(e: float, start: ArrayLike, f: ArrayLike) -> Array:
    """Linear motion about an ellipse, from perigee, in the paper's own variables: its (22), (24) and (25).

    For motion in km and s, or from any other anomaly, use `YamanakaAnkersen`.

    Parameters
    ----------
    e : float
        The target's eccentricity, from 0 up to but not including 1.
    start : array_like, shape (..., 6)
        At perigee: x, y and z *divided by the target's radius*, then their derivatives with
        respect to the true anomaly. All six are pure numbers.
    f : array_like
        True anomaly in radians. It keeps counting past 2π.

    Returns
    -------
    ndarray, shape (..., 6)
        The same six variables at ``f``.

    References
    ----------
    El-Shaboury, S. M., Ammar, M. K., and Yousef, W. M., "Analytical Solution of the Relative Orbital Motion
    in Unperturbed Elliptic Orbits Using Laplace Transformation", *International Research Journal of
    Engineering and Technology* 4(1), 2017. Equations (22), (24) and (25).

    Examples
    --------
    >>> import numpy as np
    >>> from relmo import laplace_solution
    >>> x, y, z, *_ = laplace_solution(0.1, [0.1, 0, 0.08, 0, -21 / 110, 0], np.pi / 2)
    >>> print(f"{x:z.4f}, {y:.4f}, {z:.4f}")
    0.0000, -0.1818, 0.0000
    """
    e, start = as_number(e, "e"), as_state(as_finite(start, "start"), "start")
    given, f = f, as_finite(f, "f", "rad")
    check_running_angles(given, f, "f")
    if not 0 <= e < 1:
        raise ValueError(f"laplace_solution needs an ellipse, with 0 ≤ e < 1; got e = {e:g}. Use Dang.")
    common_shape(start=start.shape[:-1], f=f.shape)
    x0, y0, z0, dx0, dy0, dz0 = np.moveaxis(start, -1, 0)
    sin, cos, eta = np.sin(f), np.cos(f), np.sqrt((1 - e) * (1 + e))
    rho = 1 + e * cos
    E = f - 2 * np.arctan(e * sin / (rho + eta))  # the eccentric anomaly, with no jump at apogee

    A1 = -x0 / (2 * (1 + e))
    A2 = ((7 - e) * x0 + 4 * dy0) / (2 * (1 - e) ** 2)
    A3 = e * (A1 - A2)
    B1, B2, B3 = -(1 + e) * A1 + (1 - e) * A2, (1 + e) * A1 + (1 - e) * A2, A1 + A2 - A3 / 2
    growth = 1.5 * A3 * E / eta + dx0 / (1 + e)

    x = B1 - B2 * cos + e * B3 * sin**2 + growth * rho * sin
    y = (
        y0
        + (dy0 + 2 * x0 - 2 * B1) * f
        + 2 * B2 * sin
        - e * B3 * (f - sin * cos)
        - 2 * dx0 / (1 + e) * (1 - cos + e / 2 * sin**2)
        - 1.5 * (A1 - A2) * (f + e * sin - E * rho**2 / eta)
    )
    dx = (B2 + 2 * e * B3 * cos + 1.5 * A3) * sin + growth * (rho * cos - e * sin**2)
    return np.stack([x, y, z0 * cos + dz0 * sin, dx, dy0 + 2 * (x0 - x), dz0 * cos - z0 * sin], axis=-1)
