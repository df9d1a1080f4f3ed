"""Exact relative motion with J₂, by numerical integration."""

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, blockwise
from relmo.frames import offset_from_lvlh, offset_to_lvlh
from relmo.models.integration import integrate, limit_integration, state_scale
from relmo.models.j2_track import target_with_j2
from relmo.models.two_body import ExactModel
from relmo.orbits.body import Body, attraction
from relmo.orbits.orbit import Orbit

_TOGETHER = 1000  # chasers in one integration. They share its steps, so their differences are smooth.


class TwoBodyJ2(ExactModel):
    """Both spacecraft under the body's gravity with J₂. Nothing is linearized or averaged.

    The target starts from ``target.state(0)``. Velocities are as seen from its frame, which J₂ rolls.

    Examples
    --------
    In a day, the bulge turns the plane of a low orbit by several degrees:

    >>> import numpy as np
    >>> from relmo import Orbit, TwoBodyJ2
    >>> station = Orbit.circular(altitude=400, inc=np.radians(51.6))
    >>> later = Orbit.from_state(TwoBodyJ2(station).target_state(86_400))
    >>> print(f"{np.degrees(later.raan) - 360:.1f}°")
    -5.0°
    """

    def target_state(self, t: ArrayLike) -> Array:
        """The target's inertial state at times ``t``, shape (..., 6), integrated with J₂."""
        return target_with_j2(self.target, t)

    def _propagate(self, state: Array, t: Array, t0: Array) -> Array:
        limit_integration(self.target, t - t0)
        body, starts = self.target.body, state.reshape(-1, 6)
        which, t, t0 = np.broadcast_arrays(np.arange(len(starts)).reshape(state.shape[:-1]), t, t0)
        result = np.empty((*t.shape, 6))
        epochs = np.unique(t0)
        for epoch, target in zip(epochs, self.target_state(epochs), strict=True):
            for batch in np.unique(which[t0 == epoch] // _TOGETHER):
                wanted = (t0 == epoch) & (which // _TOGETHER == batch)
                chasers, column = np.unique(which[wanted], return_inverse=True)
                times, row = np.unique(t[wanted], return_inverse=True)
                offsets = np.transpose(
                    offset_from_lvlh(target, starts[chasers].T, attraction(body, target[:3]))
                )
                flown = _fly(self.target, np.vstack([target, offsets]), epoch, times)
                result[wanted] = blockwise(
                    lambda a, offset: offset_to_lvlh(a, offset, attraction(body, a[:3])),
                    flown[row, 0],
                    flown[row, column + 1],
                )
        return result


def _fly(target: Orbit, start: Array, t0: float, t: Array) -> Array:
    """Integrate rows of states: the target's, then each chaser's minus the target's."""
    sizes = np.append(target.rp, np.full(len(start) - 1, target.rp / 50))
    scale = np.outer(state_scale(target), sizes).ravel()
    flown = integrate(lambda _, values: _rates(target.body, values), start.T.ravel(), scale, t0, t)
    return flown.reshape(len(t), 6, len(start)).swapaxes(1, 2)


def _rates(body: Body, values: Array) -> Array:
    offsets, velocities = values.reshape(2, 3, -1)
    positions = offsets.copy()
    positions[:, 1:] += offsets[:, :1]
    pull = np.array(attraction(body, positions))
    pull[:, 1:] -= pull[:, :1]
    return np.concatenate([velocities, pull], axis=None)
