"""Linear targeting: the departure velocity that reaches a given position, from a state transition matrix.

References
----------
Curtis, H. D., *Orbital Mechanics for Engineering Students*, 3rd ed., Butterworth-Heinemann, 2014,
chapter 7, equation (7.56).
"""

import numpy as np

from relmo._arrays import Array, Values, length
from relmo.models import unchecked
from relmo.models.base import Model

# Φrv is the block of the matrix that maps departure velocity to arrival position. It counts as singular
# when the ratio of its smallest singular value to its largest is below this.
SINGULAR = 1e-9


def aim_linear(phi: Array, state: Array, final: Array, singular: float = SINGULAR) -> Array:
    """Departure velocities, shape (n, 3), for a stack of n matrices: Curtis (7.56). NaN where none exists."""
    rr, rv, vr, vv = phi[:, :3, :3], phi[:, :3, 3:], phi[:, 3:, :3], phi[:, 3:, 3:]
    final = np.broadcast_to(final, (len(phi), 6))
    gap = final[:, :3] - rr @ state[:3]
    sizes = np.linalg.svd(rv, compute_uv=False)
    regular = sizes[:, -1] > singular * sizes[:, 0]
    velocity = np.full(gap.shape, np.nan)
    velocity[regular] = np.linalg.solve(rv[regular], gap[regular, :, None])[..., 0]
    # Where Φrv is singular, take the least-squares answer, and keep it if it misses only by rounding error.
    for k in np.flatnonzero(~regular):
        arrival = final[k, 3:] - vr[k] @ state[:3] - vv[k] @ state[3:]
        dv = cheapest_change(phi[k], gap[k] - rv[k] @ state[3:], np.zeros(3), arrival, singular)
        allowed = singular * (np.linalg.norm(rr[k]) * length(state[:3]) + length(final[k, :3]))
        allowed += sizes[k, 0] * (2 * singular * length(state[3:] + dv) + 1e-14 * length(state[3:]))
        if length(rv[k] @ (state[3:] + dv) - gap[k]) <= allowed:
            velocity[k] = state[3:] + dv
    return velocity


def cheapest_change(phi: Array, gap: Array, first: Array, second: Array, singular: float) -> Array:
    """The change of departure velocity that best removes the position error ``gap`` at arrival.

    ``first`` and ``second`` are the two burns before the change. At a singular time Φrv has a null space:
    changes of velocity that do not move the arrival point. That part is chosen to minimize the total Δv.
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

    # Minimizing |a| + |b| gives the same point as minimizing a weighted sum of |a|² and |b|², for the right
    # weights. So solve that least-squares problem, and search over one angle that sets the two weights.
    def choice(angle: float) -> Array:
        weights = np.array([np.cos(angle), np.sin(angle)])
        return np.linalg.lstsq(
            np.vstack(list(weights[:, None, None] * effects)), -(weights[:, None] * burns).ravel()
        )[0]

    def cost(angle: float) -> float:
        return float(length(burns + effects @ choice(angle)).sum())

    inside = minimize_scalar(cost, bounds=(0, np.pi / 2), method="bounded", options={"xatol": 1e-12}).x
    best = min(cost(angle) for angle in (0, inside, np.pi / 2))
    # Among ties prefer equal weights, so that a symmetric problem gets its symmetric answer.
    angle = next(a for a in (np.pi / 4, 0, np.pi / 2, inside) if cost(a) <= best * (1 + 1e-14))
    return change + free @ choice(angle)


def linearize(model: Model, state: Array, t: Values, t0: float) -> tuple[Array, Array]:
    """The state at ``t``, and its derivative with respect to the state at ``t0`` by central differences.

    Either ``t`` may be many times or ``state`` many states. All are propagated in one call.
    """
    rp = model.target.rp
    rate = np.sqrt(model.target.body.mu / rp**3)
    steps = 2e-5 * rp * np.repeat([1, rate], 3) / (1 + 3 * rate * np.max(np.abs(t - t0), initial=0))
    starts = state[..., None, :] + np.vstack([np.zeros(6), np.diag(steps), -np.diag(steps)])
    ends = unchecked.propagate(model, starts, t[..., None] if np.ndim(t) else t, t0)
    return ends[..., 0, :], (ends[..., 1:7, :] - ends[..., 7:, :]).swapaxes(-1, -2) / (2 * steps)
