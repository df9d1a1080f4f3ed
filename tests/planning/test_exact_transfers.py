"""An exact transfer is the cheapest one that can be flown."""

import re
import warnings

import numpy as np
import pytest
from numpy.linalg import norm
from scipy.optimize import minimize, minimize_scalar

from relmo import (
    ClohessyWiltshire,
    InputWarning,
    Orbit,
    SingularTransferError,
    TwoBody,
    TwoBodyJ2,
    to_lvlh,
    transfer_cost,
    two_impulse,
)
from tests import reference
from tests.reference import J2, MU, RADIUS

STATION = Orbit.circular(altitude=400)
BELOW = to_lvlh(STATION.state(), Orbit.circular(altitude=350, arglat=-1000 / STATION.a).state())


def assert_arrives(plan, j2=0.0):
    assert np.abs(reference.fly_plan(plan.model.target.state(), plan, j2) - plan.final).max() < 2e-6


def distant_pair(seed):
    rng = np.random.default_rng(seed)
    target, chaser = (
        reference.state_from_elements(rng.uniform(6700, 12_000), rng.uniform(0, 0.4), *rng.uniform(0, 3, 4))
        for _ in range(2)
    )
    return target, chaser, rng.uniform(1000, 40_000)


@pytest.mark.parametrize(("tof", "cost"), [(87_400, 76.397), (41_500, 364.170), (86_400, 143.662)])
def test_a_chaser_1000_km_behind_gets_the_cheapest_arc_above_ground(tof, cost):
    plan = two_impulse(TwoBody(STATION), BELOW, tof)
    assert plan.total_dv * 1000 == pytest.approx(cost, abs=5e-4) and plan.lowest_altitude > 200
    assert transfer_cost(TwoBody(STATION), BELOW, [900, tof])[1] == pytest.approx(plan.total_dv, rel=1e-12)
    assert_arrives(plan)


@pytest.mark.parametrize("seed", range(12))
def test_no_arc_that_another_method_finds_is_cheaper(seed):
    target, chaser, tof = distant_pair(seed)
    goal = reference.fly(target, tof)
    arcs = [arc for way in (0, 1) for arc in reference.lambert_velocities(chaser[:3], goal[:3], tof, way)]
    priced = sorted((norm(v1 - chaser[3:]) + norm(goal[3:] - v2), tuple(v1)) for v1, v2 in arcs)
    above = (cost for cost, v1 in priced if reference.lowest_radius(np.r_[chaser[:3], v1], tof) > RADIUS)
    expected = next(above, None)
    with warnings.catch_warnings(record=True, action="always") as caught:
        plan = two_impulse(TwoBody(Orbit.from_state(target)), to_lvlh(target, chaser), tof)
    assert plan.total_dv == pytest.approx(expected or priced[0][0], rel=1e-8)
    assert len(caught) == (expected is None) == (plan.lowest_altitude < 0)


@pytest.mark.parametrize("degrees", [0, 28.5, 170])
def test_hohmanns_transfer_shares_its_change_of_plane_between_the_burns(degrees):
    low, high, tilt = 6569.48, 42159.49, np.radians(degrees)
    tof = np.pi * np.sqrt(((low + high) / 2) ** 3 / MU)
    target = Orbit.circular(radius=high, inc=0.1, raan=2, arglat=np.pi - tof * np.sqrt(MU / high**3))
    chaser = Orbit.circular(radius=low, inc=0.1 + tilt, raan=2)
    circle = np.sqrt(MU / np.array([low, high]))
    ellipse = circle * np.sqrt(2 * np.array([high, low]) / (low + high))

    def cost(first):
        return np.abs(circle - ellipse * np.exp(1j * np.array([first, tilt - first]))).sum()

    plan = two_impulse(TwoBody(target), to_lvlh(target.state(), chaser.state()), tof)
    assert plan.total_dv == pytest.approx(minimize_scalar(cost, (0, 0.01)).fun, rel=1e-9)
    assert degrees or plan.total_dv == pytest.approx(3.9352, abs=5e-5)
    assert_arrives(plan)


@pytest.mark.parametrize("push", [[0, 0, 0], [0.2, -0.1, 0.3]])
def test_phasing_back_to_the_very_same_place_takes_the_best_heading(push):
    target = Orbit.circular(radius=42_164, inc=0.3, raan=1)
    there, tof = target.state(target.period / 12), target.period * (3 + 1 / 12)
    chaser = there + np.r_[0, 0, 0, push]
    speed = np.sqrt(MU * (2 / 42_164 - np.cbrt((2 * np.pi * 3 / tof) ** 2 / MU)))

    def cost(heading):
        v = speed * heading / norm(heading)
        return norm(v - chaser[3:]) + norm(there[3:] - v)

    plan = two_impulse(TwoBody(target), to_lvlh(target.state(), chaser), tof)
    best = minimize(cost, chaser[3:], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-13})
    assert plan.total_dv == pytest.approx(best.fun, rel=1e-7)
    assert_arrives(plan)


@pytest.mark.parametrize("kind", [TwoBody, TwoBodyJ2])
def test_if_every_arc_goes_underground_the_cheapest_comes_with_a_warning(kind):
    model, far = kind(STATION), to_lvlh(STATION.state(), STATION.state(-1000))
    with pytest.warns(InputWarning, match="underground") as caught:
        plan = two_impulse(model, far, 400)
    assert len(caught) == 1 and plan.lowest_altitude < -100 and "underground" in repr(plan)
    with pytest.warns(InputWarning, match="1 of these 2 times, such as 400 s"):
        assert transfer_cost(model, far, [400, 10_000])[0] == pytest.approx(plan.total_dv)


@pytest.mark.parametrize("seed", [0, 3])
def test_under_j2_a_distant_transfer_arrives_for_about_the_two_body_cost(seed):
    target, chaser, _ = distant_pair(seed)
    orbit, state = Orbit.from_state(target), to_lvlh(target, chaser)
    plan = two_impulse(TwoBodyJ2(orbit), state, 15_000)
    assert plan.total_dv == pytest.approx(transfer_cost(TwoBody(orbit), state, 15_000), rel=0.03)
    assert plan.lowest_altitude > 0
    assert_arrives(plan, J2)


def test_beside_a_singular_time_there_is_still_an_exact_transfer():
    plan = two_impulse(TwoBody(STATION), [100, 0, 0, 0, 0, 0], 1.4067 * STATION.period)
    assert plan.lowest_altitude > 0
    assert_arrives(plan)


def test_at_a_singular_time_the_error_prices_the_distant_transfer():
    with pytest.raises(SingularTransferError, match="No nearby") as error:
        two_impulse(TwoBody(STATION), [20, 20, 20, 0, 0, 0], STATION.period)
    assert f"distant one costs {error.value.distant.total_dv * 1000:.0f} m/s" in str(error.value)
    assert_arrives(error.value.distant)


@pytest.mark.parametrize("kind", [ClohessyWiltshire, TwoBody])
@pytest.mark.parametrize("periods", [0.5, 1, 3])
def test_the_times_suggested_are_worth_flying_and_cost_what_is_said(kind, periods):
    model, state, T = kind(STATION), [20, 20, 20, 0, 0, 0], STATION.period
    with pytest.raises(SingularTransferError) as error:
        two_impulse(model, state, periods * T)
    offers = re.findall(r"([\d.]+) s \(([\d.]+) m/s\)", str(error.value))
    around = (periods + np.linspace(-0.49, 0.49, 2000)) * T
    least = transfer_cost(ClohessyWiltshire(STATION), state, around).min() * 1000
    assert min(float(cost) for _, cost in offers) < 1.01 * least
    for time, cost in offers:
        assert two_impulse(model, state, float(time)).total_dv * 1000 == pytest.approx(float(cost), rel=1e-3)
        assert float(cost) < 1.3 * least
