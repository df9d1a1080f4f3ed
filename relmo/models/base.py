"""The interface that every model offers, and all that a planner may assume."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, Values, blockwise, gather, length
from relmo._checks import Frozen, as_finite, as_state, checking, common_shape, frozen, trusted, warn
from relmo.frames import from_lvlh, to_lvlh
from relmo.models.listing import Listing
from relmo.orbits.body import check_inertial, periapsis_margin
from relmo.orbits.orbit import Orbit, as_orbit

LINEAR_RANGE = 0.05  # a linear model warns beyond this fraction of the target's orbital radius
_UNIT_STATES = frozen(np.eye(6)[:, :, None])  # propagating unit state j gives column j of Φ


class Traits(NamedTuple):
    """What a planner may assume about a model's motion. Each default assumes nothing. See `traits`."""

    exact: bool = False  # the chaser follows its own orbit, so distant transfers and altitudes are meaningful
    keplerian: bool = False  # both spacecraft follow conics, so Lambert's problem gives every transfer
    stops_at_ground: bool = False  # a path that reaches the surface raises DecayError
    closed_form: bool = False  # `stm` costs no more for many start times than for one
    off_conic: bool = False  # forces may take a spacecraft far from its osculating conic
    forced: bool = False  # linear, but a chaser at rest on the target drifts off: see `forced_drift`


class Model(Frozen, ABC):
    """A law of relative motion about one target.

    Parameters
    ----------
    target : Orbit
        The target's orbit. All times count from its epoch.
    """

    _listings: ClassVar[tuple[Listing, ...]]  # set by each model that is in `catalog`

    def __init__(self, target: Orbit) -> None:
        self._target = as_orbit(target)

    @property
    def target(self) -> Orbit:
        """The target's orbit."""
        return self._target

    @property
    def _traits(self) -> Traits:
        return Traits()

    def target_state(self, t: ArrayLike) -> Array:
        """The target's inertial state at times ``t`` in s, under this model's forces; shape (..., 6)."""
        return self.target.state(t)

    def relative(self, chaser_state: ArrayLike, t: ArrayLike = 0.0) -> Array:
        """The chaser's relative state, in this model's own turning frame, from its inertial state.

        J₂ and drag pull the target out of its plane, which rolls its frame. Plain `to_lvlh` leaves that out
        of the velocity, and the error grows into a drift. This includes whatever roll the model has.

        Parameters
        ----------
        chaser_state : array_like, shape (..., 6)
            Inertial state at ``t``, km and km/s.
        t : array_like
            Seconds from the target's epoch. It broadcasts with the states, as in `propagate`.

        Returns
        -------
        ndarray, shape (..., 6)
            Ready for ``propagate(state, later, t0=t)``.

        Examples
        --------
        >>> from relmo import Orbit, TwoBodyJ2
        >>> model = TwoBodyJ2(Orbit.circular(radius=6798, inc=0.9, arglat=1.5))
        >>> chaser = Orbit.circular(radius=6798, inc=0.9, arglat=1.499)
        >>> x, y, z, vx, vy, vz = model.relative(chaser.state())
        >>> print(f"y = {y:.1f} km, vz = {vz * 1e6:.0f} mm/s")
        y = -6.8 km, vz = -11 mm/s
        """
        chaser = as_state(chaser_state, "chaser_state")
        target, acceleration = self._frame_at(t, chaser_state=chaser.shape[:-1])
        check_inertial(self.target.body, chaser, "chaser_state")
        with trusted():
            return to_lvlh(target, chaser, acceleration)

    def inertial(self, state: ArrayLike, t: ArrayLike = 0.0) -> Array:
        """The chaser's inertial state, shape (..., 6), from its relative state at ``t``. It undoes `relative`."""
        state = as_state(state)
        target, acceleration = self._frame_at(t, state=state.shape[:-1])
        return from_lvlh(target, state, acceleration)

    def _frame_at(self, t: ArrayLike, **shapes: tuple[int, ...]) -> tuple[Array, Array | None]:
        """The target's state and acceleration at times ``t``, which must broadcast with ``shapes``."""
        t = as_finite(t, "t", "s")
        common_shape(**shapes, t=t.shape)
        target = as_state(self.target_state(t), "target_state")
        return target, self._target_acceleration(target, t)

    def _target_acceleration(self, target: Array, t: Array) -> Array | None:
        """The acceleration that rolls the frame, shape (..., 3), or None if the target keeps to one plane.

        ``target`` is ``target_state(t)``. A model that knows its forces overrides this. For any other with
        its own `target_state`, the velocity is differentiated numerically.
        """
        if getattr(self.target_state, "__func__", None) is Model.target_state:
            return None
        # The difference is one-sided and toward the epoch, so that it stays inside a tabulated path.
        size = 1e-3 * self.target.rp**2 / self.target.h
        step = np.where(t > 2 * size, -size, size)
        near, far = (as_state(self.target_state(t + k * step), "target_state") for k in (1, 2))
        return (4 * near - 3 * target - far)[..., 3:] / (2 * step[..., None])

    def propagate(self, state: ArrayLike, t: ArrayLike, t0: ArrayLike = 0.0) -> Array:
        """Coast from a relative state at ``t0`` to the times ``t``.

        Parameters
        ----------
        state : array_like, shape (..., 6)
            Relative state at ``t0``, km and km/s.
        t : array_like
            Seconds from the target's epoch, in any order, before ``t0`` or after.
        t0 : array_like
            The time of ``state``, in s from that epoch.

        Returns
        -------
        ndarray, shape (..., 6)
            The arguments broadcast: states (4, 1, 6) with times (5,) give (4, 5, 6).
        """
        state, t, t0 = as_state(state), as_finite(t, "t", "s"), as_finite(t0, "t0", "s")
        shape = common_shape(state=state.shape[:-1], t=t.shape, t0=t0.shape)
        if 0 in shape:
            return np.empty((*shape, 6))
        self._vet_start(state, t0)
        return self._propagate(state, t, t0)

    def linearized(self) -> LinearModel:
        """The linear model about the same target, under the same forces.

        It serves `optimal_rendezvous`, `linear_covariance` and the flight, which need a transition matrix.

        Examples
        --------
        >>> from relmo import Orbit, TwoBodyJ2
        >>> TwoBodyJ2(Orbit.circular(altitude=400, inc=0.9)).linearized().stm(600).shape
        (6, 6)
        """
        if isinstance(self, LinearModel):
            return self
        if not has_known_motion(self):
            raise ValueError(
                f"{type(self).__name__} has a law of motion of its own, so relmo cannot know its forces. "
                "Give them to Perturbed, and linearize that."
            )
        return self._linearized()

    def _linearized(self) -> LinearModel:
        raise NotImplementedError

    def _vet_start(self, state: Array, t0: ArrayLike) -> None:
        """Give the warnings that `propagate` would give of this start, without propagating it."""
        if checking() and not self._plainly_fine(state):
            self._check_start(state, self.target_state(t0))

    def _plainly_fine(self, state: Array) -> bool:
        """A quick test that saves computing the target's state for `_check_start`.

        It may return True only if `_check_start` would accept this state wherever the target is on its orbit.
        """
        return False

    def _check_start(self, state: Array, target: Array) -> None:
        """Warn if the start is probably a mistake. ``target`` is the target's inertial state at that time."""

    @abstractmethod
    def _propagate(self, state: Array, t: Array, t0: Array) -> Array:
        """`propagate`, with its arguments already checked."""

    def __repr__(self) -> str:
        return f"{type(self).__name__}(target with rp = {self.target.rp:,.1f} km, e = {self.target.e:.6g})"


class LinearModel(Model):
    """A model that is linear in the relative state, and so has a state transition matrix."""

    def stm(self, t: ArrayLike, t0: ArrayLike = 0.0) -> Array:
        """The matrix Φ(t, t0) that takes the state at ``t0`` to the state at ``t``; shape (..., 6, 6)."""
        t, t0 = as_finite(t, "t", "s"), as_finite(t0, "t0", "s")
        shape = common_shape(t=t.shape, t0=t0.shape)
        return np.empty((*shape, 6, 6)) if 0 in shape else self._stm(t, t0)

    @abstractmethod
    def _stm(self, t: Array, t0: Array) -> Array:
        """`stm`, with its arguments already checked."""

    def _propagate(self, state: Array, t: Array, t0: Array) -> Array:
        return np.einsum("...ij,...j->...i", self._stm(t, t0), state)

    def _plainly_fine(self, state: Array) -> bool:
        # The bounds below do not apply under other forces, or to a user's own `target_state` or `_check_start`.
        kind = type(self)
        usual = _is_ours(kind.target_state) and kind._check_start is LinearModel._check_start
        if not usual or state.ndim > 1 or self._traits.off_conic:
            return False
        x, y, z, vx, vy, vz = state.tolist()
        lowest = self.target.rp - periapsis_margin(self.target.body)  # the strictest case
        return (
            math.hypot(x, y, z) < 0.99 * LINEAR_RANGE * lowest
            and math.hypot(vx, vy, vz) < 0.99 * self._too_fast
        )

    @property
    def _too_fast(self) -> float:
        """The relative speed above which the input looks like m/s: half the target's speed at periapsis."""
        return self.target.h / self.target.rp / 2

    def _check_start(self, state: Array, target: Array) -> None:
        distance = length(state[..., :3])
        share = np.max(distance / length(target[..., :3]))
        if share > LINEAR_RANGE:
            warn(
                f"The chaser starts {np.max(distance):g} km away, {share:.1%} of the target's radius. "
                f"{type(self).__name__} is linear and loses its meaning beyond about {LINEAR_RANGE:.0%}. "
                "If the state is in metres, divide by 1000; if not, use TwoBody."
            )
        elif np.any(length(state[..., 3:]) > self._too_fast):
            warn_of_speed(state)


class ClosedForm(LinearModel):
    """A linear model given by one formula, `_flow`, which yields both the motion and the matrix."""

    @property
    def _traits(self) -> Traits:
        return Traits(closed_form=True)

    @abstractmethod
    def _flow(self, state: Values, t: Values, t0: Values) -> Iterable[Values]:
        """The state's six components at ``t``, from its six at ``t0``. Each is a number or an array."""

    def _propagate(self, state: Array, t: Array, t0: Array) -> Array:
        if state.ndim == 1 and t.ndim == t0.ndim == 0:
            return gather(self._flow(state, t[()], t0[()]))
        return blockwise(lambda s, t, t0: self._flow(s, t[0], t0[0]), state, t[..., None], t0[..., None])

    def _stm(self, t: Array, t0: Array) -> Array:
        return blockwise(
            lambda t, t0: self._flow(_UNIT_STATES, t[0], t0[0]), t[..., None], t0[..., None], result=(6, 6)
        )


def traits(model: object) -> Traits:
    """Ask a model what may be assumed about it. Planners call this, and never test a model's class.

    A duck-typed model gets the defaults, even if it forwards attributes to a `Model`: such a wrapper may
    change the motion, and then the inner model's answers would be false.
    """
    return model._traits if isinstance(model, Model) else Traits()


def has_known_motion(model: Model) -> bool:
    """Whether the model moves as one of relmo's own does. A user's subclass may have replaced the motion."""
    return all(_is_ours(getattr(model, name)) for name in ("propagate", "_propagate", "target_state"))


def _is_ours(method: object) -> bool:
    return str(getattr(method, "__module__", "")).startswith("relmo.")


def forced_drift(model: Model, t: Values, t0: Values) -> Array:
    """What a linear model adds to Φ times the state; shape (..., 6). Zero unless the two spacecraft's forces differ."""
    if traits(model).forced:
        return model.propagate(np.zeros(6), t, t0)
    return np.zeros((*np.shape(t), 6))


def vet_start(model: Model, state: Array, t0: float) -> None:
    """Have any model, even a duck-typed one, warn if this start is probably a mistake."""
    if isinstance(model, Model):
        model._vet_start(state, t0)
    else:
        model.propagate(state, t0, t0)


def limit_revolutions(target: Orbit, span: float, most: int, what: str) -> None:
    """Raise ValueError if ``span`` seconds is more than ``most`` revolutions. ``what`` names the job."""
    if math.isfinite(target.period) and span > most * target.period:
        raise ValueError(
            f"{what} over {span:g} s covers {span / target.period:,.0f} revolutions, and the limit is "
            f"{most:,}. Check that times are in seconds, or shorten the span."
        )


def warn_of_speed(state: Array) -> None:
    warn(
        f"The relative speed is {np.max(length(state[..., 3:])):g} km/s, which looks like metres per second. "
        "relmo works in km and km/s: divide by 1000."
    )
