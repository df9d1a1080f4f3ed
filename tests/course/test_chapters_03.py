"""Chapter 3's problems, against inertial integration."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from relmo.course import problem
from tests import reference


def circle(n):
    return reference.state_from_elements((reference.MU / n**2) ** (1 / 3), 0, 0.9, 0.4, 0, 1)


def rate(altitude):
    return np.sqrt(reference.MU / (reference.RADIUS + altitude) ** 3)


def test_the_foil_ends_where_a_steady_inertial_drag_takes_it():
    task = problem("brake-and-overtake", "s1", "c")
    period, drag, orbits = task.given.values()
    station, t = circle(2 * np.pi / (60 * period)), 60 * period * orbits

    def rates(_, s):
        return np.r_[s[3:], reference.gravity(s[:3]) - drag * 1e-9 * s[3:] / np.linalg.norm(s[3:])]

    foil = solve_ivp(rates, (0, t), station, method="DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    station = reference.fly(station, t)
    assert_allclose(task.answer, 1000 * (reference.frame_matrix(station) @ (foil - station))[:2], rtol=1e-3)


def test_the_farthest_probe_is_the_one_that_integration_finds():
    n, winners = 2 * np.pi / 6000, set()
    phi = np.linalg.matrix_power(reference.variational_matrix(circle(n), 6000), 10)
    for task in (problem("four-probes", f"s{k}", "c") for k in range(40)):
        height, forward, depth, upward = task.given.values()
        starts = np.zeros((4, 6))
        starts[0, 0], starts[1, 4], starts[3, 3] = height, forward / 100, upward / 100
        starts[2, [0, 4]] = -depth, 1.5 * n * depth
        distances = np.linalg.norm(starts @ phi[:3].T, axis=1)
        assert task.answer == distances.argmax() + 1
        assert np.sort(distances)[-2] < 0.95 * distances.max()
        winners.add(task.answer)
    assert winners == {1, 2, 3}


def test_the_shape_of_a_coast_is_that_of_the_integrated_path():
    n, start = 1e-3, np.array([0.7, -2, 0, 1e-3, -4e-4, 0])
    quarter = reference.variational_matrix(circle(n), np.pi / (2 * n))
    x, y = np.array([np.linalg.matrix_power(quarter, k) @ start for k in range(5)]).T[:2]
    drift = y[4] - y[0]
    seen = x[:4].mean(), (y[0] + y[2] - drift / 2) / 2, np.hypot(x[0] - x[2], x[1] - x[3]) / 2, drift
    assert_allclose(problem("write-coast-shape").answer(*start[[0, 1, 3, 4]], n), seen, rtol=1e-8)


def test_the_inspector_leaves_its_lane_and_circles_the_station():
    (burn,), n = problem("design-leave-the-lane").answer, rate(400)
    state = reference.variational_matrix(circle(n), burn.time) @ [-0.3, -2, 0, 0, 0.45 * n, 0]
    state[3:] += burn.dv
    quarter = reference.variational_matrix(circle(n), np.pi / (2 * n))
    for place in (0, 0.6), (0.3, 0), (0, -0.6), (-0.3, 0):
        state = quarter @ state
        assert_allclose(state[:2], place, atol=1e-6)


@pytest.mark.parametrize(
    ("id", "answer", "words"),
    [
        ("curtis-7.6", [-2 + 3 * np.cos(10) - 1.5 * np.sin(10), 58.59], "constant of integration"),
        ("curtis-7.7b", 9032, "km/s"),
        ("curtis-7.7b", 11.1, "height alone"),
        ("curtis-7.6b", [-6.46, 95.31], "y₀, has been left out"),
        ("curtis-7.7b", 13.88, "second column"),
        ("curtis-7.10b", 3.909, "4c − 3"),
        ("curtis-7.8b", [7.30, 10.8], "starting lead"),
        ("curtis-7.10", 10.24, "Φrv"),
        ("four-probes", 4, "upward throw"),
    ],
)
def test_a_slip_is_refused_and_named(id, answer, words):
    feedback = problem(id).check(answer)
    assert not feedback.correct and words in feedback.message


@pytest.mark.parametrize(
    ("id", "time", "dv", "words"),
    [
        ("design-inspection-loop", 1, [1, 0, 0], "upward burn"),
        ("design-inspection-loop", 1, [-2, 0, 0], "twice too large"),
        ("design-inspection-loop", 1, [0, 0, 1], "cross-track"),
        ("design-inspection-loop", 1, [-1, 0, 0.5], "over the budget"),
        ("design-leave-the-lane", 1, [0, -1, 0], "backward burn"),
        ("design-leave-the-lane", 1, [0, -3, 0], "to rest"),
        ("design-leave-the-lane", 1, [0, 4, 0], "velocity that it has"),
        ("design-leave-the-lane", 1, [1, 0, 0], "Only an along-track"),
        ("design-leave-the-lane", 3, [0, 1, 0], "frame turns"),
        ("design-leave-the-lane", 0, [0, 1, 0], "behind the station"),
        ("design-leave-the-lane", 0, [-2 / 0.3, 1, 0], "over the budget"),
    ],
)
def test_a_bad_design_is_refused_and_named(id, time, dv, words):
    """The time and the burn are multiples of the right ones."""
    (right,) = problem(id).answer
    feedback = problem(id).check([(time * right.time, right.size * np.array(dv))])
    assert not feedback.correct and words in feedback.message
