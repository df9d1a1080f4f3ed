"""Dispersion of a plan under navigation and burn errors, by linear covariance and by Monte Carlo."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from relmo._arrays import Array, length
from relmo._checks import Frozen, as_finite, as_number, frozen, trusted, warn
from relmo._display import distance_text
from relmo.models.base import LINEAR_RANGE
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
        ``sigma``, pass ``np.diag(sigma**2)``. Divide one in m² by 1e6. One computed in float32, or printed
        to as few as four digits, is judged to that precision, and its rounding errors are mended.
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


def _checked_times(plan: Plan, uncertainty: Uncertainty, t: ArrayLike | None) -> Array:
    if not isinstance(uncertainty, Uncertainty):
        raise TypeError(
            f"uncertainty must be an Uncertainty(navigation, size, pointing); got {uncertainty!r:.60}."
        )
    t = as_finite(as_plan(plan).t_end if t is None else t, "t", "s")
    _warn_of_metres(plan, np.asarray(uncertainty.navigation))
    return t


def _warn_of_metres(plan: Plan, navigation: Array) -> None:
    """Warn of navigation errors that are large in themselves, and also comparable with the whole flight."""
    position, velocity = np.sqrt(np.abs(np.diag(navigation))).reshape(2, 3).max(axis=1)
    if position < 0.3 and velocity < 3e-4:
        return
    states = np.array([plan.final, *(state for _, state in plan.legs)])
    distance = length(states[:, :3]).max()
    speed = length(states[:, 3:]).max() + distance * plan.model.target.h / plan.model.target.rp**2
    if distance and (position >= max(0.3, distance / 2) or velocity >= max(3e-4, speed / 2)):
        warn(
            f"navigation has standard deviations of up to {position:.3g} km and {velocity:.3g} km/s, for a plan "
            f"whose start, burns and goal are within {distance_text(distance)} of the target. If it is in m², "
            "divide it by 1e6. If it holds standard deviations, square them."
        )


def _warn_if_bent(plan: Plan, t: Array, covariance: Array, method: str, advice: str) -> None:
    """Warn if at some time the spread is too long for a linear ``method``, since it bends round the orbit.

    ``covariance`` is that of the position, with shape (..., 3, 3).
    """
    if np.trace(covariance, axis1=-2, axis2=-1).max(initial=0) < (0.005 * plan.model.target.rp / 3) ** 2:
        return
    with trusted():
        centre = plan.trajectory(t)[..., :3]
        radius = length(np.asarray(plan.model.target_state(t))[..., :3])
    outward = centre + radius[..., None] * [1, 0, 0]
    vertical = np.einsum("...i,...ij,...j", outward, covariance, outward) / length(outward) ** 2
    total = np.trace(covariance, axis1=-2, axis2=-1)
    reach = 3 * np.sqrt(np.abs(total))
    # A point at a distance d along the orbit lies d²/2R below the straight line. For a Gaussian d, this is the
    # root mean square of that sag. It matters once it is more than the spread's own thickness.
    sag = np.sqrt(3) * (total - vertical) / (2 * length(outward))
    bent = (sag**2 > vertical) & (reach > 0.005 * radius)
    # A linear model must also hold as far out as the plan itself goes.
    far = reach + (length(centre) if hasattr(plan.model, "stm") else 0) > LINEAR_RANGE * radius
    if np.any(bad := bent | far):
        first = np.argmin(np.where(bad, t, np.inf))
        time, span, away = (np.ravel(values)[first] for values in (t, reach, length(centre)))
        warn(
            f"At {time:g} s the chaser is {distance_text(away)} from the target, give or take "
            f"{distance_text(span)} (3σ). That is far enough to feel the curve of the orbit, which {method} "
            f"leaves out. {advice} If the navigation covariance is in m², divide it by 1e6."
        )


def linear_covariance(plan: Plan, uncertainty: Uncertainty, t: ArrayLike | None = None) -> Array:
    """The covariance of the chaser's state about ``plan.trajectory(t)``, if nothing is corrected.

    It is carried by Φ P Φᵀ, and each burn adds its own. Under an exact model, Φ is the derivative
    along the planned path. The result has shape (..., 6, 6); ``t`` is by default the plan's end.

    Warns
    -----
    InputWarning
        If the spread is long enough to bend round the orbit, or the navigation covariance seems to be in m².

    Examples
    --------
    >>> from relmo import ClohessyWiltshire, Orbit, Uncertainty, linear_covariance, two_impulse
    >>> station = Orbit.circular(altitude=400)
    >>> plan = two_impulse(ClohessyWiltshire(station), [0, -2, 0, 0, 0, 0], station.period)
    >>> print(f"{linear_covariance(plan, Uncertainty(size=0.01))[1, 1] ** 0.5 * 1000:.1f} m")
    20.0 m
    """
    t = _checked_times(plan, uncertainty, t)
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
    _warn_if_bent(plan, t, result[..., :3, :3], "a covariance", "Use monte_carlo under an exact model.")
    return (result + result.swapaxes(-1, -2)) / 2


def monte_carlo(
    plan: Plan, uncertainty: Uncertainty, t: ArrayLike | None = None, *, samples: int = 1000, seed: int = 0
) -> Array:
    """Fly a plan many times with random errors and no corrections, under its own model.

    Returns the states at ``t`` (by default the plan's end), with shape (samples, ..., 6). The same
    ``seed`` gives the same flights. A pointing error rotates the burn exactly, and so keeps its size.

    Warns
    -----
    InputWarning
        If the model is linear and the cloud is long enough to bend round the orbit, or if the navigation
        covariance seems to be in m².

    Examples
    --------
    >>> from relmo import ClohessyWiltshire, Orbit, Uncertainty, monte_carlo, two_impulse
    >>> station = Orbit.circular(altitude=400)
    >>> plan = two_impulse(ClohessyWiltshire(station), [0, -2, 0, 0, 0, 0], station.period)
    >>> print(f"{monte_carlo(plan, Uncertainty(size=0.01), samples=50_000)[:, 1].std() * 1000:.0f} m")
    20 m
    """
    t = _checked_times(plan, uncertainty, t)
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
    if hasattr(plan.model, "stm") and samples > 2:  # fewer flights have no thickness to measure
        spread = np.moveaxis(result[..., :3] - result[..., :3].mean(axis=0), 0, -1)
        covariance = spread @ spread.swapaxes(-1, -2) / samples
        _warn_if_bent(plan, t, covariance, type(plan.model).__name__, "Pass plan.fly(exact_model).")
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
