"""The change of variables that every solution of the Tschauner–Hempel equations shares.

The true anomaly f replaces time, and positions are multiplied by rho = 1 + e cos f. With primes
for d/df, the linear equations about any conic are then

    x'' = 3x/rho + 2y'        y'' = -2x'        z'' = -z

References
----------
Tschauner, J., and Hempel, P., "Rendez-vous with a Target in an Elliptical Orbit", *Astronautica Acta*
11(2), 1965, pp. 104–109. Known to us only as others cite it.

Yamanaka, K., and Ankersen, F., "New State Transition Matrix for Relative Motion on an Arbitrary Elliptical
Orbit", *Journal of Guidance, Control, and Dynamics* 25(1), 2002, pp. 60–66, doi:10.2514/2.4875.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, Values
from relmo._checks import as_finite, as_state, common_shape
from relmo.models.base import ClosedForm
from relmo.orbits import kepler
from relmo.orbits.orbit import Orbit, as_closed


class Place(NamedTuple):
    """The target's place on its conic: cos f, sin f, rho, and ``tau``, the integral of df/rho² from periapsis."""

    cos: Values
    sin: Values
    rho: Values
    tau: Values


class TschaunerHempel(ClosedForm):
    """A closed form in the scaled variables. A subclass supplies the motion in the orbit's plane."""

    def __init__(self, target: Orbit) -> None:
        super().__init__(target)
        self._rate = target.h / target.p**2  # d(tau)/dt, which is constant
        self._tau_at_epoch = kepler.time_from_periapsis(
            target.e, math.remainder(target.true_anomaly, math.tau)
        )

    @abstractmethod
    def _in_plane(
        self, scaled: Sequence[Values], start: Place, end: Place, elapsed: Values
    ) -> Sequence[Values]:
        """(x, y, x', y') at ``end`` from those at ``start``. ``elapsed`` is the integral of df/rho² between."""

    def _flow(self, state: Values, t: Values, t0: Values) -> list[Values]:
        e, rate = self.target.e, self._rate
        tau0, elapsed = self._tau_at_epoch + rate * t0, rate * (t - t0)
        if e < 1:  # count from the periapsis nearest the start, so that no large term has to cancel
            period = rate * self.target.period
            tau0 = tau0 - period * np.rint(tau0 / period)
        start, end = (Place(*kepler.anomaly(e, tau)[:3], tau) for tau in (tau0, tau0 + elapsed))

        # Change to the scaled variables, solve there, and change back.
        x, y, z = (start.rho * r for r in state[:3])
        dx, dy, dz = (
            v / (rate * start.rho) - e * start.sin * r for r, v in zip(state[:3], state[3:], strict=True)
        )

        x, y, dx, dy = self._in_plane((x, y, dx, dy), start, end, elapsed)
        a, b = z * start.cos - dz * start.sin, z * start.sin + dz * start.cos
        z, dz = a * end.cos + b * end.sin, b * end.cos - a * end.sin

        climb, turn = (rate * e) * end.sin, rate * end.rho
        return [r / end.rho for r in (x, y, z)] + [
            climb * r + turn * dr for r, dr in ((x, dx), (y, dy), (z, dz))
        ]


def no_drift_state(target: Orbit, state: ArrayLike, t0: ArrayLike = 0.0) -> Array:
    """The same relative state, with the along-track velocity that makes its motion repeat.

    That velocity gives the chaser the target's orbital energy, to first order. At perigee it is
    the condition of El-Shaboury, Ammar and Yousef, and on a circle it is vy = −2 n x.

    Parameters
    ----------
    target : Orbit
        A circle or an ellipse, at any anomaly.
    state : array_like, shape (..., 6)
        Relative state at ``t0``, km and km/s. Its ``vy`` is ignored.
    t0 : array_like
        Seconds from the target's epoch.

    Returns
    -------
    ndarray, shape (..., 6)

    References
    ----------
    El-Shaboury, S. M., Ammar, M. K., and Yousef, W. M., "Analytical Solution of the Relative Orbital Motion
    in Unperturbed Elliptic Orbits Using Laplace Transformation", *International Research Journal of
    Engineering and Technology* 4(1), 2017.

    Examples
    --------
    >>> from relmo import Orbit, YamanakaAnkersen, no_drift_state
    >>> target = Orbit.from_elements(rp=7000, e=0.3, true_anomaly=1)
    >>> start = no_drift_state(target, [1, 2, 0, 0, 0, 0])
    >>> x, y, *_ = YamanakaAnkersen(target).propagate(start, 10 * target.period)
    >>> print(f"{x:.6f} km, {y:.6f} km")
    1.000000 km, 2.000000 km
    """
    target = as_closed(target, "no_drift_state", "Motion can repeat only on a closed orbit.")
    state, t0 = as_state(state), as_finite(t0, "t0", "s")
    result = np.array(np.broadcast_to(state, (*common_shape(state=state.shape[:-1], t0=t0.shape), 6)))
    x, y, _, vx, _, _ = np.moveaxis(state, -1, 0)
    e, rate = target.e, target.h / target.p**2
    _, sin, rho, _ = kepler.anomaly(e, kepler.time_from_periapsis(e, target.true_anomaly) + rate * t0)
    omega = rate * rho**2
    result[..., 4] = -omega * (1 + 1 / rho) * x - e * sin / rho * (vx - omega * y)
    return result
