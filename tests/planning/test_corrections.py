import numpy as np
import pytest
from numpy.testing import assert_allclose

from relmo import (
    Burn,
    ClohessyWiltshire,
    Dang,
    GimAlfriend,
    InputWarning,
    Orbit,
    Plan,
    TwoBody,
    TwoBodyJ2,
    fly_with_corrections,
    optimal_rendezvous,
    two_impulse,
)
from tests import reference
from tests.cases import EXAMPLE_7_4, START, STATION, tilted
from tests.planning.counting import Counted

CW, T = ClohessyWiltshire(STATION), STATION.period
FAR, ASIDE = [0, -30, 0, 0, 0, 0], [0, -30, 0.3, 0, 0, 0]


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


def aim_at_everything(plan, truth, times, start):
    """The burns, if each correction removes the whole miss at any price."""
    burns = [plan.burns[0]]
    for time in times:
        now = Plan(truth, start, burns).trajectory(time)
        correction, last = two_impulse(plan.model, now, plan.t_end - time, t0=time).burns
        burns.append(correction)
    return [*burns, last]


@pytest.mark.parametrize("orbit", [STATION, tilted(0.3)], ids=["circle", "ellipse"])
@pytest.mark.parametrize("left", [[0.01], [30], [1500], [4000, 1200, 5]])
def test_an_ordinary_correction_removes_the_whole_miss(orbit, left):
    plan, truth = two_impulse(Dang(orbit), START, 4500), TwoBody(orbit)
    times = plan.t_end - np.array(left)
    flown = fly_with_corrections(plan, truth, times, state=1.001 * START)
    expected = aim_at_everything(plan, truth, times, 1.001 * START)
    assert_allclose([b.dv for b in flown.burns], [b.dv for b in expected], rtol=1e-6, atol=1e-11)


@pytest.mark.parametrize("left", [0.5, 0.5 + 1e-9, 0.4999, 0.501, 0.49])
def test_near_half_an_orbit_to_go_the_cross_track_error_waits_or_shows_in_the_miss(left):
    plan = two_impulse(CW, FAR, 4500)
    alone = fly_with_corrections(plan, CW, [4500 - left * T], state=np.add(ASIDE, [0.01, 0, 0, 0, 0, 0]))
    assert_allclose(alone.miss[:3], [0, 0, 0.3 * np.cos(STATION.mean_motion * 4500)], atol=1e-9)
    both = fly_with_corrections(plan, TwoBody(STATION), [4500 - left * T, 3600], state=ASIDE)
    assert both.total_dv < 0.007 and both.miss_distance < 0.002 and np.abs(both.miss[3:]).max() < 1e-5


@pytest.mark.parametrize("near", [0, 1e-4, -3e-3])
@pytest.mark.parametrize(
    ("model", "truth", "left"),
    [
        (CW, TwoBody(STATION), T),
        (CW, TwoBody(STATION), 1.406729614365 * T),  # tan(nt/2) = 3nt/8
        (GimAlfriend(STATION), TwoBodyJ2(STATION), T / 2),
        (Dang(tilted(0.4)), TwoBody(tilted(0.4)), tilted(0.4).period),
        (Dang(tilted(0.4)), TwoBody(tilted(0.4)), None),  # 180° before the arrival
    ],
)
def test_a_correction_at_any_singular_time_costs_about_as_much_as_waiting(model, truth, left, near):
    orbit = model.target
    plan, start = two_impulse(model, START, 1.75 * orbit.period), np.add(START, [0.01, 0, 0.1, 0, 0, 0])
    if left is None:
        t = np.linspace(0, orbit.period, 4001)
        normal = np.cross(orbit.state(plan.t_end - t)[:, :3], orbit.state(plan.t_end)[:3]) @ [0, 0, 1]
        left = t[np.flatnonzero(normal[1:-1] * normal[2:] < 0)[0] + 1]
    times = plan.t_end - np.array([left * (1 + near), 900])
    flown, waiting = (fly_with_corrections(plan, truth, some, state=start) for some in (times, times[1:]))
    assert flown.total_dv < 1.2 * waiting.total_dv and flown.miss_distance < 1e-3


def test_a_weak_direction_is_corrected_at_once_if_that_is_cheap_or_waiting_would_be_dearer():
    plan, time = two_impulse(CW, FAR, 4500), 4500 - 0.48 * T
    assert fly_with_corrections(plan, CW, [time], state=[0, -30, 0.01, 0, 0, 0]).miss_distance < 1e-9
    hurried = fly_with_corrections(plan, CW, [time, 4490], state=ASIDE)
    assert hurried.miss_distance < 1e-9 and hurried.burns[2].size < 1e-9


def test_a_correction_keeps_a_planned_burn_that_lies_along_a_weak_direction():
    plan = two_impulse(CW, START, 0.495 * T)
    flown = fly_with_corrections(plan, CW, [0])
    assert_allclose([b.dv for b in flown.burns], [b.dv for b in plan.burns], atol=1e-12)


def test_no_stretch_is_flown_again_for_each_correction():
    work = []
    for count in 10, 40:
        planner, truth = Counted(CW), Counted(TwoBody(STATION))
        plan = Plan(CW, START, [Burn(100 * k, [1e-5, 0, 0]) for k in range(count + 1)])
        fly_with_corrections(plan, truth, np.arange(50, plan.t_end, 100), planner=planner)
        work.append([truth.calls, truth.seconds, planner.seconds])
    assert np.all(np.divide(work[1], work[0]) < 4.5)


def distant():
    station = Orbit.circular(altitude=420, inc=0.9)
    chaser = Orbit.circular(altitude=220, inc=0.9, arglat=-0.25)
    return two_impulse(TwoBody(station), TwoBody(station).relative(chaser.state()), 8400)


def test_a_crude_planner_does_not_undo_an_exact_plan():
    plan = distant()
    flown = fly_with_corrections(plan, plan.model, [2000], planner=Dang(plan.model.target))
    assert np.abs(reference.fly_plan(plan.model.target.state(), flown)[:3]).max() < 1e-6


def test_an_exact_planner_corrects_from_far_away():
    plan = distant()
    truth = TwoBodyJ2(plan.model.target)
    assert plan.fly(truth).miss_distance > 3
    flown = fly_with_corrections(plan, truth, [4500], planner=truth)
    assert np.abs(reference.fly_plan(truth.target.state(), flown, reference.J2)[:3]).max() < 1e-5


def test_a_correction_that_does_harm_says_so():
    plan = two_impulse(CW, EXAMPLE_7_4, 8 * 3600)
    with pytest.warns(InputWarning, match="make things worse"):
        flown = fly_with_corrections(plan, TwoBody(STATION), [plan.t_end - 155 * 60])
    assert flown.miss_distance > plan.fly(TwoBody(STATION)).miss_distance


def test_a_hold_point_on_the_way_is_kept():
    hold = np.array([0, -3, 0, 0, 0, 0])
    first = two_impulse(CW, [-1, -10, 0, 0, 0, 0], 2000, final=hold)
    second = two_impulse(CW, hold, 2000, t0=2600, final=hold / 3)
    plan = Plan(CW, first.state, first.burns + second.burns, final=second.final)
    off = first.state + np.array([0.1, 0.2, 0, 0, 1e-4, 0])
    flown = fly_with_corrections(plan, TwoBody(STATION), [500, 1500, 4000], state=off)
    assert np.abs(flown.trajectory([2000, 2300, 2600])[:, :3] - hold[:3]).max() < 0.005
    assert flown.miss_distance < 0.002
