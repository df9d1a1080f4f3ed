import copy
import pickle

import numpy as np
import pytest

from relmo import (
    Burn,
    ClohessyWiltshire,
    GimAlfriend,
    InputWarning,
    MissedBurns,
    Orbit,
    Plan,
    TwoBody,
    missed_burns,
    two_impulse,
)
from tests import reference
from tests.cases import START, STATION, tilted
from tests.planning.counting import Counted

CW, T = ClohessyWiltshire(STATION), STATION.period
BEHIND, HOLD = [0, -2, 0, 0, 0, 0], [0, -1, 0, 0, 0, 0]


def test_a_missed_stop_hits_the_target_after_an_along_track_hop_but_not_after_a_radial_one():
    along = missed_burns(two_impulse(CW, BEHIND, T, final=HOLD), 3 * T, 0.2, partial=False)
    assert [case.distance for case in along] == pytest.approx([2, 0], abs=1e-7)
    assert along[1].time == pytest.approx(2 * T, abs=1e-3) and not along.safe and "UNSAFE" in repr(along)
    radial = missed_burns(two_impulse(CW, BEHIND, T / 2, final=HOLD), 3 * T, 0.2)
    assert radial.safe and radial[1].distance == pytest.approx(1)


def test_each_drift_has_the_earlier_burns_and_no_later_one():
    orbit = tilted(0.3)
    burns = [Burn(200, [1e-3, 0, 0]), Burn(900, [0, 1e-3, 0]), Burn(1500, [0, 0, 1e-3])]
    case = missed_burns(Plan(TwoBody(orbit), START, burns), 6000, 0.1, partial=False)[1]
    end = reference.fly_plan(orbit.state(), Plan(TwoBody(orbit), START, burns[:1], t_end=case.time))
    assert case.distance == pytest.approx(np.linalg.norm(end[:3]), abs=1e-7)


def crossing():
    station = Orbit.circular(altitude=400)
    ends = [0, -0.446, 0, 0, 0, 0], [0, 0.446, 0, 0, 0, 0]
    return two_impulse(ClohessyWiltshire(station), ends[0], 1.95 * station.period, final=ends[1])


def test_a_plan_that_passes_0_6_m_from_the_station_is_unsafe_though_every_missed_burn_is_harmless():
    plan = crossing()
    n, (vx, vy, _) = plan.model.target.mean_motion, plan.burns[0].dv
    t = np.linspace(0, plan.t_end, 200_001)
    x = (vx * np.sin(n * t) + 2 * vy * (1 - np.cos(n * t))) / n
    y = -0.446 + (2 * vx * (np.cos(n * t) - 1) + vy * (4 * np.sin(n * t) - 3 * n * t)) / n
    verdict = missed_burns(plan, 3 * T, 0.2, partial=False)
    assert verdict.planned.distance == pytest.approx(np.hypot(x, y).min(), abs=1e-8)
    assert verdict.planned.distance == pytest.approx(0.6e-3, abs=0.05e-3)
    assert [case.safe for case in verdict] == [True, True] and not verdict.safe
    for table in repr(verdict), verdict._repr_html_():
        assert (
            "as planned" in table and "0.58 m" in table and "UNSAFE under" in table and "271.6 min" in table
        )


def passing_under(**plan):
    """On a circle 100 m lower, which takes the chaser under the target after one orbit."""
    return Plan(CW, [-0.1, -0.3 * np.pi, 0, 0, 0.15 * STATION.mean_motion, 0], **plan)


@pytest.mark.parametrize(
    "plan",
    [
        pytest.param({"burns": [Burn(2 * T, [0, 0, 0])]}, id="in the wait"),
        pytest.param({"burns": [Burn(0, [0, 0, 0])], "t_end": 2 * T}, id="in the last coast"),
        pytest.param({"burns": [], "t_end": 2 * T}, id="with no burns"),
        pytest.param({"burns": [], "t_end": 0.6 * T}, id="after the end"),
    ],
)
def test_a_near_pass_counts_wherever_it_falls(plan):
    verdict = missed_burns(passing_under(**plan), T / 2, 0.101)
    assert len(verdict) == len(plan["burns"]) and all(case.safe for case in verdict) and not verdict.safe
    assert missed_burns(passing_under(**plan), T / 2, 0.099).safe


def test_a_last_burn_that_sends_the_chaser_at_the_target_is_unsafe_within_the_horizon_only():
    plan = Plan(CW, BEHIND, two_impulse(CW, BEHIND, T).burns[:1])
    verdict = missed_burns(plan, 2 * T, 0.2, partial=False)
    assert verdict.planned.safe and verdict[0].safe and not verdict.safe
    assert missed_burns(plan, T / 4, 0.2).safe


def test_of_two_burns_at_one_instant_the_second_may_fail_alone():
    push = two_impulse(CW, BEHIND, T).burns[0].dv
    verdict = missed_burns(Plan(CW, BEHIND, [Burn(0, push), Burn(0, -push)]), 2 * T, 0.2, partial=False)
    assert [case.distance for case in verdict] == pytest.approx([2, 0], abs=1e-7) and not verdict.safe


def test_a_drift_into_the_ground_is_not_safe():
    burns = [Burn(0, [0, -0.2, 0]), Burn(60, [0, 0.2, 0])]
    verdict = missed_burns(Plan(TwoBody(STATION), BEHIND, burns), T, 0.2, partial=False)
    assert verdict[1].distance > 2 and not verdict[1].safe and "hits the ground" in repr(verdict)
    assert verdict.planned.safe and not verdict.safe


@pytest.mark.parametrize(
    "again", [copy.copy, copy.deepcopy, lambda v: pickle.loads(pickle.dumps(v)), MissedBurns]
)
def test_a_copy_of_a_verdict_says_the_same(again):
    verdict = missed_burns(crossing(), T, 0.2)
    assert not again(verdict).safe and repr(again(verdict)) == repr(verdict)


def test_cases_gathered_by_hand_claim_nothing_of_the_plan():
    verdict = missed_burns(crossing(), T, 0.2, partial=False)
    assert not hasattr(verdict[:], "safe")
    assert MissedBurns(verdict[:]).safe and "not been examined" in repr(MissedBurns(verdict[:]))


LOW = Orbit.circular(altitude=420, inc=0.9)


def test_a_burn_cut_short_can_be_worse_than_one_missed():
    start = [-3, -10, 0, 0, 4.5 * LOW.mean_motion, 0]
    plan = two_impulse(TwoBody(LOW), start, LOW.period / 2, final=[0, -3, 0, 0, 0, 0])
    assert missed_burns(plan, 86_400, 0.2, partial=False).safe
    first, second = missed_burns(plan, 86_400, 0.2)
    assert first.safe and not second.safe and second.distance < 0.139
    cut = [plan.burns[0], Burn(plan.t_end, second.fraction * plan.burns[1].dv)]
    end = reference.fly_plan(LOW.state(), Plan(plan.model, start, cut, t_end=second.time))
    assert np.linalg.norm(end[:3]) == pytest.approx(second.distance, abs=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_no_fraction_on_a_fine_grid_comes_nearer_the_ellipsoid_than_the_one_reported(seed):
    rng = np.random.default_rng(seed)
    model, axes = TwoBody(tilted([0, 0.1, 0.6][seed % 3])), rng.uniform(0.1, 1, 3)
    state, dv = START * rng.normal(size=6), rng.normal(size=3) * 2e-3
    horizon = 2 * model.target.period
    (case,) = missed_burns(Plan(model, state, [Burn(0, dv)]), horizon, axes)
    fan = state + np.linspace(0, 1, 201)[:, None, None] * np.r_[0, 0, 0, dv]
    least = np.linalg.norm(model.propagate(fan, np.linspace(0, horizon, 2001))[..., :3] / axes, axis=-1).min()
    assert case.clearance <= least * (1 + 1e-7)
    found = reference.relative_motion(
        model.target.state(), state + np.r_[0, 0, 0, case.fraction * dv], case.time
    )
    assert np.linalg.norm(found[:3] / axes) == pytest.approx(case.clearance, abs=1e-5)


def test_a_linear_models_safe_must_hold_on_the_exact_model():
    verdict = missed_burns(Plan(GimAlfriend(LOW), [0, 30, 0, 0, 0, 0], [], t_end=1), 86_400, 0.2)
    assert not verdict.safe and "UNSAFE under TwoBodyJ2" in repr(verdict)
    end = reference.relative_motion(
        LOW.state(), [0, 30, 0, 0, 0, 0], verdict.afterwards.time, j2=reference.J2
    )
    assert np.linalg.norm(end[:3]) == pytest.approx(0.098, abs=1e-3)


def test_the_floor_is_judged_from_both_sides():
    plan = Plan(TwoBody(LOW), [0, -5, 0, 0, 0, 0], [Burn(0, [0, -0.115, 0])])
    chaser = LOW.state() + np.linalg.solve(reference.frame_matrix(LOW.state()), plan.legs[1][1])
    lowest = reference.lowest_radius(chaser, LOW.period) - reference.RADIUS
    for floor, safe in (None, False), (lowest + 0.001, False), (lowest - 0.001, True):
        assert missed_burns(plan, LOW.period, 0.2, floor=floor, partial=False).safe == safe


def test_an_ellipsoid_is_judged_along_each_axis():
    waiting = Plan(CW, HOLD, [])
    assert (
        missed_burns(waiting, 600, [5, 0.99, 5]).safe
        and not missed_burns(waiting, 600, [0.1, 1.01, 0.1]).safe
    )


def test_a_horizon_in_hours_warns():
    with pytest.warns(InputWarning, match="hours"):
        missed_burns(Plan(CW, HOLD, []), 24, 0.2)


def test_four_times_the_burns_are_about_four_times_the_work():
    few, many = Counted(CW), Counted(CW)
    for model, count in (few, 3), (many, 12):
        missed_burns(Plan(model, START, [Burn(500 * k, [1e-5, 0, 0]) for k in range(1, count + 1)]), 500, 0.2)
    assert many.calls < 6 * few.calls and many.seconds < 6 * few.seconds
