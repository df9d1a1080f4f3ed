import copy
import pickle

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
    linear_covariance,
    monte_carlo,
    two_impulse,
)
from tests import reference
from tests.cases import EXAMPLE_7_4, START, STATION, tilted
from tests.planning.counting import Counted

CW, T = ClohessyWiltshire(STATION), STATION.period
MIXING = np.random.default_rng(1).normal(size=(6, 4)) * np.repeat([2e-3, 2e-6], 3)[:, None]
ERRORS = Uncertainty(MIXING @ MIXING.T, size=0.01, pointing=0.02)  # correlated, and singular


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
    with pytest.warns(UserWarning, match="curve of the orbit"):
        straight = linear_covariance(plan, errors)
    assert monte_carlo(plan, errors, samples=2000)[:, 0].std() > 1.2 * np.sqrt(straight[0, 0])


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


@pytest.mark.parametrize("convert", [np.asarray, np.ndarray.tolist, lambda p: p.astype(float)])
@pytest.mark.parametrize("rank", [1, 4])
def test_a_covariance_computed_in_float32_is_accepted_and_can_be_sampled(convert, rank):
    plan, root = two_impulse(CW, START, 4000), MIXING[:, :rank]
    for t in 700, T / 2, T, 5.3 * T:
        phi, exact = CW.stm(t).astype(np.float32), CW.stm(t) @ root @ root.T @ CW.stm(t).T
        errors = Uncertainty(convert(phi @ (root @ root.T).astype(np.float32) @ phi.T))
        sigma = np.sqrt(np.diag(exact))
        assert np.abs((errors.navigation - exact) / np.outer(sigma, sigma)).max() < 1e-4
        assert_allclose(monte_carlo(plan, errors, 0, samples=4000).std(axis=0), sigma, rtol=0.05)
        assert_array_equal(Uncertainty(errors.navigation).navigation, errors.navigation)


def test_a_variance_that_rounding_made_negative_becomes_zero():
    errors = Uncertainty(np.diag(np.float32([1e-4, 1e-4, -1e-12, 1e-10, 1e-10, 1e-10])))
    assert_allclose(np.diag(errors.navigation), [1e-4, 1e-4, 0, 1e-10, 1e-10, 1e-10], rtol=1e-6, atol=1e-25)


@pytest.mark.parametrize(("kind", "fault"), [(np.float32, 1e-3), (np.float64, 1e-7)])
def test_a_fault_beyond_the_precision_of_a_covariance_is_refused(kind, fault):
    sizes = np.outer(*2 * [np.repeat([1e-2, 1e-5], 3)])
    with pytest.raises(ValueError, match="symmetric"):
        Uncertainty((sizes * (np.eye(6) + fault * np.eye(6, k=5))).astype(kind))
    with pytest.raises(ValueError, match="semi-definite"):
        Uncertainty((sizes * (1 - fault * np.eye(6))).astype(kind))


@pytest.mark.parametrize("again", [copy.deepcopy, lambda errors: pickle.loads(pickle.dumps(errors))])
def test_a_copy_of_an_uncertainty_is_frozen(again):
    errors = again(ERRORS)
    assert_array_equal(errors.navigation, ERRORS.navigation)
    assert not errors.navigation.flags.writeable and errors.pointing == ERRORS.pointing


def test_covariance_under_j2_follows_the_variational_equations():
    orbit, t = tilted(0.1), [2500, 400]
    found = linear_covariance(Plan(TwoBodyJ2(orbit), np.zeros(6), []), ERRORS, t)
    for covariance, time in zip(found, t, strict=True):
        phi = reference.variational_matrix(orbit.state(), time, j2=reference.J2)
        assert_allclose(covariance, phi @ ERRORS.navigation @ phi.T, rtol=1e-5)


@pytest.mark.parametrize(("spread", "passes"), [(linear_covariance, 1), (monte_carlo, 2)])
def test_no_stretch_is_flown_again_for_each_time_or_each_burn(spread, passes):
    model = Counted(TwoBody(STATION))
    plan = Plan(model, START, [Burn(500 * k, [1e-5, 0, 0]) for k in range(1, 11)])
    assert len(plan.legs) == 11
    model.calls, model.seconds = 0, 0
    spread(plan, ERRORS, np.linspace(0, plan.t_end, 100))
    assert model.calls <= passes * 11 and model.seconds <= passes * plan.tof
