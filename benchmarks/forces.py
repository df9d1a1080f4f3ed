"""The integrated models and the searches that use them, and brahe's numerical propagator if it is installed."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib import util
from typing import Any

import numpy as np

import relmo
from benchmarks.models import START
from benchmarks.timing import print_table, seconds, side_by_side

DAY, HOLD = 86_400.0, [0, -2, 0, 0, 0, 0]
STATION = relmo.Orbit.circular(altitude=420, inc=0.9)


def soyuz(lead: float) -> tuple[relmo.Model, Any]:
    radius, inc = relmo.EARTH.radius, np.radians(51.6)
    model = relmo.TwoBodyJ2(relmo.Orbit.circular(altitude=420, inc=inc, arglat=np.radians(lead)))
    return model, model.relative(
        relmo.Orbit.from_elements(rp=radius + 200, e=42 / (2 * radius + 442), inc=inc).state()
    )


def searches() -> Iterator[list[str]]:
    many = partial(relmo.multi_impulse, final=HOLD, progress=False)
    jobs: list[tuple[str, str, Callable[[], relmo.Plan]]] = [
        (
            "`multi_impulse`, 14° behind, 3 h, 5 burns",
            "10",
            partial(many, *soyuz(14), np.linspace(0, 10_800, 5)),
        ),
        (
            "`multi_impulse`, 200° behind, 2 days, 12 burns",
            "60",
            partial(many, *soyuz(200), np.linspace(0, 2 * DAY, 12)),
        ),
        (
            "`two_impulse`, 200° behind, 2 days",
            "60",
            partial(relmo.two_impulse, *soyuz(200), 2 * DAY, final=HOLD),
        ),
    ]
    for name, limit, job in jobs:
        plans: list[relmo.Plan] = []
        taken = seconds(lambda job=job, plans=plans: plans.append(job()), runs=1)  # type: ignore[misc]
        yield [name, f"{plans[0].total_dv * 1000:.2f}", f"{taken:.1f}", limit]


def ratios() -> Iterator[list[str]]:
    model = relmo.TwoBodyJ2(STATION)
    plan = relmo.two_impulse(model, [-3, -10, 0, 0, 0, 0], 2800, final=[0, -3, 0, 0, 0, 0])
    day, safety = side_by_side(
        partial(model.propagate, START, DAY), partial(relmo.missed_burns, plan, DAY, 0.2)
    )
    yield [
        "`missed_burns` under J₂, two burns and a day",
        f"{safety:.2f}",
        f"{safety / day:.1f} × a day's `propagate`",
    ]

    t = np.linspace(0, DAY, 1000)
    pairs = model.target_state(t), model.inertial(model.propagate(START, t), t)
    together, singly = side_by_side(
        partial(relmo.relative_elements, *pairs, mean=True),
        lambda: [
            relmo.relative_elements(*map(relmo.Orbit.from_state, pair), mean=True)
            for pair in zip(*pairs, strict=True)
        ],
    )
    yield [
        "Mean relative elements of 1,000 pairs",
        f"{together:.4f}",
        f"{singly / together:.0f} × faster than one at a time",
    ]


def against_brahe() -> Iterator[list[str]]:
    """Each integrates the target and its chasers. brahe takes its quickest setting that is right to 1 mm."""
    import brahe

    brahe.set_global_eop_provider(brahe.StaticEOPProvider.from_zero())
    body = relmo.Body(brahe.GM_EARTH / 1e9, brahe.R_EARTH / 1e3, brahe.J2_EARTH)
    model = relmo.TwoBodyJ2(relmo.Orbit.circular(altitude=420, inc=0.9, body=body))
    epoch = brahe.Epoch.from_datetime(2000, 1, 1, 12, 0, 0.0, 0.0, brahe.TimeSystem.UTC)
    forces = brahe.ForceModelConfig(
        gravity=brahe.GravityConfiguration.earth_zonal(brahe.ZonalHarmonicsDegree.J2),
        frame_transform=brahe.FrameTransformationModel.EARTH_ROTATION_ONLY,
    )

    def theirs(setting: tuple[str, float], starts: Any) -> Any:
        method = getattr(brahe.IntegrationMethod, setting[0])
        config = (
            brahe.NumericalPropagationConfig.with_method(method)
            .with_rel_tol(setting[1])
            .with_abs_tol(setting[1])
        )
        states = 1000 * np.vstack([model.target.state(), model.inertial(starts)])
        fliers = [brahe.NumericalOrbitPropagator(epoch, state, config, forces, None) for state in states]
        for flier in fliers:
            flier.propagate_to(epoch + DAY)
        target, *chasers = np.array([flier.current_state() for flier in fliers]) / 1000
        return relmo.to_lvlh(target, chasers)

    def gap(setting: tuple[str, float], starts: Any) -> float:
        return float(np.abs(theirs(setting, starts) - model.propagate(starts, DAY))[:, :3].max() * 1e6)

    settings = [(method, 10.0**-k) for method in ("DP54", "RKF78", "RKN1210") for k in range(8, 15)]
    good = [setting for setting in settings if gap(setting, START) < 1] or [
        min(settings, key=lambda s: gap(s, START))
    ]
    best = min(good, key=lambda setting: seconds(partial(theirs, setting, START), 0.02))
    for count in 1, 1000:
        starts = START * np.linspace(1, 2, count)[:, None]
        ours, peer = (
            seconds(partial(model.propagate, starts, DAY)),
            seconds(partial(theirs, best, starts), runs=1),
        )
        verdict = f"{peer / ours:.1f} × ahead" if peer > ours else f"{ours / peer:.1f} × **behind**"
        yield [
            f"{count:,}",
            f"{ours:.3g}",
            f"{peer:.3g}",
            f"{best[0]}, {best[1]:g}",
            verdict,
            f"{gap(best, starts[-1]):.2g}",
        ]


def report() -> None:
    warnings.simplefilter("ignore", relmo.InputWarning)
    print_table("A Soyuz under J₂", ["Search", "m/s", "s", "Limit (s)"], searches())
    print_table("Ratios", ["Work", "s", "Ratio"], ratios())
    if util.find_spec("brahe"):
        header = [
            "Chasers",
            "relmo (s)",
            "brahe (s)",
            "Its method and tolerance",
            "relmo is",
            "Difference (mm)",
        ]
        print_table("A day under J₂", header, against_brahe())
