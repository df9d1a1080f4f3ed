"""Dispersion of a plan under navigation and burn errors, by linear covariance and by Monte Carlo."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, length
from relmo._checks import Frozen, as_finite, as_number, frozen, trusted, warn
from relmo.planning.covariance import as_covariance, correlations
from relmo.planning.plan import Burn, Plan, as_plan
from relmo.planning.targeting import linearize


@dataclass(frozen=True, eq=False)
class Uncertainty(Frozen):
    """Independent Gaussian errors in the start and in each burn.

    Parameters
    ----------
    navigation : array_like, shape (6, 6)
        Covariance of the true start about the plan's, in km and km/s. For standard deviations
        ``sigma``, pass ``np.diag(sigma**2)``. One computed in float32 is judged to that precision,
        and its rounding errors are mended.
    size : float
        Standard deviation of a burn's size, as a share of it: 0.01 is 1%.
    pointing : float
        Standard deviation of its direction about each of the two axes across it, radians.
    """

    navigation: ArrayLike = field(default_factory=lambda: np.zeros((6, 6)))
    size: float = 0.0
    pointing: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "navigation", frozen(as_covariance(self.navigation, "navigation")))
        for name, unit, slip in (
            ("size", "", "a percentage: 1% is 0.01"),
            ("pointing", "rad", "degrees: use np.radians"),
        ):
            value = as_number(getattr(self, name), name, unit)
            if value < 0:
                raise ValueError(f"{name} is a standard deviation, and cannot be negative; got {value:g}.")
            if value > 0.3:
                warn(f"{name} = {value:g} is a very large error. It may be in {slip}.")
            object.__setattr__(self, name, value)

    def of_burn(self, burn: Burn) -> Array:
        """The covariance of one burn's error, shape (3, 3), in km²/s²."""
        along = np.outer(burn.dv, burn.dv)
        return self.size**2 * along + self.pointing**2 * (burn.size**2 * np.eye(3) - along)


def _times(plan: Plan, uncertainty: Uncertainty, t: ArrayLike | None) -> Array:
    if not isinstance(uncertainty, Uncertainty):
        raise TypeError(
            f"uncertainty must be an Uncertainty(navigation, size, pointing); got {uncertainty!r:.60}."
        )
    return as_finite(as_plan(plan).t_end if t is None else t, "t", "s")


def linear_covariance(plan: Plan, uncertainty: Uncertainty, t: ArrayLike | None = None) -> Array:
    """The covariance of the chaser's state about ``plan.trajectory(t)``, if nothing is corrected.

    It is carried by Φ P Φᵀ, and each burn adds its own. Under an exact model, Φ is the derivative
    along the planned path. The result has shape (..., 6, 6); ``t`` is by default the plan's end.

    Examples
    --------
    >>> from relmo import ClohessyWiltshire, Orbit, Uncertainty, linear_covariance, two_impulse
    >>> station = Orbit.circular(altitude=400)
    >>> plan = two_impulse(ClohessyWiltshire(station), [0, -2, 0, 0, 0, 0], station.period)
    >>> print(f"{linear_covariance(plan, Uncertainty(size=0.01))[1, 1] ** 0.5 * 1000:.1f} m")
    20.0 m
    """
    t = _times(plan, uncertainty, t)
    burns_done = plan._burns_done(t)
    result, covariance = np.empty((*t.shape, 6, 6)), np.array(uncertainty.navigation)
    with trusted():
        for leg, (start, state) in enumerate(plan.legs):
            next_burn = plan.burns[leg : leg + 1]
            times = np.append(t[burns_done == leg], [burn.time for burn in next_burn])
            if hasattr(plan.model, "stm"):
                phi = plan.model.stm(times, start)
            else:
                phi = linearize(plan.model, state, times, start)[1]
            carried = phi @ covariance @ phi.swapaxes(1, 2)
            result[burns_done == leg] = carried[: len(times) - len(next_burn)]
            for burn in next_burn:
                covariance = carried[-1]
                covariance[3:, 3:] += uncertainty.of_burn(burn)
    return (result + result.swapaxes(-1, -2)) / 2


def monte_carlo(
    plan: Plan, uncertainty: Uncertainty, t: ArrayLike | None = None, *, samples: int = 1000, seed: int = 0
) -> Array:
    """Fly a plan many times with random errors and no corrections, under its own model.

    Returns the states at ``t`` (by default the plan's end), with shape (samples, ..., 6). The same
    ``seed`` gives the same flights. A pointing error rotates the burn exactly, and so keeps its size.

    Examples
    --------
    >>> from relmo import ClohessyWiltshire, Orbit, Uncertainty, monte_carlo, two_impulse
    >>> station = Orbit.circular(altitude=400)
    >>> plan = two_impulse(ClohessyWiltshire(station), [0, -2, 0, 0, 0, 0], station.period)
    >>> print(f"{monte_carlo(plan, Uncertainty(size=0.01), samples=50_000)[:, 1].std() * 1000:.0f} m")
    20 m
    """
    t = _times(plan, uncertainty, t)
    if not isinstance(samples, int | np.integer) or samples < 1:
        raise ValueError(f"samples must be a whole number, at least 1; got {samples!r}.")
    rng = np.random.default_rng(seed)
    sigma, correlation = correlations(np.asarray(uncertainty.navigation))
    states = plan.state + sigma * rng.multivariate_normal(
        np.zeros(6), correlation, samples, method="eigh", tol=1e-6
    )

    burns_done = plan._burns_done(t)
    result = np.empty((samples, *t.shape, 6))
    with trusted():
        for leg, (start, _) in enumerate(plan.legs):
            result[:, burns_done == leg] = plan.model.propagate(states[:, None], t[burns_done == leg], start)
            for burn in plan.burns[leg : leg + 1]:
                states = plan.model.propagate(states, burn.time, start)
                states[:, 3:] += _as_fired(burn, uncertainty, rng.standard_normal((samples, 3)))
    return result


def _as_fired(burn: Burn, uncertainty: Uncertainty, noise: Array) -> Array:
    """Samples of a burn with its errors, from standard normal ``noise`` of shape (samples, 3).

    The component of the noise along the burn changes its size, and the components across it rotate it.
    """
    direction = burn.dv / (burn.size or 1)
    along = noise @ direction
    turn = uncertainty.pointing * (noise - np.outer(along, direction))
    angle = length(turn)[:, None]
    turned = np.cos(angle) * direction + np.sinc(angle / np.pi) * turn
    return burn.size * (1 + uncertainty.size * along[:, None]) * turned
