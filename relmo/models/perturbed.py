"""Exact relative motion under any forces, by numerical integration."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, blockwise
from relmo.frames import offset_from_lvlh, offset_to_lvlh
from relmo.models.base import LinearModel, Traits
from relmo.models.field import AnyForce, Field, add, gather
from relmo.models.forces import J2
from relmo.models.integration import integrate, limit_integration, state_scale
from relmo.models.linearization import Linearization
from relmo.models.listing import Listing
from relmo.models.track import track
from relmo.models.two_body import ExactModel
from relmo.orbits.orbit import Orbit

# The most chasers in one integration. They share its time steps, so finite differences between them are smooth.
_TOGETHER = 1000
_FEW = 16  # spacecraft. Up to about this many, gravity takes less time in plain floats than in arrays.


class Perturbed(ExactModel):
    """Both spacecraft under point-mass gravity, plus any forces that you give. Nothing is linearized.

    The target starts from ``target.state(0)``, and its frame turns and rolls as its true acceleration demands.

    Parameters
    ----------
    target : Orbit
    forces : list of callable
        Forces on both spacecraft. Each is a function ``f(t, state)`` of one time and of inertial states, shape
        (..., 6), that returns km/s², shape (..., 3) or (3,). `J2`, `Drag`, `ThirdBody`, `SolarPressure` and
        `Thrust` are supplied. The body's J₂ is left out unless you list it.
    on_target, on_chaser : list of callable
        Forces on that spacecraft alone.

    Notes
    -----
    The integration stops wherever a force switches on or off. Your own function is sampled once a second to find
    those times, so a pulse of a second or more is never missed. One that is set off by the state, as by a shadow,
    is seen if it lasts 1/300 of the target's period. To declare shorter pulses, and to skip the sampling, set
    ``f.switches`` to a list of the times, which may be empty.

    Results are cached, so a force must give the same answer each time. With drag or your own function, a spacecraft
    that reaches the ground raises `DecayError`.

    Examples
    --------
    Sunlight parts two geostationary satellites that start together:

    >>> from relmo import J2, Orbit, Perturbed, SolarPressure
    >>> sun = [1.496e8, 0, 0]
    >>> model = Perturbed(
    ...     Orbit.circular(radius=42_164),
    ...     [J2()],
    ...     on_target=[SolarPressure(0.03, sun)],
    ...     on_chaser=[SolarPressure(0.01, sun)],
    ... )
    >>> print(f"{model.propagate([0, 0, 0, 0, 0, 0], 6 * 3600)[0] * 1000:.0f} m")
    6 m
    """

    _listings = (
        Listing(
            label="exact with other forces",
            color="GREEN",
            use_when="sunlight, another body or an engine matters, as in high orbit and near the Moon",
            options={"forces": [J2()]},
            includes_j2=True,
        ),
    )

    def __init__(
        self,
        target: Orbit,
        forces: Iterable[AnyForce] = (),
        *,
        on_target: Iterable[AnyForce] = (),
        on_chaser: Iterable[AnyForce] = (),
    ) -> None:
        super().__init__(target)
        self._field = gather(self.target, forces=forces, on_target=on_target, on_chaser=on_chaser)

    @property
    def _traits(self) -> Traits:
        field = self._field
        others = bool(field.shared or field.target or field.chaser)
        return Traits(exact=True, stops_at_ground=field.stops_at_ground, off_conic=others)

    def target_state(self, t: ArrayLike) -> Array:
        """The target's inertial state at times ``t``, shape (..., 6), integrated under this model's forces."""
        return track(self.target, self._field, t)

    def _target_acceleration(self, target: Array, t: Array) -> Array:
        return self._field.along(t, target)

    def _linearized(self) -> LinearModel:
        return Linearization(self, self._field)

    def _propagate(self, state: Array, t: Array, t0: Array) -> Array:
        limit_integration(self.target, t - t0)
        field, starts = self._field, state.reshape(-1, 6)
        which, t, t0 = np.broadcast_arrays(np.arange(len(starts)).reshape(state.shape[:-1]), t, t0)
        result = np.empty((*t.shape, 6))
        if field.stops_at_ground:
            # Integrate the target alone first, so that if it decays, the error names it and not the chaser.
            self.target_state([t.min(), t.max()])
        epochs = np.unique(t0)
        for epoch, target in zip(epochs.tolist(), self.target_state(epochs), strict=True):
            for batch in np.unique(which[t0 == epoch] // _TOGETHER):
                wanted = (t0 == epoch) & (which // _TOGETHER == batch)
                chasers, column = np.unique(which[wanted], return_inverse=True)
                times, row = np.unique(t[wanted], return_inverse=True)
                offsets = offset_from_lvlh(target, starts[chasers].T, field.on_target(epoch, target.tolist()))
                flown = _fly(self.target, field, np.vstack([target, np.transpose(offsets)]), epoch, times)
                pull = field.along(times, flown[:, 0])
                result[wanted] = blockwise(offset_to_lvlh, flown[row, 0], flown[row, column + 1], pull[row])
        return result


def _fly(target: Orbit, field: Field, start: Array, t0: float, t: Array) -> Array:
    """Integrate the target and its chasers together, to shape (times, rows, 6).

    The first row of ``start`` is the target's inertial state. Each other row is a chaser's inertial state
    minus the target's, so that the integrator controls the error of the separation itself.
    """
    # Other forces cost about as much for a stack of states as for one, so they favour arrays.
    few = len(start) <= (2 if field.shared or field.chaser else _FEW)
    order: Literal["C", "F"] = "C" if few else "F"  # spacecraft by spacecraft, or component by component

    def clearance(_: float, values: Array) -> float:
        return float(field.clearance(_whole(values.reshape(-1, 6, order=order).T)[:, 1:]).min())

    sizes = np.append(target.rp, np.full(len(start) - 1, target.rp / 50))
    flown = integrate(
        partial(_rates_of_few if few else _rates, field),
        start.ravel(order),
        np.outer(sizes, state_scale(target)).ravel(order),
        t0,
        t,
        clearance if field.stops_at_ground else None,
        field.switches(min(t0, t[0]), max(t0, t[-1])),
        field.longest_step,
    )
    return flown.reshape(len(t), *start.shape, order=order)


def _whole(offsets: Array) -> Array:
    """The inertial states, shape (6, spacecraft), from the target's and the chasers' offsets."""
    states = offsets + offsets[:, :1]
    states[:, 0] = offsets[:, 0]
    return states


def _rates(field: Field, t: float, values: Array) -> Array:
    states = _whole(values.reshape(6, -1))
    pull = np.array(field.on_both(t, states))
    if field.target:
        pull[:, 0] = add(pull[:, 0].tolist(), field.target, t, states[:, 0].tolist())
    if field.chaser:
        pull[:, 1:] = add(pull[:, 1:], field.chaser, t, states[:, 1:])
    pull[:, 1:] -= pull[:, :1]
    return np.concatenate([values[len(values) // 2 :], pull], axis=None)


def _rates_of_few(field: Field, t: float, values: Array) -> Array:
    """`_rates` in plain floats, one spacecraft at a time."""
    (x, y, z, vx, vy, vz), *offsets = values.reshape(-1, 6).tolist()
    ax, ay, az = field.on_target(t, (x, y, z, vx, vy, vz))
    rates = [vx, vy, vz, ax, ay, az]
    for dx, dy, dz, dvx, dvy, dvz in offsets:
        bx, by, bz = field.on_chaser(t, (x + dx, y + dy, z + dz, vx + dvx, vy + dvy, vz + dvz))
        rates += dvx, dvy, dvz, bx - ax, by - ay, bz - az
    return np.array(rates)
