"""Rendezvous in two burns: one to get there, and one to stay."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, length
from relmo._checks import ConvergenceError, as_finite, as_number, as_one_state, as_positive, trusted, warn
from relmo._display import distance_text
from relmo.models.base import Model, forced_drift, has_known_motion, traits
from relmo.models.two_body import TwoBody
from relmo.orbits.body import default_floor
from relmo.planning.conics import underground
from relmo.planning.exact import Transfers, exact_transfers
from relmo.planning.limits import Coast, below_floor, depth_text, path_fault, path_times
from relmo.planning.plan import Burn, Plan, as_goal, check_ends
from relmo.planning.targeting import aim_linear

_ADVICE = "Try another time of flight: the cheaper transfers usually stay nearer the target's orbit."


class SingularTransferError(ValueError):
    """No pair of burns makes this transfer in exactly this time, on a path that stays near the target.

    Attributes
    ----------
    distant : Plan or None
        Under an exact model, the cheapest transfer that does take this time, by a very different orbit.
    """

    distant: Plan | None = None


def two_impulse(
    model: Model, state: ArrayLike, tof: float, *, final: ArrayLike | None = None, t0: float = 0.0
) -> Plan:
    """The two burns that take the chaser to a goal in a given time, Curtis (7.54)–(7.58).

    Parameters
    ----------
    model : Model
        A linear model is solved with its matrix. Under `TwoBody` every arc of `lambert` is priced, either
        way round. Under `TwoBodyJ2` those arcs and the linear answer start the shooting, so the result is
        the cheapest that it finds, with no proof that there is no other.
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
        Of many solutions, the cheapest that stays above the body, or if none does, the cheapest of all.

    Warns
    -----
    InputWarning
        If the path goes below the floor, which is 100 km at Earth and the surface elsewhere. Under a linear
        model, also if the start, the goal or any point between is farther from the target than 5% of the
        target's radius. That is common near a singular time, even when both ends are close.

    Raises
    ------
    SingularTransferError
        At a singular time that has no nearby solution. The message names times worth flying, and their cost.
    ConvergenceError
        If shooting fails.

    References
    ----------
    Curtis, H. D., *Orbital Mechanics for Engineering Students*, 3rd ed., Butterworth-Heinemann, 2014,
    chapter 7, equations (7.54)–(7.58).

    Examples
    --------
    Curtis's Example 7.5:

    >>> from relmo import CURTIS_EARTH, ClohessyWiltshire, Orbit, two_impulse
    >>> model = ClohessyWiltshire(Orbit.circular(altitude=300, body=CURTIS_EARTH))
    >>> plan = two_impulse(model, [0, -2, 0, 0, 0, 0], 1.49 * 3600)
    >>> print(f"{plan.total_dv * 1000:.4f} m/s")
    0.2452 m/s
    """
    state, final, t0 = as_one_state(state), as_goal(final), as_number(t0, "t0", "s")
    tof = as_positive(tof, "The time of flight tof", "s")
    watch_path = check_ends(model, state, final, t0, t0 + tof)
    with trusted():
        if hasattr(model, "stm"):  # the matrices along the way cost little more than the last one alone
            t = path_times(model, t0, t0 + tof)
            phi = model.stm(t, t0)
            drift = forced_drift(model, t, t0)
            found = _linear_transfers(phi[-1:], drift[-1:], state, final)
            samples = t, phi[:, :3] @ np.concatenate([state[:3], found.departure[0]]) + drift[:, :3]
        else:
            found, samples = exact_transfers(model, state, final, np.array([tof]), t0, distant=True), None
        plan, altitude = None, found.altitude[0]
        if not np.isnan(found.departure).any():
            burns = Burn(t0, found.departure[0] - state[3:]), Burn(t0 + tof, final[3:] - found.arrival[0])
            plan = Plan._of_checked(model, state, burns, final, t0)
        if found.singular[0]:
            error = SingularTransferError(_explain(model, state, final, tof, t0, plan, altitude))
            error.distant = plan
            raise error
    if plan is None:
        raise ConvergenceError(
            f"Shooting found no transfer that takes {tof:g} s under {type(model).__name__}. One may exist, "
            "deep underground or far from every two-body arc. Try another time; transfer_cost under TwoBody "
            "shows which are cheap."
        )
    if underground(altitude, model.target.body):
        warn(
            f"Every transfer found that takes {tof:g} s goes underground. This one is the cheapest, and goes "
            f"{distance_text(-altitude)} below the surface. Try another time."
        )
    elif watch_path and (fault := _fault(Coast(model, state, t0, t0 + tof, samples), found, 0)):
        warn(f"The transfer that takes {tof:g} s {fault}. {_ADVICE}")
    return plan


def transfer_cost(
    model: Model, state: ArrayLike, tof: ArrayLike, *, final: ArrayLike | None = None, t0: float = 0.0
) -> Array:
    """The total Δv of `two_impulse`, in km/s, for each of many times of flight.

    The result has the shape of ``tof``. It is infinite where `two_impulse` would raise: at a singular time
    with no nearby transfer, and where shooting finds none.

    Under an exact model there is one `InputWarning` for all the times whose transfers go below the floor.
    Under a linear model only the cheapest transfer is checked, as `two_impulse` would check it. Nearly every
    cost curve has spikes, on which the path leaves the linear range: there the cost means only "very high".

    Examples
    --------
    >>> from relmo import ClohessyWiltshire, Orbit, transfer_cost
    >>> station = Orbit.circular(altitude=400)
    >>> times = [station.period / 2, station.period]
    >>> cost = transfer_cost(ClohessyWiltshire(station), [-1, -5, 0, 0, 0, 0], times)
    >>> (cost * 1000).round(2).tolist()
    [2.92, inf]
    """
    state, final, t0 = as_one_state(state), as_goal(final), as_number(t0, "t0", "s")
    tof = as_finite(tof, "tof", "s")
    if not tof.size:
        check_ends(model, state, final, t0, t0)
        return np.empty(tof.shape)
    as_positive(tof.min(), "Every time of flight tof", "s")
    times = tof.ravel()
    watch_path = check_ends(model, state, final, t0, t0 + times)
    with trusted():
        cost, found = _costs(model, state, final, times, t0)
    body, best = model.target.body, int(cost.argmin())
    low = below_floor(found.altitude, body) & np.isfinite(cost)
    if (buried := low & underground(found.altitude, body)).any():
        more = (low & ~buried).sum()
        warn(
            f"At {buried.sum()} of these {tof.size} times, such as {times[buried][0]:g} s, every transfer "
            "found goes underground. The cost given there is that of the cheapest, which cannot be flown."
            + (f" At {more} more, it dips below the floor of {default_floor(body):g} km." if more else "")
        )
    elif low.any():
        warn(
            f"At {low.sum()} of these {tof.size} times the transfer is too low to fly. The one that takes "
            f"{times[low][0]:g} s {depth_text(found.altitude[low][0], body)}."
        )
    elif watch_path and np.isfinite(cost[best]):
        which = "The transfer" if tof.size == 1 else "The cheapest of these transfers"
        if fault := _fault(Coast(model, state, t0, t0 + times[best]), found, best):
            warn(f"{which}, which takes {times[best]:g} s, {fault}. {_ADVICE}")
    return cost.reshape(tof.shape)[()]


def _transfers(model: Model, state: Array, final: Array, tof: Array, t0: float) -> Transfers:
    """The transfer for each time of flight: from the model's matrix if it has one, or else by search."""
    if not hasattr(model, "stm"):
        return exact_transfers(model, state, final, tof, t0, distant=False)
    return _linear_transfers(model.stm(t0 + tof, t0), forced_drift(model, t0 + tof, t0), state, final)


def _linear_transfers(phi: Array, drift: Array, state: Array, final: Array) -> Transfers:
    """The transfer for each of a stack of matrices. Their altitudes are not worked out."""
    departure = aim_linear(phi, state, final - drift)
    arrival = drift[:, 3:] + phi[:, 3:, :3] @ state[:3] + np.einsum("nij,nj->ni", phi[:, 3:, 3:], departure)
    return Transfers(departure, arrival, np.full(len(phi), np.inf), np.isnan(departure[:, 0]))


def _costs(model: Model, state: Array, final: Array, tof: Array, t0: float) -> tuple[Array, Transfers]:
    """The cost at each time of flight, and the transfers."""
    found = _transfers(model, state, final, tof, t0)
    cost = length(found.departure - state[3:]) + length(final[3:] - found.arrival)
    cost[np.isnan(cost) | found.singular] = np.inf
    return cost, found


def _fault(coast: Coast, found: Transfers, row: int) -> str:
    """What the coast does wrong if it leaves as one of the transfers found does. See `path_fault`."""
    if traits(coast.model).exact:  # the search has found its lowest altitude already
        return depth_text(found.altitude[row], coast.model.target.body)
    if not (isinstance(coast.model, Model) or coast.samples):  # it may take only one time at once
        return ""
    return path_fault([coast._replace(state=np.concatenate([coast.state[:3], found.departure[row]]))])


def _explain(
    model: Model, state: Array, final: Array, tof: float, t0: float, distant: Plan | None, altitude: float
) -> str:
    """Why there is no nearby transfer, what a distant one costs, and which other times are worth flying."""
    planar = np.array([1, 1, 0, 1, 1, 0])
    if not _transfers(model, state * planar, final * planar, np.array([tof]), t0).singular[0]:
        reason = (
            "the cross-track position on arrival is the same whatever the first burn, and is not the goal's"
        )
    else:
        reason = "every first burn in the orbit plane lands on one line, and the goal is not on it"
    period = model.target.period
    time = f"{tof:.6g} s" + (f" ({tof / period:.4g} × the period)" if np.isfinite(period) else "")
    advice = " or ".join(f"{t:.10g} s ({_speed(c)})" for t, c in _worth_flying(model, state, final, tof, t0))
    advice = f"Try {advice or 'another time'}."
    if hasattr(model, "stm"):
        return f"No two-burn transfer takes {time}: {reason}. {advice}"
    other = ""
    if distant is not None:
        low = depth_text(altitude, model.target.body)
        buried = (
            " and goes underground" if underground(altitude, model.target.body) else low and f" and {low}"
        )
        other = f" The cheapest distant one costs {_speed(distant.total_dv)}{buried}; it is this error's .distant."
    return f"No nearby two-burn transfer takes {time}: close to the target's orbit, {reason}.{other} {advice}"


def _speed(km_per_s: float) -> str:
    """A speed as text in m/s: to four significant figures, or to the nearest m/s from 1 km/s up."""
    return f"{km_per_s * 1000:.4g} m/s" if km_per_s < 1 else f"{km_per_s * 1000:.0f} m/s"


def _worth_flying(
    model: Model, state: Array, final: Array, tof: float, t0: float
) -> list[tuple[float, float]]:
    """Times of flight to suggest in place of ``tof``, each with its cost.

    They are the cheapest in the half orbit before it and the cheapest in the half orbit after. One that
    costs over 25% more than the other is left out.
    """
    reach = min(model.target.period / 2, tof)
    step = 10.0 ** math.floor(math.log10(reach / 50))  # so that the times are round numbers
    times = np.unique(np.round((tof + reach * np.linspace(-1, 1, 401)) / step)) * step
    times = times[times > 0]
    # Shooting at every time would be slow, so scan with TwoBody, and price only the best with the real model.
    scout = model if hasattr(model, "stm") else TwoBody(model.target)
    if traits(model).off_conic and has_known_motion(model):
        scout = model.linearized()
    cost, found = _costs(scout, state, final, times, t0)
    cost[below_floor(found.altitude, model.target.body)] = np.inf
    sides = [side for side in (times < tof, times > tof) if np.isfinite(cost[side]).any()]
    if not sides:
        return []
    best = np.array([times[side][cost[side].argmin()] for side in sides])
    cost, found = _costs(model, state, final, best, t0)
    cost[below_floor(found.altitude, model.target.body)] = np.inf
    return [(t, c) for t, c in zip(best, cost, strict=True) if c < np.inf and c <= 1.25 * cost.min()]
