"""Common mistakes in planning a two-burn transfer and adding up its Δv, shared by chapter 4's problems."""

from typing import Any

import numpy as np
from numpy.linalg import norm, solve

from relmo._arrays import Array

ONE_BURN = "That is the first burn alone. Add the second burn, which stops the chaser."
LAST_BURN = "That is the second burn alone. Add the first burn, which sets the chaser on its way."
NOT_A_BURN = "The first burn is the departure velocity minus the velocity that the chaser already has."
ADDED = "The velocity that the chaser already has was added to the departure velocity. Subtract it."
VECTORS = "Add the sizes of the burns, and not the vectors."
SQUARES = "The two burns were added as squares. They are made at different times, so add their sizes."
COMPONENTS = "The sizes of the components were added. The size of a burn is the root of their squares' sum."
TWICE = "That is twice the first burn. The second is not its mirror image here: find the arrival velocity."
NO_MINUS = "The aim has lost its minus sign. The departure velocity must cancel Φrr r₀, and not repeat it."
NO_DRIFT = "The aim uses r₀ in place of Φrr r₀. Even from rest, the chaser would not stay where it is."
NO_VR = "The arrival velocity lacks Φvr r₀, the part that comes from the starting position."
BURN_FLOWN = "The burn was used as the starting velocity of the coast. Use the whole velocity just after it."
OLD_FLOWN = "The arrival velocity was found from the velocity before the first burn. Use the one after it."
TRANSPOSED = "Φrv looks transposed. Check the signs of the two entries that couple x and y."
STRAIGHT = "That is a straight line, flown at distance ÷ time. In orbit the path curves: aim with Φrv."
PLANAR = "The cross-track parts of the burns are left out. The motion along z must be aimed and stopped too."


def merged(slips: dict[str, Any]) -> dict[str, Any]:
    """Slips that give the same answer cannot be told apart, so one message names them all."""
    groups: dict[tuple[float, ...], list[str]] = {}
    for words, wrong in slips.items():
        groups.setdefault(tuple(np.round(np.ravel(wrong), 9)), []).append(words)
    return {" Or else: ".join(group): slips[group[0]] for group in groups.values()}


def wrong_burns(phi: Array, state: Array) -> dict[str, tuple[Array, Array]]:
    """The two burns of a rendezvous, as each usual slip would leave them."""
    rr, rv, vr, vv = phi[:3, :3], phi[:3, 3:], phi[3:, :3], phi[3:, 3:]
    r0, v0 = state[:3], state[3:]

    def burns(depart: Any) -> tuple[Array, Array]:
        return depart - v0, -(vr @ r0 + vv @ depart)

    depart = solve(rv, -rr @ r0)
    first, second = burns(depart)
    return {
        NOT_A_BURN: (depart, second),
        ADDED: (depart + v0, second),
        NO_MINUS: burns(-depart),
        NO_DRIFT: burns(solve(rv, -r0)),
        TRANSPOSED: burns(solve(rv.T, -rr @ r0)),
        NO_VR: (first, -vv @ depart),
        BURN_FLOWN: (first, burns(first)[1]),
        OLD_FLOWN: (first, burns(v0)[1]),
    }


def right_burns(phi: Array, state: Array) -> tuple[Array, Array]:
    depart = solve(phi[:3, 3:], -phi[:3, :3] @ state[:3])
    return depart - state[3:], -phi[3:] @ np.concatenate([state[:3], depart])


def cost(first: Array, second: Array) -> float:
    return float(norm(first) + norm(second))


def wrong_sums(first: Array, second: Array) -> dict[str, float]:
    """The cost of the right burns, wrongly added up."""
    return {
        ONE_BURN: float(norm(first)),
        LAST_BURN: float(norm(second)),
        VECTORS: float(norm(first + second)),
        SQUARES: float(np.hypot(norm(first), norm(second))),
        COMPONENTS: float(np.abs([first, second]).sum()),
    }


def wrong_costs(phi: Array, state: Array, tof: float) -> dict[str, float]:
    """What a rendezvous would cost after each usual slip, in the state's unit of speed."""
    first, second = right_burns(phi, state)
    straight = -state[:3] / tof
    return (
        wrong_sums(first, second)
        | {words: cost(*burns) for words, burns in wrong_burns(phi, state).items()}
        | {TWICE: cost(first, first), STRAIGHT: cost(straight - state[3:], straight)}
        | ({PLANAR: cost(first[:2], second[:2])} if state[2] else {})
    )
