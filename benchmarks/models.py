"""Every model in the catalog, timed against a floor: one NumPy sine plus one cosine of as many values.

For a single value, the floor is a Clohessy–Wiltshire matrix written out by hand, times the state.
"""

import itertools
import math
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import relmo
from benchmarks.timing import print_table, side_by_side
from relmo._arrays import Array
from relmo.models.base import traits
from relmo.models.catalog import LISTINGS
from relmo.models.listing import Listing

COUNT = 100_000
CALLS = 10  # of a single value, in one reading of the stopwatch
START = np.array([0.8, -2.5, 0.6, 4e-4, -1.1e-3, 7e-4])
SPAN = 60_000  # s: about ten low orbits

Job = Callable[[int], Callable[[], Array]]  # a size, to the work of that size


def orbit(e: float) -> relmo.Orbit:
    return relmo.Orbit.from_elements(rp=7000, e=e, inc=0.9, raan=2.1, argp=4, true_anomaly=0.9)


def propagating(model: relmo.Model) -> Job:
    return lambda count: partial(model.propagate, START, np.linspace(0, SPAN, count))


def converting(count: int, convert: Callable[..., Array] = relmo.to_lvlh) -> Callable[[], Array]:
    t = np.linspace(0, SPAN, count)
    return partial(convert, orbit(0.1).state(t), orbit(0.11).state(t))


def listed(closed_form: bool) -> Iterator[tuple[relmo.Model, Listing]]:
    """The catalog's closed forms, or its other models, about each orbit that their listings name."""
    for kind, listing in LISTINGS:
        for e in listing.eccentricities:
            model = kind(orbit(e), **listing.options)
            if traits(model).closed_form == closed_form:
                yield model, listing


def title(model: relmo.Model, listing: Listing, method: str = "") -> str:
    options = "".join(f", {name} = {value}" for name, value in listing.options.items() if name != "forces")
    eccentricity = f", e = {model.target.e:g}" if model.target.e else ""
    return f"`{type(model).__name__}{method}`{options}{eccentricity}"


def jobs() -> Iterator[tuple[str, float | None, Job]]:
    for model, listing in listed(closed_form=True):
        yield title(model, listing), listing.time_limit, propagating(model)
    yield "`to_lvlh`", 8, converting
    yield "`to_curvilinear`", 8, partial(converting, convert=relmo.to_curvilinear)


def rows() -> Iterator[list[str]]:
    angles = np.linspace(0, SPAN, COUNT) * orbit(0).mean_motion
    for name, limit, job in jobs():
        large = job(10 * COUNT)
        floor, time, large_time = side_by_side(lambda: (np.sin(angles), np.cos(angles)), job(COUNT), large)
        tracemalloc.start()
        size = large().nbytes
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield [
            name,
            f"{time * 1000:.1f}",
            f"{time / floor:.1f}",
            "" if limit is None else f"{limit:g}",
            f"{large_time / time:.1f}",
            f"{peak / size:.2f}",
        ]


def other_rows() -> Iterator[list[str]]:
    """The models with no closed form. The best run counts, so an integrated target's path is already cached."""
    angles = np.linspace(0, SPAN, COUNT) * orbit(0).mean_motion
    for model, listing in listed(closed_form=False):
        floor, time = side_by_side(lambda: (np.sin(angles), np.cos(angles)), propagating(model)(COUNT))
        yield [title(model, listing), f"{time * 1000:.0f}", f"{time / floor:.0f}"]


def by_hand(n: float, t: float) -> Array:
    s, c = math.sin(n * t), math.cos(n * t)
    phi = np.array(
        [
            [4 - 3 * c, 0, 0, s / n, 2 * (1 - c) / n, 0],
            [6 * (s - n * t), 1, 0, 2 * (c - 1) / n, 4 * s / n - 3 * t, 0],
            [0, 0, c, 0, 0, s / n],
            [3 * n * s, 0, 0, c, 2 * s, 0],
            [6 * n * (c - 1), 0, 0, -2 * s, 4 * c - 3, 0],
            [0, 0, -n * s, 0, 0, c],
        ]
    )
    return phi @ START


def from_new_starts(method: Callable[..., Array], *arguments: object) -> Callable[[], Array]:
    """Each call has its own ``t0``, as in a flight taken step by step, so no cache can help."""
    starts = itertools.count(40.0, 0.001)
    return lambda: method(*arguments, next(starts))


def single_jobs() -> Iterator[tuple[str, str, Callable[[], Array]]]:
    cw = relmo.ClohessyWiltshire(orbit(0))
    yield "`ClohessyWiltshire.propagate`", "10", from_new_starts(cw.propagate, START, 900.0)
    yield "The same, from a list and integers", "10", partial(cw.propagate, START.tolist(), 900, 40)
    yield "`ClohessyWiltshire.stm`", "", from_new_starts(cw.stm, 900.0)
    for model, listing in listed(closed_form=True):
        # One orbit for each model, and the parabola too, which takes a path of its own through the code.
        if type(model) is not type(cw) and model.target.e in (listing.eccentricities[0], 1):
            assert isinstance(model, relmo.LinearModel)
            limit = "60" if isinstance(model, relmo.GimAlfriend) else ""
            yield title(model, listing, ".propagate"), limit, from_new_starts(model.propagate, START, 900.0)
            yield title(model, listing, ".stm"), "", from_new_starts(model.stm, 900.0)
    with_j2 = relmo.GimAlfriend(orbit(0.1))
    yield "`GimAlfriend.propagate`, from one `t0`", "", partial(with_j2.propagate, START, 900.0)
    yield "`Orbit.state`", "", partial(orbit(0.1).state, 900.0)
    yield "`to_lvlh`", "", partial(relmo.to_lvlh, orbit(0.1).state(), orbit(0.11).state())


def single_rows() -> Iterator[list[str]]:
    def repeated(job: Callable[[], Array]) -> Callable[[], object]:
        return lambda: [job() for _ in range(CALLS)]

    matrix = partial(by_hand, orbit(0).mean_motion, 900.0)
    for name, limit, job in single_jobs():
        floor, time = side_by_side(repeated(matrix), repeated(job))
        yield [name, f"{time / CALLS * 1e6:.0f}", f"{time / floor:.1f}", limit]


def report() -> None:
    header = [
        "100,000 values",
        "ms",
        "× floor",
        "Limit",
        "Time for 10 × the work",
        "Peak memory ÷ result (≤ 6)",
    ]
    print_table("Closed forms", header, rows())
    print_table("Other models", header[:3], other_rows())
    print_table("Single values", ["One state at one time", "µs", "× matrix by hand", "Limit"], single_rows())
