"""How long the planners take on the book's examples."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial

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

    station = relmo.ClohessyWiltshire(relmo.Orbit.circular(altitude=300, body=relmo.CURTIS_EARTH))
    ship = [20, 20, 20, -0.02, 0.02, -0.005]
    yield "Example 7.4 for the least fuel", "1", partial(relmo.optimal_rendezvous, station, ship, 8 * 3600)

    high = relmo.Orbit.circular(altitude=400)
    low = relmo.to_lvlh(high.state(), relmo.Orbit.circular(altitude=350, arglat=-1000 / high.a).state())
    day = partial(relmo.transfer_cost, relmo.TwoBody(high), low, np.linspace(600, 86_400, 1000))
    yield "`transfer_cost` under `TwoBody`, 1,000 times over a day", "0.5", day

    needle = np.diag([1e-4, 20, 1e-4]) ** 2
    passing = [7000, 0, 0, 0, 7.5, 0], needle, [7000.0105, 0, 0, 0, 2, 7.2], needle, 0.01
    yield (
        "`collision_probability`, 100 needle-thin cases",
        "0.5",
        lambda: [relmo.collision_probability(*passing) for _ in range(100)],
    )

    uncertainty = relmo.Uncertainty(np.diag(np.repeat([1e-2, 1e-5], 3) ** 2), 0.01, 0.01)
    for flier in (station, relmo.GimAlfriend(station.target)):
        plan = relmo.two_impulse(flier, ship, 8 * 3600)
        for samples, limit in ((10_000, "1"), (100_000, "about 10 × the last")):
            name = f"Monte Carlo, {samples:,} samples, `{type(flier).__name__}`"
            yield name, limit, partial(relmo.monte_carlo, plan, uncertainty, samples=samples)


def report() -> None:
    # Expected at a few of the times tried.
    warnings.filterwarnings("ignore", "At .* (goes underground|too low to fly)")
    rows = ([name, f"{seconds(job):.3f}", limit] for name, limit, job in jobs())
    print_table("Planners", ["Work", "s", "Limit (s)"], rows)
