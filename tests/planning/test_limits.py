"""The planners warn of a path that leaves the linear range or dips below the floor, and of no other."""

import re
import subprocess
import sys
import warnings
from dataclasses import replace

import numpy as np
import pytest

import relmo
from relmo import (
    Burn,
    ClohessyWiltshire,
    Dang,
    GimAlfriend,
    InputWarning,
    Linearized,
    Orbit,
    Plan,
    TwoBody,
    TwoBodyJ2,
    transfer_cost,
    two_impulse,
)

STATION = Orbit.circular(altitude=420, inc=0.9)
HIGH = Orbit.circular(altitude=8000, inc=0.9)
P = STATION.period
MOON = relmo.Body(mu=4902.8, radius=1737.4)
BELOW = [-1, -5, 0, 0, 0, 0]


def heard(function, *arguments, **options):
    """The result, and the text of each warning on the way."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        result = function(*arguments, **options)
    assert all(w.category is InputWarning and w.filename == __file__ for w in caught)
    return result, [str(w.message) for w in caught]


def extremes(plan, count=40_001):
    """The greatest range over the target's radius, and the least altitude, by brute force."""
    t = np.linspace(plan.t0, plan.t_end, count)
    target, path = plan.model.target_state(t), plan.trajectory(t)
    radius = np.linalg.norm(target[:, :3], axis=1)
    x, y, z = path[:, :3].T
    lowest = np.sqrt((radius + x) ** 2 + y**2 + z**2).min() - plan.model.target.body.radius
    return (np.linalg.norm(path[:, :3], axis=1) / radius).max(), lowest


def test_a_nearly_singular_transfer_that_strays_448_km_warns_once():
    plan, (text,) = heard(two_impulse, GimAlfriend(STATION), BELOW, P)
    assert "strays 448 km" in text and "GimAlfriend is linear" in text
    assert "It cannot be trusted: it strays 448 km" in repr(plan)


@pytest.mark.parametrize("kind", [ClohessyWiltshire, Dang, GimAlfriend, Linearized])
@pytest.mark.parametrize("share", [0.0499, 0.0501])
def test_the_range_is_five_percent_of_the_radius_between_the_ends_too(kind, share):
    model, tof, start = kind(HIGH), 0.97 * HIGH.period, np.array([-1, -2, 0.3, 0, 0, 0])
    scale = share / extremes(two_impulse(model, start, tof), 4001)[0]
    assert len(heard(two_impulse, model, scale * start, tof)[1]) == (share > 0.05)


@pytest.mark.parametrize("e", [0.1, 0.7, 0.97, 1.0, 1.8])
def test_both_limits_are_found_between_samples_on_any_conic(e):
    rng = np.random.default_rng(21)
    for _ in range(6):
        rp = 6378 + rng.uniform(120, 400)
        target = Orbit.from_elements(rp=rp, e=e, inc=0.7, argp=1, true_anomaly=rng.uniform(-1.9, -0.5))
        tof = rng.uniform(0.3, 2.4) * (target.period if e < 1 else 2000)
        start = [*rng.normal(0, 90, 3), 0, 0, 0]
        plan, texts = heard(two_impulse, Dang(target), start, tof)
        share, lowest = extremes(plan, 100_001)
        text = " ".join(texts)
        assert len(texts) <= 1
        assert ("strays" in text) == (share > 0.05)
        assert ("floor" in text or "underground" in text) == (lowest < 100)
        if found := re.search(r"altitude of ([\d.]+) km", text):
            assert float(found[1]) == pytest.approx(lowest, abs=0.2)


@pytest.mark.parametrize("kind", [ClohessyWiltshire, GimAlfriend, TwoBody, TwoBodyJ2])
def test_a_transfer_warns_just_below_100_km_and_not_just_above(kind):
    def hop(altitude):
        target = Orbit.circular(altitude=altitude, inc=0.9, arglat=1)
        return heard(two_impulse, kind(target), [0, -200, 0, 0, 0, 0], 2500)

    depth = 160 - hop(160)[0].lowest_altitude
    (low, (text,)), (high, silence) = hop(99 + depth), hop(101 + depth)
    assert 98 < low.lowest_altitude < 100 < high.lowest_altitude < 102
    assert f"altitude of {low.lowest_altitude:.1f} km, below the floor of 100 km" in text and not silence


@pytest.mark.parametrize("kind", [ClohessyWiltshire, TwoBody])
def test_on_an_airless_body_the_floor_is_the_surface(kind):
    model = kind(Orbit.circular(altitude=15, body=MOON))
    assert 0 < two_impulse(model, [0, -20, 0, 0, 0, 0], 3000).lowest_altitude < 15
    with pytest.warns(InputWarning, match="underground"):
        two_impulse(model, [0, -80, 0, 0, 0, 0], 3000)


@pytest.mark.parametrize("planner", [two_impulse, transfer_cost, relmo.optimal_rendezvous])
def test_a_goal_in_metres_gets_one_warning(planner):
    _, (text,) = heard(planner, Dang(STATION), BELOW, 3000, final=[0, -500, 0, 0, 0, 0])
    assert text.startswith("The goal is 500 km") and "metres" in text
    _, (text,) = heard(planner, Dang(STATION), BELOW, 3000, final=[0, 0, 0, 0, 10, 0])
    assert "metres per second" in text
    _, (text,) = heard(planner, Dang(STATION), [0, -500, 0, 0, 0, 0], 3000, final=[0, -400, 0, 0, 0, 0])
    assert "starts 500 km away" in text


def test_a_cost_curve_warns_of_its_cheapest_transfer_and_not_of_its_spikes():
    model = GimAlfriend(STATION)
    assert transfer_cost(model, BELOW, np.linspace(0.5, 1.5, 11) * P).max() > 0.25
    with pytest.warns(InputWarning, match="strays 448 km"):
        transfer_cost(model, BELOW, P)


def test_an_exact_cost_curve_counts_the_transfers_below_the_floor():
    model = TwoBody(Orbit.circular(altitude=130))
    with pytest.warns(InputWarning, match="At 1 of these 2 times .* 2500 s dips"):
        transfer_cost(model, [0, -200, 0, 0, 0, 0], [300, 2500])


def test_the_least_fuel_and_tangent_planners_and_a_coast_are_watched_too():
    model, leaving = ClohessyWiltshire(HIGH), [-100, 600, 0, 0, 150 * HIGH.mean_motion, 0]
    plan, (text,) = heard(relmo.optimal_rendezvous, model, [700, 0, 0, 0, 0, 0], 3 * HIGH.period)
    assert "strays" in text and extremes(plan)[0] > 0.05
    plans, (text,) = heard(relmo.tangent_rendezvous, model, leaving, max_tof=4 * HIGH.period)
    first = next(k for k, plan in enumerate(plans) if extremes(plan)[0] > 0.05)
    assert f"index {first} of the {len(plans)}" in text
    with pytest.warns(InputWarning, match="strays"):
        relmo.closest_approach(model, [0, 600, 0, -0.05, 0.001, 0], HIGH.period)
    relmo.closest_approach(model, leaving, HIGH.period)  # it strays only afterwards


def test_a_transfer_too_long_to_search_is_still_planned_and_watched():
    model = ClohessyWiltshire(STATION)
    assert two_impulse(model, BELOW, 1e6 * P + 2000).miss_distance < 1e-3
    with pytest.warns(InputWarning, match="strays"):
        two_impulse(model, [0, 0, 5, 0, 0, 0], 5000.501 * P)


def test_a_plan_made_by_hand_tells_of_its_path_in_its_table():
    plan = Plan(TwoBody(STATION), [0, -5, 0, 0, 0, 0], [Burn(0, [0, -0.115, 0])], t_end=P)
    assert "It cannot be flown: it dips to an altitude of 26." in repr(plan)
    assert "cannot" not in repr(Plan(plan.model, plan.state, plan.burns, t_end=600))
    with pytest.warns(InputWarning, match="The goal is 500 km"):
        Plan(Dang(STATION), BELOW, [], final=[0, 500, 0, 0, 0, 0])


def test_watching_a_linear_path_needs_no_scipy():
    script = (
        "import sys, relmo; o = relmo.Orbit.circular(altitude=420, inc=0.9);"
        "relmo.two_impulse(relmo.GimAlfriend(o), [-1, -5, 0, 0, 0, 0], o.period); print('scipy' in sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "False" and "strays" in run.stderr


@pytest.mark.parametrize(
    "other",
    [
        Orbit.circular(altitude=410, inc=0.9),
        Orbit.circular(altitude=420, inc=0.5),
        Orbit.circular(altitude=420, inc=0.9, arglat=2),
        replace(STATION, e=0.02),
        Orbit.circular(radius=STATION.a, inc=0.9, body=MOON),
    ],
)
def test_flying_about_another_target_warns(other):
    with pytest.warns(InputWarning, match="another target"):
        two_impulse(Dang(STATION), BELOW, 3000).fly(TwoBody(other))


@pytest.mark.parametrize(("rp", "e"), [(6798.137, 0.0), (6712.345, 0.012345), (6912.345, 0.741234)])
def test_flying_about_the_same_target_described_another_way_does_not(rp, e):
    angles = {"inc": 1.712345, "raan": 2.123456, "argp": 0.654321, "true_anomaly": 0.987654}
    target = Orbit.from_elements(rp=rp, e=e, **angles)
    a, u, inc, q1, q2, raan = target.mean_elements()
    argp = np.arctan2(q2, q1)
    plan = two_impulse(Dang(target), BELOW, 3000)
    for same in (
        Orbit.from_state(target.state().round(3)),
        Orbit.from_elements(a=round(target.a), e=round(e, 4), **{k: round(v, 3) for k, v in angles.items()}),
        Orbit.from_elements(rp=rp, e=e, body=relmo.CURTIS_EARTH, **angles),
        Orbit.from_elements(a=a, e=np.hypot(q1, q2), inc=inc, raan=raan, argp=argp, true_anomaly=u - argp),
    ):
        assert not heard(plan.fly, TwoBodyJ2(same))[1]
        assert not heard(two_impulse(Dang(same), BELOW, 3000).fly, TwoBodyJ2(target))[1]
