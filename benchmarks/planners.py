"""How long the planners take on the book's examples."""

from collections.abc import Callable, Iterator

import numpy as np

import relmo
from benchmarks.timing import print_table, seconds


def jobs() -> Iterator[tuple[str, str, Callable[[], object]]]:
    mean = np.array([16378.137, np.radians(20), np.pi / 2, 0.295442, 0.0520945, 0])
    difference = np.array([-1, np.radians(-0.021), 0, -1.96053e-4, -3.98826e-5, 0])
    target, chaser = (relmo.Orbit.from_mean_elements(kappa) for kappa in (mean, mean + difference))
    start = relmo.to_lvlh(target.state(), chaser.state())
    model, exact = relmo.GimAlfriend(target), relmo.TwoBodyJ2(target)

    def table_1() -> None:
        waits = np.arange(10) / 10 * target.period
        for wait, state in zip(waits, exact.propagate(start, waits), strict=True):
            for which in ("first", "second"):
                relmo.tangent_rendezvous(model, state, which, t0=wait)

    yield "All of Zhang's Table 1", "2", table_1
    yield "Zhang's bitangent search", "3", lambda: relmo.tangent_rendezvous(model, start, "both", coast=exact)


def report() -> None:
    rows = ([name, f"{seconds(job):.3f}", limit] for name, limit, job in jobs())
    print_table("Planners", ["Work", "s", "Limit (s)"], rows)
