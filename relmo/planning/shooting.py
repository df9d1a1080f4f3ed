"""The shooting method: propagate, measure the miss, correct the departure velocity, and repeat.

Each function looks for the velocity that takes the chaser from the position in ``state`` at ``t0`` to the
position in ``final`` at ``t``, under a nonlinear model. The caller has already checked those arguments.
"""

import numpy as np

from relmo._arrays import Array, length
from relmo._checks import ConvergenceError
from relmo.frames.lvlh import in_own_axes, own_axes
from relmo.models import unchecked
from relmo.models.base import Model, traits
from relmo.planning.targeting import aim_linear, cheapest_change, linearize

_SINGULAR = 1e-8  # looser than `targeting.SINGULAR`, because finite differences give a less accurate matrix


def linear_guess(model: Model, state: Array, final: Array, t: float, t0: float) -> tuple[Array, bool]:
    """The departure velocity by the model's linearization about the target, and whether that time is singular.

    If it is, the linear problem has no answer, and the velocity returned is the one that misses by least.
    """
    drift, phi = linearize(model, np.zeros(6), t, t0)
    if traits(model).off_conic:  # unlike forces carry off a chaser that starts on the target
        final = final - drift
    guess = aim_linear(phi[None], state, final, _SINGULAR)[0]
    if not np.isnan(guess).any():
        return guess, False
    gap = final - phi @ state
    return state[3:] + cheapest_change(phi, gap[:3], np.zeros(3), gap[3:], _SINGULAR), True


def newton(model: Model, state: Array, final: Array, t: float, t0: float, velocity: Array) -> Array | None:
    """Newton's method, starting from ``velocity``. Returns None if it does not converge nearby."""
    # Rounding error sets the tolerance: it grows by about 1e-15 of the orbit's size for each radian flown.
    radius = length(model.target_state(t)[:3])
    rate = np.sqrt(model.target.body.mu / model.target.rp**3)
    close_enough = 2e-14 * (radius + length(state[:3])) * (10 + rate * (t - t0))
    if traits(model).off_conic:  # a force that jumps, as at a shadow's edge, is integrated less exactly
        close_enough = max(close_enough, 1e-7)
    first_miss = None
    for _ in range(16):
        end, phi = linearize(model, np.concatenate([state[:3], velocity]), t, t0)
        gap = final[:3] - end[:3]
        if length(gap) <= close_enough:
            return velocity
        first_miss = first_miss or length(gap)
        change = cheapest_change(phi, gap, velocity - state[3:], final[3:] - end[3:], _SINGULAR)
        if length(gap) > 10 * first_miss or length(change) > 0.2 * rate * model.target.rp:
            break  # the iteration is diverging, or jumping to a different family of transfers
        velocity = velocity + change
    return None


def grow(model: Model, state: Array, final: Array, t: float, t0: float, guess: Array) -> Array | None:
    """`newton` from the linear guess, with continuation if that fails. Returns None if both fail.

    Continuation scales the start and the goal down toward the target, where the linear guess is good, and
    then back up in steps. Each step starts from the answer to the one before.
    """
    reached, stride, per_size = 0.0, 1.0, guess
    for _ in range(24):
        size = min(reached + stride, 1.0)
        velocity = newton(model, size * state, size * final, t, t0, size * per_size)
        if velocity is None:
            stride = (size - reached) / 4
            if stride < 1e-3:
                break
        elif size == 1:
            return velocity
        else:
            reached, stride, per_size = size, 2 * stride, velocity / size
    return None


def shoot(model: Model, state: Array, final: Array, t: float, t0: float) -> Array | None:
    """The nearby departure velocity under a nonlinear model, or None at a singular time that has none.

    It is here for programs written for release 0.1. `two_impulse` weighs the distant transfers too.
    """
    guess, singular = linear_guess(model, state, final, t, t0)
    velocity = (newton if singular else grow)(model, state, final, t, t0, guess)
    if velocity is None and not singular:
        raise ConvergenceError(f"Shooting found no transfer that takes {t - t0:g} s. Try another time.")
    return velocity


def volley(
    model: Model, state: Array, final: Array, t: float, t0: float, guesses: Array, to_beat: float
) -> Array:
    """Damped Newton iterations from many rough guesses at once, until each misses by about a metre.

    Returns the departure velocities that arrive with a total Δv below ``to_beat``, cheapest first.
    """
    target = in_own_axes(np.asarray(model.target_state(t), float))
    speed = np.sqrt(model.target.body.mu / length(unchecked.from_lvlh(model.target_state(t0), state)[:3]))
    velocities, found = guesses, []
    for _ in range(14):
        ends, phi = linearize(model, np.c_[np.tile(state[:3], (len(velocities), 1)), velocities], t, t0)
        gaps = _curvilinear_miss(unchecked.from_lvlh(target, ends), target[:3] + final[:3])
        change = np.einsum("nij,nj->ni", np.linalg.pinv(phi[:, :3, 3:]), gaps)
        cost = length(velocities - state[3:]) + length(final[3:] - ends[:, 3:])
        # A generous estimate of how much the cost could still change before this guess converges.
        doubt = 3 * (length(change) + length(np.einsum("nij,nj->ni", phi[:, 3:, 3:], change)))
        done = length(gaps) < 1e-7 * target[0]
        found += [(cost[k], velocities[k]) for k in np.flatnonzero(done & (cost < to_beat - 1e-6))]
        velocities = velocities + change / np.maximum(1, length(change) / (0.05 * speed))[:, None]
        dearer = (cost - doubt > to_beat) & (length(gaps) < 0.02 * target[0])
        going = ~done & ~dearer & (length(velocities - guesses) < 0.25 * speed)
        velocities, guesses = velocities[going], guesses[going]
        if not going.any():
            break
    return np.reshape([velocity for _, velocity in sorted(found, key=lambda item: item[0])], (-1, 3))


def _curvilinear_miss(chasers: Array, goal: Array) -> Array:
    """The vector from each chaser to the goal, with its along-track part measured as an arc of the orbit.

    An arc stays linear in the departure velocity over larger misses than a straight line does.
    """
    axes, radius = own_axes(chasers), length(chasers[:, :3])
    x, y, z = (axes @ goal).T
    return np.einsum("kn,nki->ni", [np.hypot(x, y) - radius, radius * np.arctan2(y, x), z], axes)
