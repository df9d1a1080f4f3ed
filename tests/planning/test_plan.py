import copy
import pickle

import numpy as np
import pytest

from relmo import (
    Burn,
    ClohessyWiltshire,
    Orbit,
    Plan,
    TwoBody,
    TwoBodyJ2,
    _checks,
    optimal_rendezvous,
    two_impulse,
)
from tests import reference
from tests.cases import START, tilted

STATION = Orbit.circular(altitude=400)
CW, N, T = ClohessyWiltshire(STATION), STATION.mean_motion, STATION.period


def test_a_hop_of_two_orbits_passes_0_6_m_from_the_station():
    plan = two_impulse(CW, [0, -0.446, 0, 0, 0, 0], 1.95 * T, final=[0, 0.446, 0, 0, 0, 0])
    time, distance = plan.closest_approach()
    t = np.linspace(0, plan.t_end, 200_001)
    sampled = np.linalg.norm(plan.trajectory(t)[:, :3], axis=1)
    assert distance == pytest.approx(6e-4, abs=5e-5) and -1e-15 <= sampled.min() - distance < 1e-7
    assert np.linalg.norm(plan.trajectory(time)[:3]) == pytest.approx(distance, abs=1e-12)


@pytest.mark.parametrize("burn_times", [[], [9000], [0, 0], [100, 9000], [100, 200]])
def test_the_wait_every_arc_and_the_last_coast_all_count(burn_times):
    burns = [Burn(time, [0, 0, 0]) for time in burn_times]
    plan = Plan(CW, [-1, -10, 0, 0, 1.5 * N, 0], burns, t_end=10_000)
    assert plan.closest_approach() == pytest.approx((10 / (1.5 * N), 1))


def test_a_plan_that_takes_no_time_is_its_start():
    plan = Plan(CW, [3, 0, 4, 0, 0, 0], [Burn(50, [0, 1e-3, 0])], t0=50)
    assert plan.closest_approach() == (50, 5)
    assert plan.lowest_altitude == pytest.approx(np.hypot(STATION.a + 3, 4) - reference.RADIUS)


@pytest.mark.sampled(3)
@pytest.mark.parametrize(("kind", "j2"), [(TwoBody, 0), (TwoBodyJ2, reference.J2)])
@pytest.mark.parametrize(("e", "dv"), [(0, -0.05), (0.6, -0.3), (0.1, -2.5), (1.5, 0.1)])
def test_the_lowest_altitude_is_that_of_an_independent_flight(kind, j2, e, dv):
    orbit = tilted(e, f=-0.9)
    plan = Plan(kind(orbit), START, [Burn(100, [0.01, dv, 0.02])], t0=100, t_end=7000)
    target = reference.fly(orbit.state(), 100, j2=j2)
    chaser = target + np.linalg.solve(reference.frame_matrix(target, j2), plan.legs[1][1])
    expected = reference.lowest_radius(chaser, 6900, j2) - reference.RADIUS
    assert plan.lowest_altitude == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda p: pickle.loads(pickle.dumps(p))])
@pytest.mark.parametrize("planner", [two_impulse, optimal_rendezvous])
def test_a_copy_is_as_frozen_as_the_original(planner, duplicate):
    plan = planner(CW, START, 4000)
    shown, twin = repr(plan), duplicate(plan)
    assert repr(twin) == shown
    for array in twin.state, twin.final, twin.burns[0].dv, *(state for _, state in twin.legs):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_two_impulse_checks_its_state_once(monkeypatch):
    checked, usual = [], _checks.as_finite
    monkeypatch.setattr(_checks, "as_finite", lambda *given: checked.append(given[1]) or usual(*given))
    two_impulse(CW, START, 4000)
    assert checked.count("state") == 1
