"""The linear model that matches a `Perturbed` one, by integrating the variational equations."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, blockwise, length
from relmo.frames import offset_to_lvlh
from relmo.models.base import LinearModel, Model, Traits
from relmo.models.field import Field, add
from relmo.models.forces import J2
from relmo.models.integration import failure, limit_integration, state_scale
from relmo.models.switches import between
from relmo.models.track import knots, track
from relmo.orbits.orbit import Orbit

_NUDGES = np.hstack([np.zeros((6, 1)), np.eye(6), -np.eye(6)])
_TOLERANCE = 1e-11  # the forces' slopes are finite differences, which are no better than this


class Linearization(LinearModel):
    """Motion near the target under any forces, to first order in the separation. `Model.linearized` makes one.

    If the two spacecraft's forces differ, a chaser at rest on the target drifts off. `propagate` then gives
    Φ times the state, plus that drift, and the planners allow for it.

    Attributes
    ----------
    exact : Perturbed
        The model that this one matches.
    """

    def __init__(self, exact: Model, field: Field) -> None:
        super().__init__(exact.target)
        self.exact, self._field = exact, field

    @property
    def _traits(self) -> Traits:
        return Traits(off_conic=True, forced=bool(self._field.target or self._field.chaser))

    def target_state(self, t: ArrayLike) -> Array:
        """The target's inertial state at times ``t``, shape (..., 6), as in the exact model."""
        return self.exact.target_state(t)

    def _target_acceleration(self, target: Array, t: Array) -> Array:
        return self._field.along(t, target)

    def _stm(self, t: Array, t0: Array) -> Array:
        return self._transition(t, t0)[..., :6, :6]

    def _propagate(self, state: Array, t: Array, t0: Array) -> Array:
        matrix = self._transition(t, t0)[..., :6, :]
        return np.asarray(np.einsum("...ij,...j->...i", matrix[..., :6], state) + matrix[..., 6])

    def _transition(self, t: Array, t0: Array) -> Array:
        """The 7 × 7 matrix that acts on the state with a 1 appended: Φ, and the drift in its last column.

        It is a product of the matrices of short stretches, which are cached, and easy to invert.
        """
        limit_integration(self.target, t - t0)
        times, where = np.unique(np.append(t, t0), return_inverse=True)
        edges = knots(self.target, self._field, times[0], times[-1] + (times[-1] == 0))
        stretch = np.clip(np.searchsorted(edges, times, side="right") - 1, 0, len(edges) - 2)
        first, stretch = stretch[0], stretch - stretch[0]

        # The matrices from each stretch's start: to these times, and to the stretch's end.
        local, whole = np.empty((len(times), 7, 7)), []
        for k in range(stretch[-1] + 1):
            path, end = _stretch(self.target, self._field, *edges[first + k : first + k + 2].tolist())
            whole.append(end)
            if (inside := stretch == k).any():
                local[inside] = path(times[inside])[6:].T.reshape(-1, 7, 7)
        targets = self.target_state(times)
        to_lvlh = np.tile(np.eye(7), (len(times), 1, 1))
        to_lvlh[:, :6, :6] = blockwise(
            offset_to_lvlh, targets[:, None], np.eye(6), self._field.along(times, targets)[:, None]
        ).swapaxes(1, 2)
        local = to_lvlh @ local

        to, since = np.broadcast_arrays(where[: t.size].reshape(t.shape), where[t.size :].reshape(t0.shape))
        result = np.empty((*to.shape, 7, 7))
        for k in np.unique(stretch[since]).tolist():
            rows = stretch[since] == k
            chain, wanted = np.tile(np.eye(7), (len(whole), 1, 1)), stretch[to[rows]]
            for j in range(k, wanted.max()):
                chain[j + 1] = whole[j] @ chain[j]
            for j in range(k, wanted.min(), -1):
                chain[j - 1] = np.linalg.solve(whole[j - 1], chain[j])
            starts, which = np.unique(since[rows], return_inverse=True)
            result[rows] = local[to[rows]] @ chain[wanted] @ np.linalg.inv(local[starts])[which]
        return result


@lru_cache(maxsize=512)
def _stretch(target: Orbit, field: Field, start: float, end: float) -> tuple[Callable[[Array], Array], Array]:
    """The target's state and the 7 × 7 matrix in inertial axes, as a function of time, and that matrix at the end."""
    from scipy.integrate import solve_ivp

    mu = field.body.mu
    bulge = (J2(field.body),) if field.body.j2 else ()

    def rates(t: float, values: Array) -> Array:
        state, radius = values[:6], length(values[:3])
        steps = 3e-5 * np.repeat([radius, np.sqrt(mu / radius)], 3)
        nudged = state[:, None] + steps[:, None] * _NUDGES
        others = np.array(add(np.zeros((3, 13)), bulge + field.shared + field.chaser, t, nudged))
        own = field.on_target(t, state.tolist())

        slopes = np.zeros((7, 7))
        slopes[:3, 3:6] = np.eye(3)
        slopes[3:6, :6] = (others[:, 1:7] - others[:, 7:]) / (2 * steps)
        slopes[3:6, :3] += mu * (3 * np.outer(state[:3], state[:3]) / radius**2 - np.eye(3)) / radius**3
        if field.target or field.chaser:
            slopes[3:6, 6] = np.subtract(
                *(add((0, 0, 0), forces, t, state.tolist()) for forces in (field.chaser, field.target))
            )
        return np.concatenate([state[3:], own, slopes @ values[6:].reshape(7, 7)], axis=None)

    unit = np.append(state_scale(target), 1)
    solution = solve_ivp(
        between(rates, start, end),
        (start, end),
        np.append(track(target, field, start), np.eye(7)),
        "DOP853",
        dense_output=True,
        rtol=_TOLERANCE,
        atol=_TOLERANCE * np.append(target.rp * unit[:6], np.outer(unit, 1 / unit)),
        max_step=field.longest_step,
    )
    if not solution.success:
        raise failure(start, end, solution.message)
    return solution.sol, solution.y[6:, -1].reshape(7, 7)
