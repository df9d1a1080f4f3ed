"""Rendezvous with burns along the velocity, after Zhang, Wang, Cao and Sun.

The paper seeks zeros of the angle between a burn and the velocity. That angle also jumps at each
singular transfer time, where the two-impulse solution does not exist. Here we assume that the burn is
tangent, and seek the times of flight at which its effect on the position is parallel to the miss.
The zeros are the same, and no matrix is inverted that could be singular.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, length
from relmo._checks import ConvergenceError, as_number, as_one_state, as_positive, trusted, warn
from relmo.models.base import LinearModel, Model, traits
from relmo.planning.bitangent import bitangent_plans
from relmo.planning.limits import Coast, path_fault
from relmo.planning.plan import Plan, check_ends, check_linear, check_start
from relmo.planning.planar import IN_PLANE, check_planar, heading, planar_plan, wedge
from relmo.planning.sampling import model_times


def tangent_rendezvous(
    model: LinearModel,
    state: ArrayLike,
    tangent: str = "first",
    *,
    t0: float = 0.0,
    max_tof: float | None = None,
    max_coast: float | None = None,
    coast: Model | None = None,
) -> list[Plan]:
    """The two-burn rendezvous plans in which a burn points along the chaser's inertial velocity, or against it.

    The problem is solved in the target's plane, and a plan arrives in that plane only. Cross-track motion,
    whether the start's own or what J₂ adds on a tilted orbit, is left as it is and shows in ``plan.miss``:
    a start 10 km behind and 150 m to the side can end 150 m away. A start whose cross-track motion is more
    than 2% of its motion in the plane (velocities being divided by the frame's turn rate) raises ``ValueError``.

    Parameters
    ----------
    model : LinearModel
    state : array_like, shape (6,)
        Relative state at ``t0``, km and km/s.
    tangent : {"first", "second", "both"}
        Which burn is tangent. For ``"both"``, the wait before the first burn is searched too.
    t0 : float
        Seconds from the target's epoch.
    max_tof : float, optional
        The longest transfer, s. By default one period.
    max_coast : float, optional
        For ``"both"``, the longest wait, s. By default one period.
    coast : Model, optional
        For ``"both"``, what flies the wait; by default ``model``. An exact model rounds off some
        hundredths of a micrometre each orbit, so a start within about 0.1 mm raises ``ValueError``.

    Returns
    -------
    list of Plan
        In order of time, and empty if there is none within the limits below. Each starts at its first burn,
        so ``plan.fly`` does not fly the wait again. A plan is possible, and need not be cheap or safe.

    Warns
    -----
    InputWarning
        Once, naming the plans that leave the linear range or go below the floor, as for `two_impulse`.
        The wait counts as part of the path.

    Notes
    -----
    The shortest transfer looked for is a millionth of an orbit. For ``"both"``:

    - A root whose burn is over half the orbital speed is an artefact of linearizing, and is left out.
    - Where any wait in a range will do, as from rest behind the target, the shortest stands for them all.
    - A plan with no wait may miss by (separation / radius)² of the separation, as that hop does.
    - Far out on a hyperbola the path is almost straight, and times some seconds apart fit equally well,
      to rounding. One plan stands for those too.
    - The search starts from a grid, so it does not prove that there is no other solution.

    References
    ----------
    G. Zhang, D. Wang, X. Cao and Z. Sun, "Tangent Orbital Rendezvous Using Linear Relative Motion with J₂
    Perturbations", *Mathematical Problems in Engineering* 2013, article 531672, doi:10.1155/2013/531672.
    Section 3 states the three problems, and section 4 their solution.

    Examples
    --------
    From a circular orbit 1 km lower, the bitangent transfer is Hohmann's, and takes half an orbit:

    >>> from relmo import ClohessyWiltshire, Orbit, tangent_rendezvous
    >>> station = Orbit.circular(altitude=400)
    >>> start = [-1, -6, 0, 0, 1.5 * station.mean_motion, 0]
    >>> (plan,) = tangent_rendezvous(ClohessyWiltshire(station), start, "both")
    >>> print(f"wait {plan.t0 / station.period:.2f} orbits, then fly {plan.tof / station.period:.2f}")
    wait 0.39 orbits, then fly 0.50
    """
    if tangent not in ("first", "second", "both"):
        raise ValueError(f"tangent must be 'first', 'second' or 'both'; got {tangent!r}.")
    state, t0 = as_one_state(state), as_number(t0, "t0", "s")
    watch_path = check_ends(model, state, np.zeros(6), t0, t0)
    check_linear(model, "tangent_rendezvous")
    if traits(model).forced:
        raise ValueError(
            "tangent_rendezvous needs the same forces on both spacecraft. Use optimal_rendezvous."
        )
    max_tof = _window(model, max_tof, "max_tof")
    coast = model if coast is None else coast
    with trusted():
        check_planar(model.target_state(t0), state)
        if tangent == "both":
            check_start(coast, state, t0)
            plans = bitangent_plans(model, coast, state, t0, _window(model, max_coast, "max_coast"), max_tof)
        else:
            plans = _one_tangent_plans(model, state, tangent, t0, max_tof)
    if watch_path:
        faults = [path_fault([Coast(coast, state, t0, plan.t0), *plan._coasts()]) for plan in plans]
        if bad := [k for k, fault in enumerate(faults) if fault]:
            others = f" Those at {bad[1:]} break a limit too." if bad[1:] else ""
            warn(
                f"The plan at index {bad[0]} of the {len(plans)} returned, which takes {plans[bad[0]].tof:g} s, "
                f"{faults[bad[0]]}.{others} Choose another plan, or another time to start."
            )
    return plans


def _one_tangent_plans(
    model: LinearModel, state: Array, tangent: str, t0: float, max_tof: float
) -> list[Plan]:
    """The plans whose first burn is tangent, or whose second is."""
    if not state[:2].any():
        raise ValueError("The chaser starts at the target, so there is no transfer to plan. Just stop it.")
    forward = heading(model.target_state(t0), state)

    def displacements(tof: Array) -> tuple[Array, Array, Array]:
        return _displacements(model, state, forward, tangent, t0, tof)

    times = _roots(lambda tof: wedge(*displacements(tof)[:2]) / tof, _times_to_try(model, t0, max_tof))
    times = np.minimum(times[times <= max_tof * (1 + 1e-9)], max_tof)
    effect, needed, burn = displacements(times)
    size = np.sum(effect * needed, axis=1) / np.maximum(np.sum(effect**2, axis=1), 1e-300)
    real = length(size[:, None] * effect - needed) <= 1e-6 * (length(needed) + length(state[:2]))
    first = burn[:, 0] + size[:, None] * burn[:, 1]
    return [
        planar_plan(model, state, t0, float(tof), dv)
        for tof, dv in zip(times[real], first[real], strict=True)
    ]


def _window(model: Model, given: float | None, name: str) -> float:
    """The length of a search window, s: as given, or else one period."""
    if given is None and model.target.e >= 1:
        raise ValueError(f"The target has e = {model.target.e:g} and so no period. Give {name} in seconds.")
    return model.target.period if given is None else as_positive(given, name, "s")


def _displacements(
    model: LinearModel, state: Array, forward: Array, tangent: str, t0: float, tof: Array
) -> tuple[Array, Array, Array]:
    """The displacement that a tangent burn of unit size gives, and the displacement that is needed.

    A tangent rendezvous exists where the two are parallel. The third result, shape (n, 2, 2), gives the first
    burn as ``[:, 0] + size * [:, 1]``, where size is the tangent burn's.
    """
    phi = model.stm(t0 + tof, t0)[:, IN_PLANE]
    adrift = phi @ state
    if tangent == "first":
        return phi[:, :2, 3:5] @ forward, -adrift[:, :2], np.tile([0 * forward, forward], (len(tof), 1, 1))
    # Work backward from the target, arriving along its velocity.
    back = np.linalg.inv(phi[:, :, IN_PLANE])
    unit = np.einsum("nij,nj->ni", back[:, :, 2:], heading(model.target_state(t0 + tof), np.zeros(6)))
    start = np.einsum("nij,nj->ni", back, adrift)
    return unit[:, :2], start[:, :2], np.stack([-start[:, 2:], unit[:, 2:]], axis=1)


def _times_to_try(model: Model, t0: float, max_tof: float) -> Array:
    """The grid of times of flight: it ends one step past ``max_tof``, and is geometric near zero."""
    tof = model_times(model, t0, t0 + max_tof, per_orbit=200, fewest=40)[1:] - t0
    shortest = min(1e-6 * 2 * np.pi * model.target.rp**2 / model.target.h, tof[0] / 10)
    return np.concatenate([np.geomspace(shortest, tof[0], 12)[:-1], tof, [2 * tof[-1] - tof[-2]]])


def _roots(function: Callable[[Array], Array], x: Array) -> Array:
    """Every zero of a smooth function. As in the paper, each is bracketed between extrema."""
    from scipy.interpolate import PPoly, make_interp_spline
    from scipy.optimize.elementwise import find_root

    y = function(x)
    turns = PPoly.from_spline(make_interp_spline(x, y, k=5)).derivative().roots(extrapolate=False)
    turns = turns[np.isfinite(turns)]
    x, order = np.unique(np.concatenate([x, turns]), return_index=True)
    y = np.concatenate([y, function(turns)])[order]

    crossing = y[:-1] * y[1:] < 0
    # A double root has no sign change. It shows as an extremum whose value is negligible beside its neighbours'.
    beside = np.maximum(np.abs(y[:-2]), np.abs(y[2:]))
    touching = (np.abs(y[1:-1]) <= 1e-10 * beside) & ~crossing[:-1] & ~crossing[1:]
    found = find_root(function, (x[:-1][crossing], x[1:][crossing]), tolerances={"xrtol": 1e-12})
    # A bracket fails only if an end was zero to rounding, and has changed sign on being recomputed.
    nearer = np.where(np.abs(y[:-1]) < np.abs(y[1:]), x[:-1], x[1:])[crossing]
    if np.any(found.status < -1):
        raise ConvergenceError("The search for a tangent burn did not converge. Try a shorter max_tof.")
    roots = np.sort(np.concatenate([np.where(found.success, found.x, nearer), x[1:-1][touching]]))
    return roots[np.diff(roots, prepend=-np.inf) > 1e-7 * roots]
