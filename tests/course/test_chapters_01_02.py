"""The problems of chapters 1 and 2, against inertial flights, and the slips that they must name."""

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose

from relmo import ClohessyWiltshire, Orbit, two_impulse
from relmo.course import problem
from tests import reference
from tests.reference import MU, RADIUS

STUDENTS = [None, "s0", "s1", "s2"]
CIRCLE = reference.state_from_elements(6778, 0, 0.9, 0.4, 0, 1)


def inertial(target, state):
    return target + np.linalg.solve(reference.frame_matrix(target), state)


@pytest.mark.parametrize("student", STUDENTS)
def test_the_turn_rate_is_the_rate_of_the_axes_and_v_over_r_is_named(student):
    task = problem("turn-rate-2", student, "c")
    perigee, e, anomaly = task.given.values()
    state = reference.state_from_elements(perigee, e, 0.9, 0.4, 2, np.radians(anomaly))
    rate = norm(reference.frame_matrix(state)[3, :3])
    assert task.answer == pytest.approx(60 * np.degrees(rate), rel=1e-5)
    assert "V/R" in task.check(60 * np.degrees(norm(state[3:]) / norm(state[:3]))).message


def test_a_chaser_with_the_same_velocity_is_seen_to_move_as_its_option_says():
    options, found = {(1, 1): 1, (1, -1): 2, (-1, 1): 3, (-1, -1): 4}, set()
    for task in (problem("same-velocity", f"s{k}", "c") for k in range(16)):
        frame = reference.frame_matrix(CIRCLE)
        offset = frame[:3, :3].T @ [task.given["x"], task.given["y"], 0]
        found.add(option := options[tuple(np.sign(frame[3:5, :3] @ offset))])
        assert [bool(task.check(k)) for k in range(1, 6)] == [k == option for k in range(1, 6)]
    assert len(found) == 4


@pytest.mark.parametrize("student", STUDENTS)
def test_the_camera_on_its_boom_accelerates_as_a_flown_axis_does(student):
    task = problem("camera-boom", student, "c")
    length, radius, level, climb = task.given.values()
    frames = [reference.frame_matrix(reference.fly([radius, 0, 0, climb, level, 0], t)) for t in (-1, 1)]
    change = (norm(frames[1][3, :3]) - norm(frames[0][3, :3])) / 2
    tip = 1000 * length * (frames[1][4, :2] - frames[0][4, :2]) / 2
    assert_allclose(task.answer, [change, *tip], rtol=1e-5)


@pytest.mark.parametrize("student", STUDENTS)
def test_the_circularizing_burn_holds_the_radius(student):
    task = problem("design-circle", student, "c")
    altitude, height, ahead = task.given.values()
    station = reference.state_from_elements(RADIUS + altitude, 0, 0.9, 0.4, 0, 1)
    chaser = inertial(station, [height, ahead, 0, *task.answer[0].dv])
    radii = [norm(reference.fly(chaser, t)[:3]) for t in (0, 1400, 2800)]
    assert np.ptp(radii) < 1e-6


def test_a_burn_that_leaves_no_circle_in_the_plane_is_told_why():
    task, R = problem("design-circle"), RADIUS + 400
    dv, omega = task.answer[0].dv, np.sqrt(MU / R**3)
    for burn, words in [
        ([0, -norm(dv), 0], "level at the chaser"),
        ([0, -1.5 * omega * 6, 0], "not R + x"),
        (-dv, "wrong way round"),
        (dv + np.array([0, 0, 1e-4]), "tilts"),
    ]:
        assert words in task.check([(0, burn)]).message
    assert not task.check([(0, 1.001 * dv)]) and not task.check([(60, dv)])


def test_the_tide_parts_or_closes_a_pair_as_a_flight_does():
    signs = set()
    for task in (problem("stretch-or-squeeze", f"s{k}", "c") for k in range(8)):
        offset = reference.frame_matrix(CIRCLE)[:3, :3].T @ [task.given["x"], task.given["y"], 0] / 1000
        gap = reference.fly(CIRCLE + np.r_[offset, 0, 0, 0], 2) - reference.fly(CIRCLE, 2)
        signs.add(sign := np.sign(norm(gap[:3]) - norm(offset)))
        assert task.check(sign) and not task.check(-sign)
    assert signs == {-1, 1}


def test_the_three_bolts_are_real_flights_to_the_metre():
    n = 1 / 900
    station, t = reference.state_from_elements((MU / n**2) ** (1 / 3), 0, 0.9, 0.4, 0, 1), np.pi / 3 / n
    first, second, third = (
        1000 * reference.relative_motion(station, np.array([x, 0, 0, 0, vy, 0]) / 1000, t)[:2]
        for x, vy in [(10, 0), (10, 0.02), (-15, 0.08)]
    )
    task = problem("third-bolt")
    assert all("({:.0f}, {:.0f})".format(*end).replace("-", "−") in task.statement for end in (first, second))
    assert_allclose(task.answer, third, atol=1)


@pytest.mark.parametrize("student", STUDENTS)
def test_the_burn_found_by_test_shots_reaches_the_target(student):
    task = problem("design-test-shots", student, "c")
    perigee, e, behind, minutes = task.given.values()
    target = reference.state_from_elements(perigee, e, 0.9, 0.4, 2, 0)
    end = reference.relative_motion(target, [0, -behind, 0, *task.answer[0].dv], 60 * minutes)
    assert norm(end[:3]) < 0.001


def test_a_shot_that_misses_is_told_why():
    task = problem("design-test-shots")
    circular = two_impulse(ClohessyWiltshire(Orbit.circular(radius=7000)), [0, -1, 0, 0, 0, 0], 1500)
    assert "circular orbit" in task.check(circular.burns[:1]).message
    assert "aims straight" in task.check([(0, [0, 1 / 1500, 0])]).message
    assert "cross-track" in task.check([(0, task.answer[0].dv + np.array([0, 0, 1e-4]))]).message


def along_the_velocity(target, chaser):
    R, V = target[:3], target[3:]
    h, offset = np.cross(R, V), chaser - target
    Q = np.array([axis / norm(axis) for axis in (R, V, h)])
    return Q @ offset[:3], Q @ (offset[3:] - np.cross(h, offset[:3]) / (R @ R))


def tide_from_omega(state, radius, climb, h):
    x, y, z, vx, vy, _ = state
    w, w_dot = h / radius**2, -2 * h * climb / radius**3
    return 3 * w**2 * x + w_dot * y + 2 * w * vy, -w_dot * x - 2 * w * vx, -(w**2) * z


@pytest.mark.parametrize(
    ("id", "answer", "words"),
    [
        ("curtis-7.1", [-300, 250, 0, -9.554, 0, 0, 0, -0.3651, 0], "Altitudes are used as radii"),
        ("curtis-7.2", [1.323, -0.268], "linear estimate"),
        ("write-to-lvlh", along_the_velocity, "ĵ along the velocity"),
        ("camera-boom", [-1.26e-7, 0.00756, -0.0294], "factor of 2"),
        ("camera-boom", [-2.52e-7, -0.01512, -0.0294], "The x part has the wrong sign"),
        ("camera-boom", [2.52e-7, -0.01512, -0.0294], "The rate of ω has the wrong sign"),
        ("turn-rate-2", 2.723, "circle at the perigee radius"),
        ("third-bolt", [-33, 18], "upside down"),
        ("sag", 8.23, "y²/R"),
        ("write-linear-equations", tide_from_omega, "ω² for μ/R³"),
        ("third-bolt", [134.5, -3.5], "Subtract the first"),
    ],
)
def test_a_slip_is_named(id, answer, words):
    assert words in problem(id).check(answer).message
