"""How close a coasting chaser comes to the target."""

from __future__ import annotations

from numpy.typing import ArrayLike

from relmo._checks import as_number, warn
from relmo.models.base import Model
from relmo.planning.limits import Coast, out_of_range, path_fault
from relmo.planning.plan import Plan


def closest_approach(model: Model, state: ArrayLike, t_end: float, t0: float = 0.0) -> tuple[float, float]:
    """When the coasting chaser is nearest the target between ``t0`` and ``t_end``, and how near.

    Parameters
    ----------
    model : Model
    state : array_like, shape (6,)
        Relative state at ``t0``, km and km/s.
    t_end : float
        The end of the window, in s from the target's epoch. Both ends count.
    t0 : float
        Its start.

    Returns
    -------
    time, distance : float
        In s and km. The time is a root of the range rate, or an end of the window.

    Warns
    -----
    InputWarning
        If the model is linear, and the chaser leaves its range before that time.

    Examples
    --------
    A chaser on a circular orbit 1 km lower, and 10 km behind, passes underneath:

    >>> from relmo import ClohessyWiltshire, Orbit, closest_approach
    >>> station = Orbit.circular(altitude=400)
    >>> start = [-1, -10, 0, 0, 1.5 * station.mean_motion, 0]
    >>> time, distance = closest_approach(ClohessyWiltshire(station), start, 3 * 3600)
    >>> print(f"{distance:.3f} km after {time:.0f} s")
    1.000 km after 5893 s
    """
    t0, t_end = as_number(t0, "t0", "s"), as_number(t_end, "t_end", "s")
    if t_end <= t0:
        raise ValueError(f"t_end must be later than t0; got t_end = {t_end:g} s and t0 = {t0:g} s.")
    coast = Plan(model, state, [], t0=t0, t_end=t_end)
    nearest = coast.closest_approach()
    approach = Coast(model, coast.state, t0, nearest[0])
    if not out_of_range(model, coast.state, t0) and (stray := path_fault([approach], floor=False)):
        warn(f"Before its closest approach the chaser {stray}. Use TwoBody.")
    return nearest
