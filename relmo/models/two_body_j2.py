"""Exact relative motion with J₂, by numerical integration."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, blockwise
from relmo.frames import offset_from_lvlh, offset_to_lvlh
from relmo.models.base import Traits
from relmo.models.forces import Gravity
from relmo.models.integration import integrate, limit_integration, state_scale
from relmo.models.listing import Listing
from relmo.models.track import track
from relmo.models.two_body import ExactModel
from relmo.orbits.orbit import Orbit

# The most chasers in one integration. They share its time steps, so finite differences between them are smooth.
_TOGETHER = 1000


class IntegratedModel(ExactModel):
    """A model whose forces are integrated numerically. By default they are the body's gravity, with J₂."""

    @cached_property
    def _forces(self) -> Gravity:
        return Gravity(self.target.body)

    @property
    def _traits(self) -> Traits:
        return Traits(exact=True, stops_at_ground=self._forces.stops_at_ground)

    def target_state(self, t: ArrayLike) -> Array:
        """The target's inertial state at times ``t``, shape (..., 6), integrated under this model's forces."""
        return track(self.target, self._forces, t)

    def _target_acceleration(self, target: Array, t: Array) -> Array:
        return blockwise(self._forces.on_target, target, result=(3,))

    def _propagate(self, state: Array, t: Array, t0: Array) -> Array:
        limit_integration(self.target, t - t0)
        forces, starts = self._forces, state.reshape(-1, 6)
        which, t, t0 = np.broadcast_arrays(np.arange(len(starts)).reshape(state.shape[:-1]), t, t0)
        result = np.empty((*t.shape, 6))
        if forces.stops_at_ground:
            # Integrate the target alone first, so that if it decays, the error names it and not the chaser.
            self.target_state([t.min(), t.max()])
        epochs = np.unique(t0)
        for epoch, target in zip(epochs, self.target_state(epochs), strict=True):
            for batch in np.unique(which[t0 == epoch] // _TOGETHER):
                wanted = (t0 == epoch) & (which // _TOGETHER == batch)
                chasers, column = np.unique(which[wanted], return_inverse=True)
                times, row = np.unique(t[wanted], return_inverse=True)
                offsets = np.transpose(offset_from_lvlh(target, starts[chasers].T, forces.on_target(target)))
                flown = _fly(self.target, forces, np.vstack([target, offsets]), epoch, times)
                result[wanted] = blockwise(
                    lambda a, offset: offset_to_lvlh(a, offset, forces.on_target(a)),
                    flown[row, 0],
                    flown[row, column + 1],
                )
        return result


class TwoBodyJ2(IntegratedModel):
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

    _listings = (
        Listing(
            label="exact with J₂",
            color="PURPLE",
            use_when="the chaser is far away, and J₂ matters too",
            includes_j2=True,
        ),
    )


def target_with_j2(target: Orbit, t: ArrayLike) -> Array:
    """Release 0.1's name for ``TwoBodyJ2(target).target_state(t)``."""
    return TwoBodyJ2(target).target_state(t)


def _fly(target: Orbit, forces: Gravity, start: Array, t0: float, t: Array) -> Array:
    """Integrate the target and its chasers together, to shape (times, rows, 6).

    The first row of ``start`` is the target's inertial state. Each other row is a chaser's inertial state
    minus the target's, so that the integrator controls the error of the separation itself.
    """

    def whole(values: Array) -> Array:
        states = values.reshape(6, -1).copy()
        states[:, 1:] += states[:, :1]
        return states

    def rates(_: float, values: Array) -> Array:
        pull = np.array(forces.on_all(whole(values)))
        pull[:, 1:] -= pull[:, :1]
        return np.concatenate([values[len(values) // 2 :], pull], axis=None)

    def clearance(_: float, values: Array) -> float:
        return float(forces.clearance(whole(values)[:, 1:]).min())

    sizes = np.append(target.rp, np.full(len(start) - 1, target.rp / 50))
    scale = np.outer(state_scale(target), sizes).ravel()
    flown = integrate(rates, start.T.ravel(), scale, t0, t, clearance if forces.stops_at_ground else None)
    return flown.reshape(len(t), 6, len(start)).swapaxes(1, 2)
