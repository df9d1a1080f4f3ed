"""The closed forms against the floor: one NumPy sine plus one cosine of as many values."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import relmo
from benchmarks.timing import print_table, side_by_side
from relmo._arrays import Array

COUNT = 100_000
START = np.array([0.8, -2.5, 0.6, 4e-4, -1.1e-3, 7e-4])
SPAN = 60_000  # s: about ten low orbits

Job = Callable[[int], Callable[[], Array]]  # a size, to the work of that size


def orbit(e: float) -> relmo.Orbit:
    return relmo.Orbit.from_elements(rp=7000, e=e, inc=0.9, raan=2.1, argp=4, true_anomaly=0.9)


def propagating(model: relmo.Model) -> Job:
    return lambda count: partial(model.propagate, START, np.linspace(0, SPAN, count))


def converting(count: int) -> Callable[[], Array]:
    t = np.linspace(0, SPAN, count)
    return partial(relmo.to_lvlh, orbit(0.1).state(t), orbit(0.11).state(t))


def jobs() -> Iterator[tuple[str, float, Job]]:
    yield "`ClohessyWiltshire`", 2.5, propagating(relmo.ClohessyWiltshire(orbit(0)))
    yield "`to_lvlh`", 8, converting
    for e in (0.1, 0.7, 2):
        yield f"`YamanakaAnkersen`, e = {e}", 12, propagating(relmo.YamanakaAnkersen(orbit(e)))
    for e in (0.1, 0.7, 0.999, 1, 2):
        yield f"`Dang`, e = {e}", 20, propagating(relmo.Dang(orbit(e)))
    yield "`GimAlfriend`", 500, propagating(relmo.GimAlfriend(orbit(0.1)))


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
            f"{limit:g}",
            f"{large_time / time:.1f}",
            f"{peak / size:.2f}",
        ]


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
