"""Whether two `Orbit`s describe the same spacecraft."""

from contextlib import suppress

import numpy as np

from relmo._arrays import length
from relmo._checks import ConvergenceError, trusted
from relmo.orbits.orbit import Orbit

_ROUNDING = 3e-4  # relative: what is left when elements are typed in to four digits


def same_target(one: Orbit, other: Orbit) -> bool:
    """Whether the orbits differ by no more than rounding, or than mean elements differ from osculating ones.

    They must put the target in nearly the same place at the epoch, with nearly the same velocity. That test has
    to allow for J₂'s wobble, which is tens of kilometres in a low orbit. So their sizes are compared more strictly.
    """
    if one is other:
        return True
    wobble = max(3 * abs(orbit.body.j2) * (orbit.body.radius / orbit.rp) ** 2 for orbit in (one, other))
    first, second = one.state().reshape(2, 3), other.state().reshape(2, 3)
    if np.any(length(first - second) > (7 * _ROUNDING + wobble) * length(first)):
        return False
    allowed = _ROUNDING * one.p / max(1 - one.e, 0.1)  # the last digit of e counts for more as e nears 1
    sizes = (one.p, other.p), (_mean_size(one), other.p), (one.p, _mean_size(other))
    return any(abs(p - q) <= allowed for p, q in sizes)


def _mean_size(orbit: Orbit) -> float:
    """The semi-latus rectum of the mean orbit, km, or of the osculating one if it has no mean elements."""
    with trusted(), suppress(ValueError, ConvergenceError), np.errstate(all="ignore"):
        a, _, _, q1, q2, _ = orbit.mean_elements()
        return float(a * (1 - q1**2 - q2**2))
    return orbit.p
