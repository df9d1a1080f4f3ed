import numpy as np
import pytest
from numpy.testing import assert_allclose

from relmo import (
    ClohessyWiltshire,
    ConvergenceError,
    Dang,
    GimAlfriend,
    Linearized,
    TwoBody,
    optimal_rendezvous,
    transfer_cost,
)
from relmo.planning import least_fuel
from tests import reference
from tests.cases import EXAMPLE_7_4, START, STATION, tilted

CW, N, T = ClohessyWiltshire(STATION), STATION.mean_motion, STATION.period


def assert_proved(plan):
    assert len(plan.burns) <= 6 and min(burn.size for burn in plan.burns) > 1e-6 * plan.total_dv
    assert np.abs(plan.miss[:3]).max() < 1e-6 and np.abs(plan.miss[3:]).max() < 1e-9
    assert plan.total_dv * (1 - 1e-4) <= plan.lower_bound <= plan.total_dv
    assert np.linalg.norm(plan.primer(np.linspace(plan.t0, plan.t_end, 4001)), axis=1).max() < 1 + 1e-7
    for burn in plan.burns:
        assert plan.primer(burn.time) @ burn.dv / burn.size == pytest.approx(1, abs=1e-4)


def test_curtis_example_7_4_costs_78_53_m_s():
    plan = optimal_rendezvous(CW, EXAMPLE_7_4, 8 * 3600)
    assert plan.total_dv == pytest.approx(0.07853, abs=5e-6)
    assert_proved(plan)
    assert "No plan can cost less than 78.5" in repr(plan)


@pytest.mark.parametrize(
    ("state", "tof", "cost"),
    [
        ([-1, -6, 0, 0, 1.5 * N, 0], 1.2 * T, N / 2),  # Hohmann's transfer, after a wait
        ([-1, -20, 0, 0, 1.5 * N, 0], 4 * T, N / 2),  # the same, in many equally good ways
        ([0, 0, 3, 0, 0, 4 * N], 2.3 * T, 5 * N),  # a cross-track swing, stopped at any node
        ([1, 0, 0, 0, -2 * N, 0], 3 * T, N / 2),  # a 2:1 ellipse
        ([0, 0, 0, 0, 2e-3, 0], T, 2e-3),  # at the target, but moving
        ([3e-3, 4e-3, 0, 0, 0, 0], 0.01, 1.0e0),  # too quick for gravity to matter
    ],
)
def test_optima_that_are_known_in_closed_form(state, tof, cost):
    plan = optimal_rendezvous(CW, state, tof)
    assert plan.total_dv == pytest.approx(cost, rel=1e-6)
    assert_proved(plan)


@pytest.mark.parametrize("final", [np.zeros(6), CW.propagate(START, 3000)])
def test_a_chaser_that_will_reach_its_goal_anyway_makes_no_burn(final):
    plan = optimal_rendezvous(CW, START * final.any(), 3000, final=final)
    assert plan.burns == () and plan.lower_bound == 0 and plan.miss_distance < 1e-12


@pytest.mark.sampled(8)
@pytest.mark.parametrize("seed", range(24))
@pytest.mark.filterwarnings("ignore:.*strays")  # the linear problem is solved, wherever its path goes
def test_no_two_burn_plan_in_the_window_is_cheaper(seed):
    rng = np.random.default_rng(seed)
    kind, e = [(ClohessyWiltshire, 0), (Dang, 0.7), (GimAlfriend, 0.1), (Dang, 1), (Dang, 2), (Dang, 0.2)][
        seed % 6
    ]
    model = kind(tilted(e, f=rng.uniform(-1.5, 1.5)))
    in_plane = np.array([1, 1, seed % 4 > 0] * 2)
    state, final = START * rng.normal(size=(2, 6)) * in_plane * [[3], [seed % 3 == 0]]
    t0, tof = rng.uniform(-2000, 2000), rng.uniform(0.1, 3) * min(model.target.period, 20_000)
    plan = optimal_rendezvous(model, state, tof, final=final, t0=t0)
    assert_proved(plan)
    times = np.linspace(t0, t0 + tof, 7)
    for i, j in zip(*np.triu_indices(7, 1), strict=True):
        start, goal = model.propagate([state, final], times[[i, j]], [t0, t0 + tof])
        if np.abs([start, goal])[:, :3].max() < 200:
            two = transfer_cost(model, start, times[j] - times[i], final=goal, t0=times[i])
            assert plan.total_dv <= two * (1 + 1e-7)


def test_the_plan_and_its_primer_hold_under_the_independent_j2_equations():
    orbit = tilted(0.3)
    plan = optimal_rendezvous(Linearized(orbit, j2=True), START, 15_000)
    assert_proved(plan)
    effects = [
        reference.variational_matrix(orbit.state(), 15_000, b.time, reference.J2)[:, 3:] for b in plan.burns
    ]
    adrift = reference.variational_matrix(orbit.state(), 15_000, 0, reference.J2) @ START
    assert_allclose(adrift + sum(m @ b.dv for m, b in zip(effects, plan.burns, strict=True)), 0, atol=1e-7)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.filterwarnings("ignore:.*strays")  # the linear problem is solved, wherever its path goes
def test_at_e_0_97_the_plan_arrives_and_is_proved(seed):
    """From near periapsis, J₂ moves the next one by hours. Ending near one, rounding hides the job."""
    rng = np.random.default_rng(seed)
    model = [GimAlfriend, Dang][seed % 2](tilted(0.97, f=rng.uniform(-1, 1)))
    tof = (rng.integers(1, 4) + rng.uniform(0, 0.3 if seed % 2 == 0 else 1e-3)) * model.target.period
    plan = optimal_rendezvous(model, 3 * START * rng.normal(size=6), tof)
    assert np.abs(plan.miss[:3]).max() < 1e-6 and np.abs(plan.miss[3:]).max() < 1e-9
    assert plan.total_dv * (1 - 1e-4) <= plan.lower_bound <= plan.total_dv
    t = np.linspace(0, tof, 2001)
    lowest = t[np.argsort(np.linalg.norm(model.target_state(t)[:, :3], axis=1))[:6]]
    t = np.clip(np.r_[t, np.add.outer(lowest, np.linspace(-t[1], t[1], 101)).ravel()], 0, tof)
    assert np.linalg.norm(plan.primer(t), axis=1).max() < 1 + 1e-7


def test_the_bound_is_claimed_only_under_the_model_that_proved_it():
    plan = optimal_rendezvous(CW, START, T)
    assert "under this model" in repr(plan)
    flown = plan.fly(TwoBody(STATION))
    assert not hasattr(flown, "lower_bound") and "No plan" not in repr(flown)


def test_burns_that_do_not_arrive_are_an_error_however_cheap(monkeypatch):
    monkeypatch.setattr(least_fuel, "_arrive", lambda _, __, burns: burns._replace(dvs=burns.dvs / 2))
    with pytest.raises(ConvergenceError, match=r"The best ends .* m and"):
        optimal_rendezvous(CW, EXAMPLE_7_4, 8 * 3600)


def test_a_search_that_stops_short_of_the_promised_gap_is_an_error():
    with pytest.raises(ConvergenceError, match="proved"):
        least_fuel.least_fuel_plan(CW, np.array(EXAMPLE_7_4), np.zeros(6), 0.0, 8 * 3600.0, gap=0.5)


@pytest.mark.parametrize(
    ("model", "tof", "words"),
    [(TwoBody(STATION), T, "linear model"), (CW, 0, "positive"), (CW, 1001 * T, "1,000")],
)
def test_bad_requests_are_explained(model, tof, words):
    with pytest.raises(ValueError, match=words):
        optimal_rendezvous(model, START, tof)
