"""The velocity that takes a chaser to a given place at a given time."""

import numpy as np
from scipy.optimize import minimize_scalar

from relmo._arrays import Array, Values, length
from relmo._checks import ConvergenceError
from relmo.models.base import Model

# Φrv counts as singular when its least singular value is below this share of its greatest.
SINGULAR = 1e-9
_SINGULAR_BY_DIFFERENCES = 1e-8  # a matrix found by finite differences is known less well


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
        dv = _cheapest(phi[k], gap[k] - rv[k] @ state[3:], np.zeros(3), arrival, singular)
        allowed = singular * (np.linalg.norm(rr[k]) * length(state[:3]) + length(final[:3]))
        if length(rv[k] @ (state[3:] + dv) - gap[k]) <= allowed + 2 * singular * sizes[k, 0] * length(
            state[3:] + dv
        ):
            velocity[k] = state[3:] + dv
    return velocity


def _cheapest(phi: Array, gap: Array, first: Array, second: Array, singular: float) -> Array:
    """The change of departure velocity that best closes ``gap``, and among equals costs least.

    The burns as they stand are ``first`` and ``second``. At a singular time some changes of
    velocity do not move the arrival point, and those are free to be spent on making them cheaper.
    """
    u, sizes, vt = np.linalg.svd(phi[:3, 3:])
    useful = sizes > singular * sizes[0]
    change = vt[useful].T @ (u[:, useful].T @ gap / sizes[useful])
    if useful.all():
        return change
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
    """The departure velocity under a nonlinear model, or None at a singular time that has none.

    Newton's method starts from the model's own linearization about the target. If it fails, the
    problem is shrunk toward the target, where that guess is better, and grown back.
    """
    _, phi = linearize(model, np.zeros(6), t, t0)
    guess = aim_linear(phi[None], state, final, _SINGULAR_BY_DIFFERENCES)[0]
    if np.isnan(guess).any():
        # The linear problem has no answer, but the orbit's curve may be all that is in the way.
        gap = final - phi @ state
        nearest = state[3:] + _cheapest(phi, gap[:3], np.zeros(3), gap[3:], _SINGULAR_BY_DIFFERENCES)
        return _newton(model, state, final, t, t0, nearest)
    reached, stride, per_size = 0.0, 1.0, guess
    for _ in range(24):
        size = min(reached + stride, 1.0)
        velocity = _newton(model, size * state, size * final, t, t0, size * per_size)
        if velocity is None:
            stride = (size - reached) / 4
            if stride < 1e-3:
                break
        elif size == 1:
            return velocity
        else:
            reached, stride, per_size = size, 2 * stride, velocity / size
    raise ConvergenceError(
        f"Shooting found no transfer that takes {t - t0:g} s under {type(model).__name__}. The time may be "
        "close to a singular one, or the chaser too far away. Try another; transfer_cost under a linear "
        "model shows which times are cheap."
    )


def _newton(model: Model, state: Array, final: Array, t: float, t0: float, velocity: Array) -> Array | None:
    # An orbit's position is known to about 1e-15 of its size for each radian flown, and no better.
    radius = length(model.target_state(t)[:3])
    rate = np.sqrt(model.target.body.mu / model.target.rp**3)
    close_enough = 2e-14 * radius * (10 + rate * (t - t0))
    first_miss = None
    for _ in range(16):
        end, phi = linearize(model, np.concatenate([state[:3], velocity]), t, t0)
        gap = final[:3] - end[:3]
        if length(gap) <= close_enough:
            return velocity
        first_miss = first_miss or length(gap)
        change = _cheapest(phi, gap, velocity - state[3:], final[3:] - end[3:], _SINGULAR_BY_DIFFERENCES)
        if length(gap) > 10 * first_miss or length(change) > 0.2 * rate * model.target.rp:
            break  # it is leaving for another family of orbits
        velocity = velocity + change
    return None
