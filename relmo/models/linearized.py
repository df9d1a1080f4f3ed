"""The linear equations of relative motion, integrated numerically."""

import numpy as np

from relmo._arrays import Array
from relmo.models.base import LinearModel
from relmo.models.integration import integrate, limit_integration, state_scale


class Linearized(LinearModel):
    """Curtis's linear equations (7.34), integrated along the target's orbit, which may be any conic.

    Examples
    --------
    Curtis's Example 7.3, after five periods:

    >>> from relmo import CURTIS_EARTH, Linearized, Orbit
    >>> target = Orbit.from_elements(rp=6678, e=0.1, body=CURTIS_EARTH)
    >>> start = [-1, 0, 0, 0, 2 * target.mean_motion, 0]
    >>> x, y, *_ = Linearized(target).propagate(start, 5 * target.period)
    >>> print(f"{x:.3f} km, {y:.3f} km")
    -1.000 km, 39.751 km
    """

    def _rates(self, _: float, values: Array) -> Array:
        """The rates of the target's inertial state (six values) and of the matrix (36 more)."""
        mu, h = self.target.body.mu, self.target.h
        r, v, phi = values[:3], values[3:6], values[6:].reshape(6, 6)
        r2 = r @ r
        tide = mu / r2**1.5
        turn = h / r2
        turn_rate = -2 * (r @ v) / r2 * turn
        acceleration = np.array(
            [
                [2 * tide + turn**2, turn_rate, 0, 0, 2 * turn, 0],
                [-turn_rate, turn**2 - tide, 0, -2 * turn, 0, 0],
                [0, 0, -tide, 0, 0, 0],
            ]
        )
        return np.concatenate([v, -tide * r, phi[3:].ravel(), (acceleration @ phi).ravel()])

    def _stm(self, t: Array, t0: Array) -> Array:
        t, t0 = np.broadcast_arrays(t, t0)
        limit_integration(self.target, t - t0)
        unit = state_scale(self.target)
        scale = np.concatenate([self.target.rp * unit, np.outer(unit, 1 / unit).ravel()])
        phi = np.empty((*t.shape, 6, 6))
        for epoch in np.unique(t0):
            start = np.concatenate([self.target_state(epoch), np.eye(6).ravel()])
            values = integrate(self._rates, start, scale, epoch, t[t0 == epoch])
            phi[t0 == epoch] = values[:, 6:].reshape(-1, 6, 6)
        return phi
