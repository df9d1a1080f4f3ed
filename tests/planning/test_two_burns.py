import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq, minimize

from relmo import (
    Burn,
    ClohessyWiltshire,
    ConvergenceError,
    InputWarning,
    Linearized,
    Plan,
    SingularTransferError,
    TwoBody,
    transfer_cost,
    two_impulse,
)
from tests import reference
from tests.cases import EXAMPLE_7_4, START, STATION, tilted

CW, N, T = ClohessyWiltshire(STATION), STATION.mean_motion, STATION.period
GOAL = np.array([0.1, -0.3, 0.05, 1e-4, 0, -2e-4])


def test_curtis_example_7_4_costs_109_609_m_s():
    plan = two_impulse(CW, EXAMPLE_7_4, 8 * 3600)
    assert_allclose(plan.burns[0].dv, [0.0293046, -0.0667472, 0.0129834], atol=1e-7)
    assert plan.total_dv == pytest.approx(0.109609, abs=5e-7)
    assert plan.fly(TwoBody(STATION)).miss_distance == pytest.approx(4.29, abs=0.005)
    assert two_impulse(TwoBody(STATION), EXAMPLE_7_4, 8 * 3600).total_dv == pytest.approx(0.109715, abs=5e-7)


def test_curtis_example_7_5_costs_0_2452_m_s():
    assert two_impulse(CW, [0, -2, 0, 0, 0, 0], 5364).total_dv == pytest.approx(0.2452e-3, abs=5e-8)


@pytest.mark.parametrize("size", [1e-3, 1, 150])
@pytest.mark.parametrize("e", [0, 0.5, 1, 2])
def test_an_exact_plan_arrives_when_flown_independently(e, size):
    orbit = tilted(e)
    plan = two_impulse(TwoBody(orbit), size * START, 4200, final=GOAL, t0=-700)
    assert [burn.time for burn in plan.burns] == [-700, 3500]
    error = reference.fly_plan(orbit.state(), plan) - GOAL
    assert np.abs(error[:3]).max() < 1e-7 and np.abs(error[3:]).max() < 1e-10


def test_a_linear_plan_arrives_under_the_variational_equations():
    orbit = tilted(0.5)
    first, second = two_impulse(Linearized(orbit), START, 4200, final=GOAL, t0=-700).burns
    end = reference.variational_matrix(orbit.state(), 3500, -700) @ (START + np.r_[0, 0, 0, first.dv])
    assert_allclose(end + np.r_[0, 0, 0, second.dv], GOAL, atol=1e-9)


def test_a_model_needs_only_the_interface():
    class NoGravity:
        target = STATION
        target_state = staticmethod(STATION.state)

        def propagate(self, state, t, t0=0.0):
            return state @ (np.eye(6) + (t - t0) * np.eye(6, k=3)).T

    assert two_impulse(NoGravity(), [3, 4, 0, 0, 0, 0], 100).total_dv == pytest.approx(0.1)


EXOTIC = 2 * brentq(lambda x: np.tan(x) - 0.75 * x, 4, 4.6) / N


@pytest.mark.parametrize("model", [CW, Linearized(STATION), TwoBody(STATION)], ids=repr)
@pytest.mark.parametrize(
    ("state", "tof", "words"),
    [([1, 0, 0], T, "orbit plane"), ([1, 2, 0], EXOTIC, "orbit plane"), ([0, 1, 1], T / 2, "cross-track")],
)
def test_a_singular_time_names_times_that_work(model, state, tof, words):
    state = [*state, 0, 0, 0]
    with pytest.raises(SingularTransferError, match=words) as error:
        two_impulse(model, state, tof)
    for time in re.findall(r"([\d.]+) s", str(error.value).split("Try")[1]) or [None]:
        assert two_impulse(model, state, float(time)).miss_distance < 1e-7
    assert transfer_cost(model, state, tof) == np.inf


@pytest.mark.parametrize("model", [CW, Linearized(STATION)], ids=repr)
def test_singular_times_with_solutions_give_curtiss_answers(model):
    assert two_impulse(model, [0, 3, 0, 0, 0, 0], T).total_dv == pytest.approx(2 * 3 / (3 * T))
    plan = two_impulse(model, [1, 0, 0, 0, -1.5 * N, 0], T / 2, final=[-1, 0, 0, 0, 1.5 * N, 0])
    assert plan.total_dv == pytest.approx(N)


@pytest.mark.parametrize("seed", range(6))
def test_the_cheapest_of_many_solutions_is_chosen(seed):
    v0, vf = np.random.default_rng(seed).normal(size=(2, 3))  # m/s
    along = 3000 / (3 * T)  # after one orbit only this part of the velocity has moved the chaser

    def cost(free):
        v = np.array([free[0], along, free[1]])
        return np.linalg.norm(v - v0) + np.linalg.norm(vf - v)

    best = minimize(cost, [0, 0], method="Nelder-Mead", options={"xatol": 1e-10, "fatol": 1e-13}).fun
    plan = two_impulse(CW, [0, 3, 0, *v0 / 1000], T, final=[0, 0, 0, *vf / 1000])
    assert plan.total_dv * 1000 == pytest.approx(best, rel=1e-9)
    assert_allclose(plan.miss, 0, atol=1e-12)


@pytest.mark.parametrize("state", [[-1, 0, 0, 0, 1e-3, 2e-3], [-1, -3, 0, 0, 1e-3, 0], [0] * 6])
def test_shooting_solves_a_planar_half_period_transfer(state):
    plan = two_impulse(TwoBody(STATION), state, T / 2)
    assert plan.miss_distance < 1e-7
    assert plan.total_dv == pytest.approx(two_impulse(CW, state, T / 2).total_dv, rel=5e-3, abs=1e-12)


@pytest.mark.parametrize("model", [CW, TwoBody(STATION)], ids=repr)
@pytest.mark.parametrize("tof", [T / 2, T, EXOTIC])
def test_a_chaser_passing_through_the_goal_can_stop_there_at_any_singular_time(model, tof):
    assert transfer_cost(model, [0, 0, 0, 1e-3, 2e-3, 2e-3], tof) <= 3e-3 * (1 + 1e-9)


def test_shooting_finds_the_phasing_orbit_that_the_linear_model_calls_impossible():
    lag = 3.0  # s. On the same circle, the chaser is a little below the y axis.
    state = reference.frame_matrix(STATION.state()) @ (STATION.state(-lag) - STATION.state())
    assert transfer_cost(CW, state, T) == np.inf
    assert two_impulse(TwoBody(STATION), state, T).total_dv == pytest.approx(
        2 * state[1] / (-3 * T), rel=0.01
    )


def test_failed_shooting_is_an_error_and_not_a_last_iterate():
    class Tethered:  # it can never get 2 km from where it started
        target = STATION
        target_state = staticmethod(STATION.state)

        def propagate(self, state, t, t0=0.0):
            return state + np.tanh((t - t0) * state @ np.eye(6, k=3).T)

    with pytest.raises(ConvergenceError, match="Shooting"):
        two_impulse(Tethered(), [3, 0, 0, 0, 0, 0], 100)


def test_transfer_cost_is_two_impulse_at_every_time():
    tof = np.array([[500, 2000], [7000, T]])
    cost = transfer_cost(CW, START, tof, final=GOAL, t0=50)
    assert cost[1, 1] == np.inf
    assert_allclose(
        cost.flat[:3], [two_impulse(CW, START, t, final=GOAL, t0=50).total_dv for t in tof.flat[:3]]
    )


@pytest.mark.parametrize("planner", [two_impulse, transfer_cost])
@pytest.mark.parametrize("tof", [0, -5, np.nan])
def test_the_time_of_flight_must_be_positive(planner, tof):
    with pytest.raises(ValueError, match="tof"):
        planner(CW, START, tof)


def test_a_far_start_is_warned_of_once():
    with pytest.warns(InputWarning) as caught:
        repr(two_impulse(CW, [0, 2000, 0, 0, 0, 0], 2000))
    assert len(caught) == 1


def test_a_trajectory_coasts_outside_the_plan_and_includes_a_burn_at_its_instant():
    plan = Plan(CW, START, [Burn(900, [0, 1e-3, 0]), Burn(400, [2e-3, 0, 0])], t0=100)
    before, burning, after = plan.trajectory([-50, 400, 2000])
    assert_allclose(before, CW.propagate(START, -50, 100))
    assert_allclose(burning, CW.propagate(START, 400, 100) + np.r_[0, 0, 0, 2e-3, 0, 0])
    pushes = sum(CW.stm(2000, burn.time)[:, 3:] @ burn.dv for burn in plan.burns)
    assert_allclose(after, CW.propagate(START, 2000, 100) + pushes)


def test_a_burn_outside_the_plan_is_refused():
    with pytest.raises(ValueError, match="outside the plan"):
        Plan(CW, START, [Burn(50, [0, 0, 0])], t0=100)


def test_a_plan_shows_itself_with_units():
    plan = two_impulse(CW, EXAMPLE_7_4, 8 * 3600).fly(TwoBody(STATION))
    for text in (repr(plan), plan._repr_html_()):
        assert "109.609 m/s" in text and "4.29 km" in text and "28,800" in text
