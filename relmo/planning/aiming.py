"""The velocity that takes a chaser to a given place at a given time."""

from importlib import import_module

import numpy as np

from relmo._arrays import Array, Values, length
from relmo._checks import ConvergenceError
from relmo.models.base import Model

# Φrv counts as singular when its least singular value is below this share of its greatest.
SINGULAR = 1e-9


def aim_linear(phi: Array, state: Array, final: Array, singular: float = SINGULAR) -> Array:
    """Departure velocities, shape (n, 3), for a stack of n matrices: Curtis (7.56). NaN where none exists."""
    rr, rv, vr, vv = phi[:, :3, :3], phi[:, :3, 3:], phi[:, 3:, :3], phi[:, 3:, 3:]
    gap = final[:3] - rr @ state[:3]
    sizes = np.linalg.svd(rv, compute_uv=False)
    regular = sizes[:, -1] > singular * sizes[:, 0]
    velocity = np.full(gap.shape, np.nan)
    velocity[regular] = np.linalg.solve(rv[regular], gap[regular, :, None])[..., 0]
    for k in np.flatnonzero(~regular):
        arrival = final[3:] - vr[k] @ state[:3] - vv[k] @ state[3:]
        dv = cheapest_change(phi[k], gap[k] - rv[k] @ state[3:], np.zeros(3), arrival, singular)
        allowed = singular * (np.linalg.norm(rr[k]) * length(state[:3]) + length(final[:3]))
        allowed += sizes[k, 0] * (2 * singular * length(state[3:] + dv) + 1e-14 * length(state[3:]))
        if length(rv[k] @ (state[3:] + dv) - gap[k]) <= allowed:
            velocity[k] = state[3:] + dv
    return velocity


def cheapest_change(phi: Array, gap: Array, first: Array, second: Array, singular: float) -> Array:
    """The change of departure velocity that best closes ``gap``, and among equals costs least.

    The burns as they stand are ``first`` and ``second``. At a singular time some changes of
    velocity do not move the arrival point, and those are free to be spent on making them cheaper.
    """
    u, sizes, vt = np.linalg.svd(phi[:3, 3:])
    useful = sizes > singular * sizes[0]
    change = vt[useful].T @ (u[:, useful].T @ gap / sizes[useful])
    if useful.all():
        return change

    from scipy.optimize import minimize_scalar

    free, vv = vt[~useful].T, phi[3:, 3:]
    burns = np.array([first + change, second - vv @ change])
    effects = np.array([free, -vv @ free])

    # The least sum of two lengths is also the least weighted sum of their squares, for some weight.
    def choice(angle: float) -> Array:
        weights = np.array([np.cos(angle), np.sin(angle)])
        return np.linalg.lstsq(
            np.vstack(list(weights[:, None, None] * effects)), -(weights[:, None] * burns).ravel()
        )[0]

    def cost(angle: float) -> float:
        return float(length(burns + effects @ choice(angle)).sum())

    inside = minimize_scalar(cost, bounds=(0, np.pi / 2), method="bounded", options={"xatol": 1e-12}).x
    best = min(cost(angle) for angle in (0, inside, np.pi / 2))
    # Equal weights first, so that a symmetric problem gets its symmetric answer.
    angle = next(a for a in (np.pi / 4, 0, np.pi / 2, inside) if cost(a) <= best * (1 + 1e-14))
    return change + free @ choice(angle)


def linearize(model: Model, state: Array, t: Values, t0: float) -> tuple[Array, Array]:
    """The state at ``t``, and its derivative with respect to the state at ``t0`` by central differences.

    Either ``t`` may be many times or ``state`` many states. All are flown in one call.
    """
    rp = model.target.rp
    rate = np.sqrt(model.target.body.mu / rp**3)
    steps = 2e-5 * rp * np.repeat([1, rate], 3) / (1 + 3 * rate * np.max(np.abs(t - t0), initial=0))
    starts = state[..., None, :] + np.vstack([np.zeros(6), np.diag(steps), -np.diag(steps)])
    ends = model.propagate(starts, t[..., None] if np.ndim(t) else t, t0)
    return ends[..., 0, :], (ends[..., 1:7, :] - ends[..., 7:, :]).swapaxes(-1, -2) / (2 * steps)


def shoot(model: Model, state: Array, final: Array, t: float, t0: float) -> Array | None:
    """The nearby departure velocity under a nonlinear model, or None at a singular time that has none.

    It is here for programs written for release 0.1. `two_impulse` weighs the distant transfers too.
    """
    shooting = import_module("relmo.planning.shooting")  # which imports this module
    guess, singular = shooting.linear_guess(model, state, final, t, t0)
    velocity = (shooting.newton if singular else shooting.grow)(model, state, final, t, t0, guess)
    if velocity is None and not singular:
        raise ConvergenceError(f"Shooting found no transfer that takes {t - t0:g} s. Try another time.")
    return velocity
