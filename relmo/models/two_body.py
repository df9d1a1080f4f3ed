"""Exact relative motion under point-mass gravity."""

import numpy as np

from relmo._arrays import Array, Values, blockwise, difference, length
from relmo._checks import as_state
from relmo.frames import offset_to_lvlh
from relmo.models import unchecked
from relmo.models.base import LinearModel, Model, Traits, warn_of_speed
from relmo.models.dang import Dang
from relmo.models.listing import Listing
from relmo.orbits.body import check_inertial
from relmo.orbits.kepler import advance


class ExactModel(Model):
    """A model that follows the chaser's own orbit, and so holds at any separation."""

    @property
    def _traits(self) -> Traits:
        return Traits(exact=True)

    def _check_start(self, state: Array, target: Array) -> None:
        target = as_state(target, "target_state")  # a user's subclass may have supplied it
        chaser = unchecked.from_lvlh(target, state)
        if np.any(length(chaser[..., :3]) <= 1e-12 * self.target.rp):
            raise ValueError("state puts the chaser at the body's centre. It is measured from the target.")
        escape = np.sqrt(2 * self.target.body.mu / length(chaser[..., :3]))
        if np.any(length(chaser[..., 3:]) > 2 * np.maximum(escape, length(target[..., 3:]))):
            warn_of_speed(state)
        else:
            check_inertial(self.target.body, chaser, "The chaser")


class TwoBody(ExactModel):
    """Each spacecraft follows its own conic, and the difference is taken. Nothing is linearized.

    References
    ----------
    Curtis, H. D., *Orbital Mechanics for Engineering Students*, 3rd ed., Butterworth-Heinemann, 2014,
    chapter 7. Equations (7.1)–(7.8) and (7.12) give the frame and the relative state.

    Examples
    --------
    The push in Curtis's Fig. 7.8, one orbit later:

    >>> from relmo import CURTIS_EARTH, Orbit, TwoBody
    >>> target = Orbit.circular(radius=6678, body=CURTIS_EARTH)
    >>> x, y, *_ = TwoBody(target).propagate([0, 0, 0, 0, -0.01, 0], target.period)
    >>> print(f"{x:.3f} km, {y:.3f} km")
    -1.972 km, 162.074 km
    """

    _listings = (
        Listing(
            label="exact",
            color="INK",
            use_when="the chaser is far away, and one transfer is all that you need",
            check_with="TwoBodyJ2",
        ),
    )

    @property
    def _traits(self) -> Traits:
        # A subclass may change the motion, so it does not inherit the claim to be Keplerian.
        return Traits(exact=True, keplerian=type(self) is TwoBody)

    def _linearized(self) -> LinearModel:
        return Dang(self.target)

    def _propagate(self, state: Array, t: Array, t0: Array) -> Array:
        mu = self.target.body.mu

        def formula(target: Values, chaser: Values, elapsed: Values) -> list[Values]:
            target, chaser = advance(target, elapsed[0], mu), advance(chaser, elapsed[0], mu)
            return offset_to_lvlh(target, difference(chaser, target))

        target = self.target_state(t0)
        chaser = unchecked.from_lvlh(target, state)
        return blockwise(formula, target, chaser, np.asarray(t - t0)[..., None])
