import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from relmo import (
    Burn,
    ClohessyWiltshire,
    Dang,
    InputWarning,
    Plan,
    TwoBody,
    TwoBodyJ2,
    Uncertainty,
    fly_with_corrections,
    linear_covariance,
    missed_burns,
    monte_carlo,
    optimal_rendezvous,
    two_impulse,
)
from tests import reference
from tests.cases import EXAMPLE_7_4, START, STATION, tilted

CW, N, T = ClohessyWiltshire(STATION), STATION.mean_motion, STATION.period
BEHIND, HOLD = [0, -2, 0, 0, 0, 0], [0, -1, 0, 0, 0, 0]
MIXING = np.random.default_rng(1).normal(size=(6, 4)) * np.repeat([2e-3, 2e-6], 3)[:, None]
ERRORS = Uncertainty(MIXING @ MIXING.T, size=0.01, pointing=0.02)  # correlated, and singular


def test_a_missed_stop_hits_the_target_after_an_along_track_hop_but_not_after_a_radial_one():
    along = missed_burns(two_impulse(CW, BEHIND, T, final=HOLD), 3 * T, 0.2)
    assert [case.distance for case in along] == pytest.approx([2, 0], abs=1e-7)
    assert along[1].time == pytest.approx(2 * T, abs=1e-3) and not along.safe and "UNSAFE" in repr(along)
    radial = missed_burns(two_impulse(CW, BEHIND, T / 2, final=HOLD), 3 * T, 0.2)
    assert radial.safe and radial[1].distance == pytest.approx(1)


def test_each_drift_has_the_earlier_burns_and_no_later_one():
    orbit = tilted(0.3)
    burns = [Burn(200, [1e-3, 0, 0]), Burn(900, [0, 1e-3, 0]), Burn(1500, [0, 0, 1e-3])]
    case = missed_burns(Plan(TwoBody(orbit), START, burns), 6000, 0.1)[1]
    end = reference.fly_plan(orbit.state(), Plan(TwoBody(orbit), START, burns[:1], t_end=case.time))
    assert case.distance == pytest.approx(np.linalg.norm(end[:3]), abs=1e-7)


@pytest.mark.parametrize("model", [CW, Dang(tilted(0.4)), TwoBody(tilted(0.4))], ids=repr)
def test_covariance_and_monte_carlo_agree_for_small_errors(model):
    plan, t = two_impulse(model, START, 4000, t0=100), [100, 2500, 4100, 5000]
    covariance, cloud = linear_covariance(plan, ERRORS, t), monte_carlo(plan, ERRORS, t, samples=40_000)
    for k in range(len(t)):
        sigma = np.sqrt(np.diag(covariance[k]))
        assert np.abs((np.cov(cloud[:, k].T) - covariance[k]) / np.outer(sigma, sigma)).max() < 0.03
        assert np.abs((cloud[:, k].mean(axis=0) - plan.trajectory(t[k])) / sigma).max() < 0.06


def test_they_disagree_where_the_cloud_bends_round_the_orbit():
    plan = two_impulse(TwoBody(STATION), EXAMPLE_7_4, 8 * 3600)
    errors = Uncertainty(size=0.05)
    assert monte_carlo(plan, errors, samples=2000)[:, 0].std() > 1.2 * np.sqrt(
        linear_covariance(plan, errors)[0, 0]
    )


def test_the_spread_of_one_burn_is_known_in_closed_form():
    plan = Plan(CW, np.zeros(6), [Burn(0, [0, 1e-3, 0])], t_end=T)
    sigma = np.sqrt(np.abs(np.diag(linear_covariance(plan, Uncertainty(size=0.01, pointing=0.02)))))
    assert_allclose(sigma, [0, 3 * T * 1e-5, 0, 2e-5, 1e-5, 2e-5], atol=1e-9)
    turned = monte_carlo(plan, Uncertainty(pointing=0.2), 0)
    assert_allclose(np.linalg.norm(turned[:, 3:], axis=1), 1e-3)


def test_the_seed_decides_the_flights():
    plan = two_impulse(CW, START, 4000)
    assert_array_equal(monte_carlo(plan, ERRORS, seed=5), monte_carlo(plan, ERRORS, seed=5))
    assert not np.allclose(monte_carlo(plan, ERRORS, seed=5), monte_carlo(plan, ERRORS, seed=6))


@pytest.mark.parametrize(
    ("navigation", "words"),
    [
        (np.ones(6), "np.diag"),
        (np.diag([1, 1, 1, 1e-12, 1e-12, 1e-12]) + 1e-13 * np.eye(6, k=1), "symmetric"),
        (np.diag([1, 1, 1, 1e-12, 1e-12, -1e-12]), "semi-definite"),
        (np.eye(6) + 2 * (np.eye(6, k=3) + np.eye(6, k=-3)), "semi-definite"),
        (np.full((6, 6), np.nan), "finite"),
    ],
)
def test_a_bad_covariance_is_explained(navigation, words):
    with pytest.raises(ValueError, match=words):
        Uncertainty(navigation)


def test_pointing_in_degrees_gets_a_warning():
    with pytest.warns(InputWarning, match="degrees"):
        Uncertainty(pointing=1)


def test_corrections_shrink_example_7_4s_miss_from_kilometres_to_metres():
    plan = two_impulse(CW, EXAMPLE_7_4, 8 * 3600)
    assert fly_with_corrections(plan, TwoBody(STATION), []).miss_distance == pytest.approx(4.29, abs=0.005)
    flown = fly_with_corrections(plan, TwoBody(STATION), plan.t_end - np.array([4000, 1200, 300]))
    assert len(flown.burns) == 5 and flown.miss_distance < 0.003
    station = STATION.state() * np.repeat([1, np.sqrt(reference.MU / STATION.body.mu)], 3)
    assert np.linalg.norm(reference.fly_plan(station, flown)[:3]) < 0.01


def test_corrections_keep_the_burns_of_a_longer_plan_and_absorb_a_wrong_start():
    orbit = tilted(0.2)
    plan = optimal_rendezvous(Dang(orbit), START, 14_000)
    assert len(plan.burns) > 2
    assert fly_with_corrections(plan, Dang(orbit), [700]).total_dv == pytest.approx(plan.total_dv, rel=1e-6)
    flown = fly_with_corrections(plan, TwoBodyJ2(orbit), [700, 11_500, 13_500], state=1.01 * START)
    assert flown.miss_distance < 1e-3 and flown.state[0] == 1.01 * START[0]


def test_a_correction_outside_the_plan_is_refused():
    with pytest.raises(ValueError, match="outside the plan"):
        fly_with_corrections(two_impulse(CW, START, 4000), TwoBody(STATION), [4000])
