"""Gim and Alfriend's transition matrix: linear relative motion with J₂, in closed form."""

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, Values, blockwise, dot
from relmo._checks import as_finite, frozen
from relmo.frames import offset_to_lvlh
from relmo.models.base import ClosedForm
from relmo.orbits import mean
from relmo.orbits.body import attraction
from relmo.orbits.orbit import Orbit

_STEP = 1e-30  # a function of x + i·step·d has step times its derivative along d as its imaginary part


class GimAlfriend(ClosedForm):
    """Linear motion about an ellipse under J₂, to first order in J₂, with no integration.

    It is the derivative of a chain of three maps: mean elements drift, mean becomes osculating,
    and osculating becomes relative. That is equation (8) of Zhang, Wang, Cao and Sun. Mean states
    stand in for their mean elements, so circular and equatorial orbits are no special case.

    Examples
    --------
    A chaser in a slightly tilted plane does not come back to the target after a day:

    >>> from relmo import GimAlfriend, Orbit
    >>> target = Orbit.circular(altitude=500, inc=0.9)
    >>> x, y, z, *_ = GimAlfriend(target).propagate([0, 0, 0, 0, 0, 0.001], 86_400)
    >>> print(f"{y:.1f} km")
    -0.2 km
    """

    _last: tuple[float, list[Values], Array] | None = None  # the last single t0, and its `_start`

    def __init__(self, target: Orbit) -> None:
        super().__init__(target)
        if target.e >= 1:
            raise ValueError(
                f"GimAlfriend needs a closed orbit, and the target has e = {target.e:g}. "
                "Use Linearized(target, j2=True) or TwoBodyJ2, or Dang if J₂ does not matter."
            )
        self._mean = frozen(mean.mean_state(target.state(), target.body))
        self._weight = mean.long_period_weight(self._mean)

    def target_state(self, t: ArrayLike) -> Array:
        """The target's inertial state at times ``t``, shape (..., 6), from its drifting mean elements."""
        body = self.target.body
        return blockwise(
            lambda t: mean.osculating(mean.drift(self._mean, t[0], body), body, self._weight),
            as_finite(t, "t", "s")[..., None],
        )

    def _relative(self, nudged: Values, columns: bool = False) -> list[Values]:
        """The relative state, from the target's mean state with the chaser's offset as its imaginary part.

        With ``columns``, several offsets lie along a first axis, and share one target.
        """
        true = mean.osculating(nudged, self.target.body, self._weight)
        target = [s.real[0] if columns else s.real for s in true]
        offset = [s.imag / _STEP for s in true]
        return offset_to_lvlh(target, offset, attraction(self.target.body, target[:3]))

    def _start(self, t0: Values) -> tuple[list[Values], Array]:
        """The target's mean state at ``t0``, and the matrix from a relative state to an offset from that."""
        single, last = np.ndim(t0) == 0, self._last
        if single and last is not None and last[0] == t0:
            return last[1:]
        start = mean.drift(self._mean, t0, self.target.body)
        units = np.eye(6).reshape(6, 6, *(1,) * np.ndim(t0))
        nudged = [s + unit for s, unit in zip(start, 1j * _STEP * units, strict=True)]
        to_mean = np.linalg.inv(np.array(self._relative(nudged, columns=True)).T).T  # any times stay last
        if single:
            self._last = t0, start, to_mean
        return start, to_mean

    def _flow(self, state: Values, t: Values, t0: Values) -> list[Values]:
        start, to_mean = self._start(t0)
        offset = [dot(row[:3], state[:3]) + dot(row[3:], state[3:]) for row in to_mean]
        nudged = [s + 1j * _STEP * d for s, d in zip(start, offset, strict=True)]
        return self._relative(mean.drift(nudged, t - t0, self.target.body))
