"""The packages beyond, brahe and lamberthub, on the jobs that they also do. Their results are in metres."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import timedelta
from functools import partial
from importlib import metadata, util
from typing import Any

import numpy as np

import relmo
from benchmarks.models import COUNT, SPAN, START, orbit
from benchmarks.timing import print_table, seconds

# A job's name, how many states it computes, relmo's function, and the peer's. Each returns positions first.
Contest = tuple[str, int, Callable[[], Any], Callable[[], Any]]


def beyond_contests() -> Iterator[Contest]:
    from beyond.constants import Earth
    from beyond.dates import Date
    from beyond.frames.frames import HillFrame
    from beyond.orbits import Orbit
    from beyond.propagators.rpo import ClohessyWiltshire, YamanakaAnkersen

    epoch, body, t = Date(2020, 1, 1), relmo.Body(Earth.mu / 1e9, Earth.r / 1e3), np.linspace(0, SPAN, 201)

    def theirs(propagator: Any, start: Any, axes: str, times: Any) -> Any:
        chaser = Orbit(start * 1000, epoch, "cartesian", HillFrame(axes), propagator)
        return [np.array(chaser.propagate(timedelta(seconds=time))) for time in times]

    circle = relmo.ClohessyWiltshire(relmo.Orbit.circular(radius=7000, body=body))
    for times in (t, t[-1:]):
        ours = partial(circle.propagate, START, times)
        propagator = ClohessyWiltshire(7e6, frame=HillFrame("QSW"))
        yield "Clohessy–Wiltshire", len(times), ours, partial(theirs, propagator, START, "QSW", times)

    for e in (0.1, 0):
        target = relmo.Orbit.from_elements(
            rp=7000, e=e, inc=0.9, raan=2.1, argp=4, true_anomaly=0.9, body=body
        )
        propagator = YamanakaAnkersen(Orbit(target.state() * 1000, epoch, "cartesian", "EME2000", "Kepler"))

        def in_their_axes(target: relmo.Orbit = target) -> Any:
            return relmo.convert_frame(relmo.YamanakaAnkersen(target).propagate(START, t), "rtn", "ccsds")

        start = relmo.convert_frame(START, "rtn", "ccsds")
        yield (
            f"Yamanaka–Ankersen, e = {e}",
            len(t),
            in_their_axes,
            partial(theirs, propagator, start, "LVLH", t),
        )


def brahe_contests() -> Iterator[Contest]:
    import brahe

    t = np.linspace(0, SPAN, COUNT)
    targets, chasers = orbit(0.1).state(t), orbit(0.1001).state(t)
    for a, b in ((targets, chasers), (targets[0], chasers[0])):
        theirs = partial(brahe.state_eci_to_rtn, a * 1000, b * 1000)
        yield "Inertial to relative", a.size // 6, partial(relmo.to_lvlh, a, b), theirs

    pair = orbit(0.1), replace(orbit(0.1), p=7701, inc=0.9002, raan=2.1003, argp=4.001)
    elements_of = [brahe.state_eci_to_koe(one.state() * 1000, brahe.AngleFormat.RADIANS) for one in pair]

    def their_elements() -> Any:  # as lengths, in two rows of three, so that all six are compared
        found = brahe.state_oe_to_roe(*elements_of, brahe.AngleFormat.RADIANS)
        return np.reshape((found + np.pi) % (2 * np.pi) - np.pi, (2, 3)) * pair[0].a * 1000

    yield (
        "Relative elements, times a",
        1,
        lambda: relmo.relative_elements(*pair).reshape(2, 3) * pair[0].a,
        their_elements,
    )

    body = relmo.Body(brahe.GM_EARTH / 1e9, brahe.R_EARTH / 1e3, brahe.J2_EARTH)
    radians, method = brahe.AngleFormat.RADIANS, brahe.MeanElementMethod.BROUWER_LYDDANE
    for degrees in (179, 181):
        elements = np.array([8e6, 0.1, 0.9, 2.1, 4, np.radians(degrees)])
        f = brahe.anomaly_mean_to_true(elements[5], 0.1, angle_format=radians)
        kappa = [8000, 4 + f, 0.9, 0.1 * np.cos(4), 0.1 * np.sin(4), 2.1]

        def osculating(elements: Any = elements) -> Any:
            return brahe.state_koe_to_eci(brahe.state_koe_mean_to_osc(elements, method, radians), radians)

        yield (
            f"Mean to osculating, M = {degrees}°",
            1,
            partial(lambda kappa: relmo.Orbit.from_mean_elements(kappa, body).state(), kappa),
            osculating,
        )


def lamberthub_contests() -> Iterator[Contest]:
    from lamberthub import izzo2015

    r1, r2 = np.array([5200.0, -3900, 2700]), np.array([-6100.0, 1500, 5800])
    for tof in (2600.0, 86_400.0):
        arcs = relmo.lambert(r1, r2, tof)

        def ours(tof: float = tof) -> Any:
            return np.array([arc.v1 for arc in relmo.lambert(r1, r2, tof)]) * tof

        def theirs(tof: float = tof, most: int = arcs[-1].revolutions) -> Any:
            branches = [(0, True), *((m, low) for m in range(1, most + 1) for low in (True, False))]
            found = [
                izzo2015(relmo.EARTH.mu, r1, r2, tof, m, True, low, 35, 1e-12, 1e-12) for m, low in branches
            ]
            order = np.lexsort([[v1 @ v1 for v1, _ in found], [m for m, _ in branches]])
            return np.array(found)[order, 0] * tof * 1000

        yield f"Lambert's problem, every arc in {tof:,.0f} s", len(arcs), ours, theirs


def rows(package: str, contests: Iterator[Contest]) -> Iterator[list[str]]:
    for name, count, ours, theirs in contests:
        np.seterr(invalid="ignore")  # a peer's NaN is reported in the table, so it needs no warning
        gap = np.abs(np.array(theirs())[..., :3] - 1000 * ours()[..., :3]).max()
        our_time, their_time = seconds(ours, 0.3), seconds(theirs, 0.3)
        ratio = their_time / our_time
        verdict = f"{ratio:,.1f} × ahead" if ratio > 1 else f"{1 / ratio:,.1f} × **behind**"
        times = [f"{1000 * time:.3g}" for time in (our_time, their_time)]
        yield [name, f"{count:,}", f"{package} {metadata.version(package)}", *times, verdict, f"{gap:.2g}"]


def report() -> None:
    peers = {"beyond": beyond_contests, "brahe": brahe_contests, "lamberthub": lamberthub_contests}
    if missing := [package for package in peers if not util.find_spec(package)]:
        print(f'\nNot timed: {", ".join(missing)}. To add them: pip install ".[benchmark]"')
    header = ["Job", "States", "Against", "relmo (ms)", "Theirs (ms)", "relmo is", "Largest difference (m)"]
    lines = (row for name, contests in peers.items() if name not in missing for row in rows(name, contests()))
    print_table("Other packages", header, lines)
