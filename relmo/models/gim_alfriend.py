"""Gim and Alfriend's transition matrix: linear relative motion with J₂, in closed form."""

from __future__ import annotations

from operator import mul

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, Values, blockwise
from relmo._checks import as_finite, frozen
from relmo.frames import offset_from_lvlh, offset_to_lvlh
from relmo.models.base import ClosedForm
from relmo.models.listing import Listing
from relmo.orbits import mean
from relmo.orbits.body import attraction
from relmo.orbits.complex_step import STEP, plain
from relmo.orbits.orbit import Orbit, as_closed


class GimAlfriend(ClosedForm):
    """Linear motion about an ellipse under J₂, to first order in J₂, with no integration.

    It is the derivative of a chain of three maps: mean elements drift, mean becomes osculating,
    and osculating becomes relative. That is equation (8) of Zhang, Wang, Cao and Sun. It works with a mean
    position and velocity in place of mean elements, so circular and equatorial orbits are not singular.

    References
    ----------
    Gim, D.-W., and Alfriend, K. T., "State Transition Matrix of Relative Motion for the Perturbed
    Noncircular Reference Orbit", *Journal of Guidance, Control, and Dynamics* 26(6), 2003, pp. 956–971.
    Known to us only through Zhang and others, below.

    Zhang, G., Wang, D., Cao, X., and Sun, Z., "Tangent Orbital Rendezvous Using Linear Relative Motion with
    J₂ Perturbations", *Mathematical Problems in Engineering* 2013, article 531672, doi:10.1155/2013/531672.
    Equation (8).

    Examples
    --------
    A chaser in a slightly tilted plane does not come back to the target after a day:

    >>> from relmo import GimAlfriend, Orbit
    >>> target = Orbit.circular(altitude=500, inc=0.9)
    >>> x, y, z, *_ = GimAlfriend(target).propagate([0, 0, 0, 0, 0, 0.001], 86_400)
    >>> print(f"{y:.1f} km")
    -0.2 km
    """

    _listings = (
        Listing(
            label="Gim–Alfriend",
            color="TEAL",
            dashes=(6, 1, 1, 1, 1, 1),
            use_when="the orbit is low, and you need better than a few percent, or longer than an orbit or two",
            check_with="TwoBodyJ2",
            eccentricities=(0.1,),
            includes_j2=True,
            time_limit=35,
        ),
    )

    # A cache of `_start` for the last scalar t0: that time, followed by the result.
    _last: tuple[float, Values, Values, Values] | None = None

    def __init__(self, target: Orbit) -> None:
        advice = "Use Linearized(target, j2=True) or TwoBodyJ2, or Dang if J₂ does not matter."
        super().__init__(as_closed(target, "GimAlfriend", advice))
        self._mean = frozen(mean.mean_state(target.state(), target.body))
        self._weight = mean.long_period_weight(self._mean)

    def target_state(self, t: ArrayLike) -> Array:
        """The target's inertial state at times ``t``, shape (..., 6), from its drifting mean elements."""
        body = self.target.body
        return blockwise(
            lambda t: mean.osculating(mean.drift(self._mean.tolist(), plain(t[0]), body), body, self._weight),
            as_finite(t, "t", "s")[..., None],
        )

    def _target_acceleration(self, target: Array, t: Array) -> Array:
        return self.target.body.gravity(target[..., :3])

    def _osculating(self, start: Values, offset: Values, t: Values = None) -> list[Values]:
        """The target's osculating state, plus i `STEP` times the chaser's minus the target's.

        ``start`` is the target's mean state, and ``offset`` the chaser's minus that. Both drift for ``t`` first.
        """
        nudged = [start[k] + 1j * STEP * offset[k] for k in range(6)]
        body = self.target.body
        return mean.osculating(nudged if t is None else mean.drift(nudged, t, body), body, self._weight)

    def _start(self, t0: Values) -> tuple[Values, Values, Values]:
        """The target's mean and osculating states at ``t0``, and the derivative of the first by the second."""
        single, last = isinstance(t0, float), self._last
        if single and last is not None and last[0] == t0:
            return last[1:]
        start = mean.drift(self._mean.tolist(), t0, self.target.body)
        if single:  # six evaluations in Python's own numbers take less time than one in arrays
            nudged = ([*start[:k], complex(start[k], STEP), *start[k + 1 :]] for k in range(6))
            true = np.array([mean.osculating(each, self.target.body, self._weight) for each in nudged]).T
        else:
            true = np.array(self._osculating(start, np.eye(6).reshape(6, 6, *(1,) * np.ndim(t0))))
        # The transposes move the axes of t0, if it has any, to the front for `inv` and back again.
        target, to_mean = true.real[:, 0], np.linalg.inv(true.imag.T / STEP).T
        if single:
            target, to_mean = target.tolist(), to_mean.tolist()
            self._last = t0, start, target, to_mean
        return start, target, to_mean

    def _flow(self, state: Values, t: Values, t0: Values) -> list[Values]:
        body, t, t0 = self.target.body, plain(t), plain(t0)
        start, target, to_mean = self._start(t0)
        state = state.tolist() if state.ndim == 1 else state
        offset = offset_from_lvlh(target, state, attraction(body, target[:3]))
        true = self._osculating(start, [sum(map(mul, row, offset)) for row in to_mean], t - t0)
        target, offset = (
            [+s.real for s in true],
            [s.imag * (1 / STEP) for s in true],
        )  # + makes compact copies
        return offset_to_lvlh(target, offset, attraction(body, target[:3]))
