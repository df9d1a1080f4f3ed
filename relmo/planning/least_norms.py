"""The convex problem inside `multi_impulse`: the burns of least total size, when their effects are linear.

The cost is a sum of lengths. Each burn's size is one. The miss is another, with a weight so high that the best answer
does not miss at all (an exact penalty), and so is each shortfall from the floor. A length has a corner at zero, where
Newton's method fails. So the corner is rounded off, and the rounding is reduced in stages. This is the barrier method
for a second-order cone program.
"""

from typing import NamedTuple

import numpy as np

from relmo._arrays import Array, length


class Linear(NamedTuple):
    """A quantity that is linear in the burns: ``slopes @ burns.ravel() + offset``."""

    slopes: Array
    offset: Array

    def at(self, burns: Array) -> Array:
        return np.asarray(self.slopes @ burns.ravel() + self.offset)


def penalized(burns: Array, miss: Array, clearance: Array, weight: float) -> float:
    """The fuel, plus the penalties for missing and for each negative clearance."""
    return float(length(burns).sum() + weight * (np.linalg.norm(miss) + np.maximum(-clearance, 0).sum()))


def least_burns(
    start: Array, miss: Linear, clearance: Linear, weight: float, stiffness: float
) -> tuple[Array, Array]:
    """The burns, shape (n, 3), that minimize `penalized` plus ½ ``stiffness`` times their change squared.

    Also returns the multipliers of the miss. Only the clearances that turn out to matter are carried along.
    """
    watched = clearance.at(start) < 0
    while True:
        few = Linear(clearance.slopes[watched], clearance.offset[watched])
        burns, multipliers = _minimize(start, miss, few, weight, stiffness)
        if not (broken := ~watched & (clearance.at(burns) < 0)).any():
            return burns, multipliers
        watched |= broken


def _minimize(
    start: Array, miss: Linear, clearance: Linear, weight: float, stiffness: float
) -> tuple[Array, Array]:
    count = len(start)

    def cost(burns: Array, rounding: float) -> float:
        low = weight / 2 * clearance.at(burns)  # max(−c, 0) is (|c| − c) / 2
        sizes = np.concatenate([length(burns), [weight * np.linalg.norm(miss.at(burns))], low])
        spring = stiffness / 2 * np.sum((burns - start) ** 2)
        smooth = rounding + np.hypot(rounding, sizes)
        return float(np.sum(smooth - rounding * np.log(smooth)) - low.sum() + spring)

    burns, size = start, length(start).sum() + np.linalg.norm(miss.at(start)) + 1e-15
    for rounding in size * 0.2 ** np.arange(1, 12):
        for _ in range(40):
            own, bend = _derivatives(burns, rounding)
            (pull,), (pull_bend,) = _derivatives(weight * miss.at(burns)[None], rounding)
            push, push_bend = _derivatives(weight / 2 * clearance.at(burns)[:, None], rounding)
            gradient = (own + stiffness * (burns - start)).ravel() + weight * pull @ miss.slopes
            gradient += weight / 2 * (push[:, 0] - 1) @ clearance.slopes
            hessian = np.einsum("kl,kij->kilj", np.eye(count), bend + stiffness * np.eye(3)).reshape(
                3 * count, -1
            )
            hessian += weight**2 * miss.slopes.T @ pull_bend @ miss.slopes
            hessian += weight**2 / 4 * (push_bend[:, 0, 0] * clearance.slopes.T) @ clearance.slopes
            hessian += 1e-15 * np.trace(hessian) * np.eye(3 * count)  # several plans may tie
            step = -np.linalg.solve(hessian, gradient)
            if (gain := -gradient @ step) < 1e-9 * rounding:
                break
            share, before = 1.0, cost(burns, rounding)
            while gain > 0.01 * rounding and share > 1e-9:
                if cost(burns + share * step.reshape(-1, 3), rounding) <= before - share * gain / 10:
                    break
                share /= 2
            burns = burns + share * step.reshape(-1, 3)
    return burns, -weight * pull


def _derivatives(vectors: Array, rounding: float) -> tuple[Array, Array]:
    """The gradient and the Hessian of each row's rounded length."""
    root = np.hypot(rounding, length(vectors))[:, None, None]
    smooth, outer = rounding + root, vectors[:, :, None] * vectors[:, None, :]
    return vectors / smooth[:, 0], (np.eye(vectors.shape[1]) - outer / (smooth * root)) / smooth
