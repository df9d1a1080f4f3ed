"""Rendezvous in two burns: one to get there, and one to stay."""

from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, length
from relmo._checks import ConvergenceError, as_finite, as_number, as_one_state, as_positive, trusted
from relmo.models.base import Model
from relmo.planning.aiming import aim_linear, shoot
from relmo.planning.plan import Burn, Plan, as_goal, check_start


class SingularTransferError(ValueError):
    """No pair of burns makes this transfer in exactly this time."""


def two_impulse(
    model: Model, state: ArrayLike, tof: float, *, final: ArrayLike | None = None, t0: float = 0.0
) -> Plan:
    """The two burns that take the chaser to a goal in a given time, Curtis (7.54)–(7.58).

    Parameters
    ----------
    model : Model
        A linear model is solved with its matrix, an exact one by shooting from the linear answer.
    state : array_like, shape (6,)
        Relative state at ``t0``, just before the first burn; km and km/s.
    tof : float
        Time of flight, s.
    final : array_like, shape (6,), optional
        The state wanted after the second burn. By default the target itself, at rest.
    t0 : float
        Time of the first burn, s.

    Returns
    -------
    Plan
        At a singular time that has many solutions, the cheapest.

    Raises
    ------
    SingularTransferError
        At a singular time that has none. The message names nearby times that work.
    ConvergenceError
        If shooting fails.

    Examples
    --------
    Curtis's Example 7.5:

    >>> from relmo import CURTIS_EARTH, ClohessyWiltshire, Orbit, two_impulse
    >>> model = ClohessyWiltshire(Orbit.circular(altitude=300, body=CURTIS_EARTH))
    >>> plan = two_impulse(model, [0, -2, 0, 0, 0, 0], 1.49 * 3600)
    >>> print(f"{plan.total_dv * 1000:.4f} m/s")
    0.2452 m/s
    """
    state, final, t0 = as_one_state(state), as_goal(final), as_number(t0, "t0")
    tof = as_positive(tof, "The time of flight tof", "s")
    check_start(model, state, t0)
    with trusted():
        first, second = _burns(model, state, final, np.array([tof]), t0)[0]
        if np.isnan(first).any():
            raise SingularTransferError(_explain(model, state, final, tof, t0))
        return Plan(model, state, [Burn(t0, first), Burn(t0 + tof, second)], final=final, t0=t0)


def transfer_cost(
    model: Model, state: ArrayLike, tof: ArrayLike, *, final: ArrayLike | None = None, t0: float = 0.0
) -> Array:
    """The total Δv of `two_impulse`, in km/s, for each of many times of flight.

    The result has the shape of ``tof``. It is infinite where no transfer exists, and, under an
    exact model, where shooting finds none.

    Examples
    --------
    >>> from relmo import ClohessyWiltshire, Orbit, transfer_cost
    >>> station = Orbit.circular(altitude=400)
    >>> times = [station.period / 2, station.period]
    >>> cost = transfer_cost(ClohessyWiltshire(station), [-1, -5, 0, 0, 0, 0], times)
    >>> (cost * 1000).round(2).tolist()
    [2.92, inf]
    """
    state, final, t0, tof = as_one_state(state), as_goal(final), as_number(t0, "t0"), as_finite(tof, "tof")
    if tof.size:
        as_positive(tof.min(), "Every time of flight tof", "s")
    check_start(model, state, t0)
    with trusted():
        cost = length(_burns(model, state, final, tof.ravel(), t0, strict=False)).sum(axis=-1)
    return np.where(np.isnan(cost), np.inf, cost).reshape(tof.shape)[()]


def _burns(model: Model, state: Array, final: Array, tof: Array, t0: float, strict: bool = True) -> Array:
    """Both burns for each time of flight, shape (n, 2, 3); NaN where there is no transfer."""
    if hasattr(model, "stm"):
        phi = model.stm(t0 + tof, t0)
        departure = aim_linear(phi, state, final)
        arrival = phi[:, 3:, :3] @ state[:3] + np.einsum("nij,nj->ni", phi[:, 3:, 3:], departure)
    else:
        departure, arrival = np.full((2, len(tof), 3), np.nan)
        for k, t in enumerate(t0 + tof):
            with suppress(*(() if strict else (ConvergenceError,))):
                if (velocity := shoot(model, state, final, t, t0)) is not None:
                    departure[k] = velocity
                    arrival[k] = model.propagate(np.concatenate([state[:3], velocity]), t, t0)[3:]
    return np.stack([departure - state[3:], final[3:] - arrival], axis=1)


def _explain(model: Model, state: Array, final: Array, tof: float, t0: float) -> str:
    """Why there is no transfer, and which nearby times have one."""
    planar = np.array([1, 1, 0, 1, 1, 0])
    if np.isfinite(transfer_cost(model, state * planar, tof, final=final * planar, t0=t0)):
        reason = (
            "the cross-track position on arrival is the same whatever the first burn, and is not the goal's"
        )
    else:
        reason = "every first burn in the orbit plane lands on one line, and the goal is not on it"
    period = model.target.period
    orbits = f" ({tof / period:.4g} × the period)" if np.isfinite(period) else ""
    for share in (0.05, 0.1, 0.2):
        times = [float(f"{tof + side * share * min(period, tof):.6g}") for side in (-1, 1)]
        times = [round(t) if t > 100 else t for t in times]
        costs = transfer_cost(model, state, times, final=final, t0=t0)
        if works := [f"{t:.10g} s" for t, cost in zip(times, costs, strict=True) if np.isfinite(cost)]:
            break
    advice = " or ".join(works) or "another time"
    return f"No two-burn transfer takes {tof:.6g} s{orbits}: {reason}. Try {advice}."
