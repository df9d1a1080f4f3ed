"""Linear motion about a circular orbit."""

from __future__ import annotations

from numpy.typing import ArrayLike

from relmo._arrays import Array, Values, sin_cos
from relmo._checks import as_state, warn
from relmo.models.base import ClosedForm
from relmo.models.listing import Listing
from relmo.orbits.orbit import Orbit, as_closed

NEARLY_ROUND = 0.01  # the eccentricity beyond which `drift_per_orbit` warns


class ClohessyWiltshire(ClosedForm):
    """The Clohessy–Wiltshire solution, Curtis (7.49), and its matrices, (7.53).

    It assumes that the target's orbit is a circle. On an ellipse it uses the mean motion, and is
    wrong by an amount that grows with the eccentricity.

    References
    ----------
    Curtis, H. D., *Orbital Mechanics for Engineering Students*, 3rd ed., Butterworth-Heinemann, 2014,
    chapter 7, equations (7.49) and (7.53).

    Clohessy, W. H., and Wiltshire, R. S., "Terminal Guidance System for Satellite Rendezvous", *Journal of
    the Aerospace Sciences* 27(9), 1960, pp. 653–658. Known to us only as others cite it.

    Examples
    --------
    A push of 1 m/s forward leaves the chaser far behind, one orbit later:

    >>> from relmo import ClohessyWiltshire, Orbit
    >>> station = Orbit.circular(altitude=400)
    >>> x, y, *_ = ClohessyWiltshire(station).propagate([0, 0, 0, 0, 0.001, 0], station.period)
    >>> print(f"{y:.2f} km")
    -16.66 km
    """

    _listings = (
        Listing(
            label="Clohessy–Wiltshire",
            color="ORANGE",
            dashes=(4, 1.3),
            use_when="you want insight, or the orbit is round (e < 0.001)",
            check_with="TwoBody",
            eccentricities=(0,),
            time_limit=2.5,
        ),
    )

    def __init__(self, target: Orbit) -> None:
        super().__init__(as_closed(target, "ClohessyWiltshire", "Use Dang, Linearized or TwoBody."))

    def _flow(self, state: Values, t: Values, t0: Values) -> list[Values]:
        x, y, z, vx, vy, vz = state
        n = self.target.mean_motion
        nt = n * (t - t0)
        s, c = sin_cos(nt)

        # The chaser moves on a 2:1 ellipse, whose centre drifts along-track unless x_centre is zero.
        x_centre, y_centre = 4 * x + 2 * vy / n, y - 2 * vx / n
        rise = (x - x_centre) * c + (vx / n) * s
        lead = (vx / n) * c - (x - x_centre) * s
        return [
            x_centre + rise,
            y_centre - 1.5 * x_centre * nt + 2 * lead,
            z * c + (vz / n) * s,
            n * lead,
            -1.5 * n * x_centre - 2 * n * rise,
            vz * c - (n * z) * s,
        ]


def drift_per_orbit(target: Orbit, state: ArrayLike) -> Array:
    """How far the chaser gains on the target with each orbit, in the Clohessy–Wiltshire model.

    Parameters
    ----------
    target : Orbit
        A circle, or nearly one. Beyond e = 0.01 it warns: the formula may then be wrong even in sign.
    state : array_like, shape (..., 6)
        Relative state, km and km/s.

    Returns
    -------
    ndarray, shape (...)
        In km along-track, negative if it falls behind. From the term of Curtis (7.49b) that grows.

    References
    ----------
    Curtis, H. D., *Orbital Mechanics for Engineering Students*, 3rd ed., Butterworth-Heinemann, 2014,
    chapter 7, equation (7.49b).

    Examples
    --------
    >>> from relmo import Orbit, drift_per_orbit
    >>> print(f"{drift_per_orbit(Orbit.circular(altitude=400), [0, 0, 0, 0, -0.001, 0]):.2f} km")
    16.66 km
    """
    n = ClohessyWiltshire(target).target.mean_motion
    state = as_state(state)
    if target.e > NEARLY_ROUND:
        warn(
            f"drift_per_orbit is a formula for a circular orbit, and the target has an eccentricity of "
            f"{target.e:.3g}, so the result may be far off. Use YamanakaAnkersen(target).propagate(state, "
            "target.period), or no_drift_state to cancel the drift."
        )
    return -(6 * n * state[..., 0] + 3 * state[..., 4]) * target.period
