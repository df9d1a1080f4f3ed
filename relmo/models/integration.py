"""Numerical integration to any list of times, for the models that have no closed form."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from relmo._arrays import Array
from relmo._checks import ConvergenceError
from relmo.models.base import limit_revolutions
from relmo.models.forces import decay
from relmo.models.switches import between
from relmo.orbits.orbit import Orbit

TOLERANCE = 1e-13
MOST_REVOLUTIONS = 10_000


def limit_integration(target: Orbit, span: Array) -> None:
    limit_revolutions(target, float(np.max(np.abs(span), initial=0)), MOST_REVOLUTIONS, "Integrating")


def integrate(
    rates: Callable[[float, Array], Array],
    start: Array,
    scale: Array,
    t0: float,
    t: Array,
    clearance: Callable[[float, Array], float] | None = None,
    switches: Sequence[float] = (),
    longest_step: float = math.inf,
) -> Array:
    """The solution at times ``t``, which may be unsorted, repeated and on either side of ``t0``.

    It uses SciPy's DOP853, an eighth-order Runge–Kutta method. ``scale`` is the typical size of each
    component, and sets its absolute tolerance. The result has shape (len(t), len(start)). ``clearance``
    gives the chaser's altitude; if that falls to zero, `DecayError` is raised. The integration starts afresh at each
    of ``switches``, the times at which the rates jump.
    """
    from scipy.integrate import solve_ivp

    if clearance:
        if clearance(t0, start) < 0:
            raise decay("chaser", t0)
        vars(clearance)["terminal"] = True  # tells solve_ivp to stop at this event
    times, where = np.unique(t, return_inverse=True)
    result = np.tile(start, (len(times), 1))
    for side in (np.flatnonzero(times > t0), np.flatnonzero(times < t0)[::-1]):
        if not side.size:
            continue
        now, last, values = t0, times[side[-1]], start
        stops = sorted((s for s in switches if min(t0, last) < s < max(t0, last)), reverse=bool(last < t0))
        for stop in (*stops, last):
            inside = side[(times[side] - now) * (stop - times[side]) > 0]
            solution = solve_ivp(
                between(rates, now, stop) if len(switches) else rates,
                (now, stop),
                values,
                "DOP853",
                np.append(times[inside], stop),
                events=clearance,
                rtol=TOLERANCE,
                atol=TOLERANCE * scale,
                max_step=longest_step,
            )
            if not solution.success:
                raise failure(t0, last, solution.message)
            if solution.status == 1:
                raise decay("chaser", solution.t_events[0][0])
            now, values = stop, solution.y[:, -1]
            result[inside], result[times == stop] = solution.y.T[:-1], values
    return result[where]


def failure(t0: float, t: float, reason: str) -> ConvergenceError:
    return ConvergenceError(
        f"The integration from t = {t0:g} s to {t:g} s failed: {reason} "
        "Check that neither spacecraft passes through the body's centre."
    )


def state_scale(target: Orbit) -> Array:
    """Typical sizes of a relative state's components: 1 km, and 1 km times the circular rate at periapsis."""
    return np.repeat([1.0, np.sqrt(target.body.mu / target.rp**3)], 3)
