"""When a force switches on or off. An integrator must stop there, or one long step may pass over a whole burn."""

import math
from collections.abc import Callable

import numpy as np

from relmo._arrays import Array, length

_SAMPLES = 4096  # in each block of time that is searched
_JUMP = 1e-7  # the least change that counts, as a share of the force
Rates = Callable[[float, Array], Array]


def between(rates: Rates, start: float, end: float) -> Rates:
    """``rates``, with its time kept just inside this span, so that at each end it sees this side of the switch."""
    first, last = (t + way * (1e-10 + 4 * math.ulp(t)) if math.isfinite(t) else t
                   for t, way in zip(sorted((start, end)), (1, -1), strict=True))  # fmt: skip
    return lambda t, values: rates(min(max(t, first), last), values)


class Timetable:
    """The times at which one force switches, block by block: those it declares, or else those found by sampling it.

    Parameters
    ----------
    known : array or callable
        The declared times, or the force at a fixed state as a function of time.
    step : float
        The time between samples, s. A pulse that lasts this long is always found.
    """

    def __init__(self, known: Array | Callable[[float], Array], step: float) -> None:
        self.known, self.step, self.block = known, step, step * _SAMPLES
        self.found: dict[int, list[float]] = {}

    def within(self, first: float, last: float) -> list[float]:
        """The switches from ``first`` to ``last``, both included."""
        if not callable(self.known):
            return [t for t in self.known.tolist() if first <= t <= last]
        blocks = range(math.floor(first / self.block), math.floor(last / self.block) + 1)
        for k in set(blocks) - self.found.keys():
            self.found[k] = _search(self.known, self.step, k)
        return [t for k in blocks for t in self.found[k] if first <= t <= last]

    def smooth_until(self, t: float, direction: int) -> float:
        """The next switch after ``t`` in this direction, or a time before which there is none."""
        limit = t + direction * (self.block if callable(self.known) else math.inf)
        later = [s for s in self.within(*sorted((t, limit))) if s != t]
        return min([*later, limit], key=lambda s: direction * s)


def _search(force: Callable[[float], Array], step: float, block: int) -> list[float]:
    """The times in one block at which the force jumps or changes abruptly."""
    # The samples avoid round times, at which a switch is likely. A few spare ones overlap the next blocks.
    t = step * (block * _SAMPLES + np.arange(-3, _SAMPLES + 3) + 0.382)
    values = np.array([force(each) for each in t.tolist()])
    rough = length(np.diff(values, 3, axis=0))  # entry k is large if it jumps from t[k + 1] to t[k + 2]
    least = _JUMP * np.nanmax(np.append(length(values), 0))
    peaks = (rough[1:-1] > least) & (rough[1:-1] > 0.6 * np.maximum(rough[:-2], rough[2:]))
    found, kept = [], -math.inf
    for k in (np.flatnonzero(peaks) + 2).tolist():
        (early, late), (before, after) = t[k : k + 2].tolist(), values[k : k + 2]
        whole = length(after - before)
        while late - early > 1e-11 and early < (middle := (early + late) / 2) < late:
            value = force(middle)
            if length(value - before) > length(after - value):
                late, after = middle, value
            else:
                early, before = middle, value
            if length(after - before) <= whole / 1000:
                break
        # A jump keeps its size as the interval shrinks. In a quick but smooth change, stop every few samples.
        if length(after - before) > whole / 1000 or late > kept + 8 * step:
            found.append(kept := late)
    return [each for each in found if math.floor(each / (step * _SAMPLES)) == block]
