"""The problems of chapter 12, against integration and a scan of the universal variable."""

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

from relmo import Burn, ClohessyWiltshire, Orbit, TwoBody, two_impulse
from relmo.course import problem
from tests import reference
from tests.reference import MU, RADIUS

STATION = Orbit.circular(altitude=400)
R, T = RADIUS + 400, STATION.period


def circle(radius, degrees):
    return reference.state_from_elements(radius, 0, 0, 0, 0, np.radians(degrees))


def longitude(state):
    return np.degrees(np.arctan2(state[1], state[0]))


def semi_major_axis(r, v):
    return 1 / (2 / norm(r) - v @ v / MU)


def test_after_the_wait_the_station_leads_by_the_angle_asked():
    t = 3600 * problem("phasing-wait").answer
    ship, station = reference.fly(circle(RADIUS + 220, 0), t), reference.fly(circle(R, 75), t)
    assert (longitude(station) - longitude(ship)) % 360 == pytest.approx(8)


def test_the_soonest_way_back_is_the_first_whose_mean_longitude_crosses_the_stations():
    t, answers = np.arange(0, 30 * T, 100), set()
    for task in (problem("launched-early", f"s{k}", "c") for k in range(20)):
        ahead, high, apogee = task.given.values()
        rates = np.sqrt(MU / (RADIUS + np.array([220, high, (220 + apogee) / 2])) ** 3) - 2 * np.pi / T
        level = np.sin((np.radians(ahead) + np.outer(t, rates)) / 2) < 0
        assert task.answer == 1 + np.argwhere(level)[0, 1]
        answers.add(task.answer)
    assert answers == {1, 2, 3}


def test_the_phase_angle_puts_the_target_at_the_elevation_and_the_range():
    phase, distance = problem("elevation-cue").answer
    up, forward, _ = circle(1857.4, phase)[:3] - [1825.4, 0, 0]
    assert_allclose([np.degrees(np.arctan2(up, forward)), np.hypot(up, forward)], [20, distance])


def test_a_burn_along_the_line_of_sight_reaches_the_station():
    elevation, burn = problem("line-of-sight-burn").answer
    sight = np.array([np.sin(np.radians(elevation)), np.cos(np.radians(elevation)), 0])
    start = np.r_[-4 * sight / sight[0], burn / 1000 * sight + [0, 6 * STATION.mean_motion, 0]]
    assert elevation < 45
    assert norm((reference.variational_matrix(circle(R, 0), T * 100 / 360) @ start)[:3]) < 1e-8


def test_both_times_belong_to_ellipses_of_the_given_size():
    r1, r2, times = circle(7000, 0)[:3], circle(9000, 65)[:3], problem("lambert-two-times").answer
    assert times[1] > 2 * times[0]
    for minutes in times:
        v1, _ = reference.lambert_velocities(r1, r2, 60 * minutes, False)[0]
        assert semi_major_axis(r1, v1) == pytest.approx(8800)


def test_no_time_of_flight_gives_a_smaller_ellipse():
    start, r2 = circle(6800, 0), circle(7600, 80)[:3]

    def velocity(tof):
        return reference.lambert_velocities(start[:3], r2, tof, False)[0][0]

    v1 = velocity(minimize_scalar(lambda tof: norm(velocity(tof)), bounds=(1000, 4000)).x)
    expected = semi_major_axis(start[:3], v1), norm(v1 - start[3:])
    assert_allclose(problem("lambert-least-energy").answer, expected, rtol=1e-5)


def test_a_solver_by_another_method_passes_and_the_long_way_is_not_the_short_one_reversed():
    def both(r1, r2, tof, mu):
        scale = np.sqrt(mu / MU)
        return [scale * reference.lambert_velocities(r1, r2, tof * scale, way)[0][0] for way in (False, True)]

    task = problem("write-lambert")
    assert task.check(both)
    assert "flown backward" in task.check(lambda *given: np.outer([1, -1], both(*given)[0])).message


@pytest.mark.parametrize(
    ("id", "answer", "words"),
    [
        ("phasing-wait", 67 / (540 * 180 / R) * T / 3600, "first-order"),
        ("launched-early", 3, "semi-major axis"),
        ("elevation-cue", [2.71, 93.6], "straight lines"),
        ("lambert-least-energy", [7200, 0.210], "Hohmann"),
    ],
)
def test_a_slip_is_named(id, answer, words):
    assert words in problem(id).check(answer).message


START = reference.frame_matrix(circle(R, 0)) @ (circle(R - 25, -2.5) - circle(R, 0))
HOLD = [0, -1, 0, 0, 0, 0]


def transfer(wait, degrees, kind=TwoBody, final=HOLD, start=None):
    start = TwoBody(STATION).propagate(START, wait) if start is None else start
    return two_impulse(kind(STATION), start, T * degrees / 360, t0=wait, final=final).burns


def test_the_terminal_phase_arrives_when_it_is_integrated():
    first, second = problem("design-terminal-phase").answer
    state = reference.relative_motion(circle(R, 0), START, first.time) + np.r_[0, 0, 0, first.dv]
    state = reference.relative_motion(circle(R, 0), state, second.time, first.time)
    assert_allclose(state + np.r_[0, 0, 0, second.dv], HOLD, atol=1e-7)


@pytest.mark.parametrize(
    ("how", "words"),
    [
        ({"wait": 5700, "degrees": 140}, "Correct"),
        ({"wait": 5560, "degrees": 179}, "overshoots"),
        ({"wait": 3500, "degrees": 130}, "over the budget"),
        ({"wait": 5800, "degrees": 130, "final": None}, "station itself"),
        ({"wait": 5800, "degrees": 130, "kind": ClohessyWiltshire}, "Clohessy"),
    ],
)
def test_a_terminal_phase_is_told_what_is_wrong_with_it(how, words):
    assert words in problem("design-terminal-phase").check(transfer(**how)).message


def test_a_burn_in_the_chasers_axes_is_told_so():
    task = problem("design-terminal-phase")
    first, second = task.answer
    target, chaser = (reference.fly(state, first.time) for state in (circle(R, 0), circle(R - 25, -2.5)))
    own = (reference.frame_matrix(chaser) @ reference.frame_matrix(target).T)[:3, :3] @ first.dv
    assert "own axes" in task.check([Burn(first.time, own), second]).message
