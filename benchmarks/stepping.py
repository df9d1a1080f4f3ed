"""Whether ten times the work costs ten times as much, in the functions that go step by step."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import relmo
from benchmarks.timing import print_table, seconds

START = [0.1, -2, 0.3, 0, 0, 0]
ERRORS = relmo.Uncertainty(np.diag(np.repeat([1e-2, 1e-5], 3) ** 2), size=0.01, pointing=0.01)
STEP = 1000.0  # s between burns, corrections or times, where the span grows with their number


def plan(kind: Callable[[relmo.Orbit], relmo.Model], span: float, burns: int = 2) -> relmo.Plan:
    """A new plan about a new orbit, so that no run gains from what an earlier one left in a cache."""
    station = relmo.Orbit.circular(altitude=400 + np.random.default_rng().random(), inc=0.9)
    pushes = [relmo.Burn(time, [1e-5, 0, 1e-5]) for time in np.linspace(0, span, burns)]
    return relmo.Plan(kind(station), START, pushes)


def covariance(span: float, times: int, burns: int = 2) -> object:
    return relmo.linear_covariance(plan(relmo.TwoBodyJ2, span, burns), ERRORS, np.linspace(0, span, times))


def corrected(truth: Callable[[relmo.Orbit], relmo.Model], span: float, times: int, burns: int = 2) -> float:
    planned = plan(relmo.GimAlfriend if truth is relmo.TwoBodyJ2 else relmo.Dang, span, burns)
    moments = (np.arange(times) + 0.5) * span / times
    return relmo.fly_with_corrections(planned, truth(planned.model.target), moments).miss_distance


def jobs() -> Iterator[tuple[str, Callable[[int], object]]]:
    """Each job takes a count, of whatever it has more of."""
    name = "`linear_covariance`, `TwoBodyJ2`:"
    yield f"{name} times in one span", lambda k: covariance(10 * STEP, k)
    yield f"{name} times and span", lambda k: covariance(k * STEP, k)
    yield f"{name} burns, times and span", lambda k: covariance(k * STEP, k, k)
    for truth in relmo.TwoBody, relmo.TwoBodyJ2:
        name = f"`fly_with_corrections`, `{truth.__name__}`:"
        yield f"{name} corrections in one span", partial(corrected, truth, 10 * STEP)
        yield f"{name} corrections, burns and span", partial(lambda m, k: corrected(m, k * STEP, k, k), truth)
    yield (
        "`monte_carlo`, `TwoBodyJ2`: burns and span",
        lambda k: relmo.monte_carlo(plan(relmo.TwoBodyJ2, k * STEP, k), ERRORS, samples=20),
    )
    yield (
        "`missed_burns`, `TwoBodyJ2`: burns and span",
        lambda k: relmo.missed_burns(plan(relmo.TwoBodyJ2, k * STEP, k), STEP, 0.2),
    )


def report() -> None:
    def row(name: str, job: Callable[[int], object]) -> list[str]:
        few, many = (seconds(partial(job, count), budget=0.2) for count in (8, 80))
        return [name, f"{few:.3f}", f"{many:.3f}", f"{many / few:.1f}"]

    header = ["More of what", "8 (s)", "80 (s)", "Ratio"]
    print_table("Ten times the work", header, (row(name, job) for name, job in jobs()))
