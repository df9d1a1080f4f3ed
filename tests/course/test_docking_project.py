"""The final project: its flights are true, its verdicts miss nothing, and naive guidance fails."""

import re
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from relmo.course import corridor, docking, problem
from relmo.course.solvers import solution_code
from tests import reference

TASK = problem("project-docking", "s1", "c")


def altered(*changes):
    """The worked solution, with these changes to its text."""
    code, names = solution_code(TASK.answer), {}
    for old, new in changes:
        assert code.count(old) == 1, old
        code = code.replace(old, new)
    exec(code, names)
    return names["guidance"]


@cache
def docked():
    return TASK.check(TASK.answer)


def test_a_flight_is_that_of_an_independent_integration():
    case, push = (
        docking.Case(np.array([0.1, -2.5, 0.2, 1e-4, -2e-4, 1e-4]), 77, 0),
        np.array([1e-6, -2e-6, 2e-6]),
    )
    flight = docking.fly(lambda t, *_: [1e-6, -5.0, 2e-6] if t < 600 else [0, 0, 0], case)

    def rates(_, s):
        thrust = push @ reference.frame_matrix(s[:6], reference.J2)[:3, :3]
        pulls = [reference.gravity(r, reference.J2) for r in (s[:3], s[6:9])]
        return np.r_[s[3:6], pulls[0], s[9:], pulls[1] + thrust]

    a = reference.state_from_elements(reference.RADIUS + 400, 0, np.radians(51.6), 0, 0, 0)
    a = reference.fly(a, 770, j2=reference.J2)
    b = a + np.linalg.solve(reference.frame_matrix(a, reference.J2), case.start)
    both = solve_ivp(rates, (0, 600), np.r_[a, b], method="DOP853", rtol=1e-13, atol=1e-13).y[:, -1]
    a, b = (reference.fly(s, 4800, j2=reference.J2) for s in both.reshape(2, 6))
    assert reference.state_error(flight.states[-1], reference.frame_matrix(a, reference.J2) @ (b - a)) < 1e-6
    assert flight.ending == "time" and flight.fuel == pytest.approx(3.0)


def test_the_measurements_are_as_stated():
    seen = []
    case = docking.Case(np.array([0.1, -2.5, 0.2, 0, -3e-4, 0]), 0, 5)
    flight = docking.fly(lambda t, measurement, _: seen.append([t, *measurement]) or [0, 0, 0], case)
    (x, y, z), (t, *measured) = flight.states[:-1, :3].T, np.transpose(seen)
    d = np.sqrt(x * x + y * y + z * z)
    errors = (np.transpose(measured) - np.c_[d, np.arctan2(x, -y), np.arcsin(z / d)]) / [
        2e-4,
        *np.radians([0.2] * 2),
    ]
    assert t.tolist() == list(range(0, 5400, 10))
    assert_allclose(errors.T @ errors / len(t), np.eye(3), atol=0.2)  # 3σ for 540 samples


@pytest.mark.parametrize("speed", [0.001, 0.05, 8])
@pytest.mark.parametrize(("height", "hits"), [(0.199999, True), (0.200001, False)])
def test_a_graze_between_two_calls_is_judged_to_the_millimetre(speed, height, hits):
    before, after = (np.array([height, t * speed, 0, 0, speed, 0]) for t in (-3.7, 6.3))
    event = corridor.first_event(before, after, 10)
    assert (event is not None) == hits
    if hits:
        assert event[0] == pytest.approx(3.7 - np.sqrt(0.2**2 - height**2) / speed, abs=1e-5)
        assert not corridor.at_port(event[1])


def test_a_bulge_through_the_corridors_wall_is_seen_though_both_ends_are_inside():
    def path(t, rise):
        return np.array([rise * t * (10 - t) / 25, -0.01, 0, rise * (10 - 2 * t) / 25, 0, 0])

    wall = 0.01 * np.tan(np.radians(5))
    assert corridor.first_event(path(0, 0.999 * wall), path(10, 0.999 * wall), 10) is None
    _, state = corridor.first_event(path(0, 1.001 * wall), path(10, 1.001 * wall), 10)
    assert state[0] == pytest.approx(wall) and not corridor.at_port(state)


def test_contact_is_judged_at_its_own_instant():
    before, after = (
        np.array([0, -0.005 + 9e-5 * t - 1e-6 * t * t, 0, 0, 9e-5 - 2e-6 * t, 0]) for t in (-4, 6)
    )
    elapsed, state = corridor.first_event(before, after, 10)
    assert corridor.at_port(state) and (elapsed, state[4]) == pytest.approx((4, 9e-5))


def test_the_solution_docks_in_every_case_and_each_is_reported():
    assert docked().correct and docked().parts == (True,) * 4
    reports = re.findall(
        r"km (\w+) and .*: docked. Fuel (\S+) m/s; .* respected; contact at", docked().message
    )
    assert [side for side, _ in reports] == ["behind", "ahead"] * 2
    assert all(2 < float(fuel) < 6 for _, fuel in reports)


def test_the_cases_are_a_students_own_and_the_same_each_time():
    def first_seen(*who):
        seen = []
        problem("project-docking", *who).check(lambda t, measurement, _: seen.extend(measurement))
        return tuple(seen)

    assert first_seen("s1", "c") == first_seen(" S1", "C")
    assert len({first_seen(*who) for who in [(), ("s1", "c"), ("s2", "c"), ("s1", "d")]}) == 4


STRAIGHT = (
    "(-s[:3] / norm(s[:3]) * min(7e-4, v_f + (norm(s[:3]) - port) / t_g) - s[3:]) / 30 - [2 * n * s[4], 0, 0]"
)
DIFFERENCED = """r = d * np.array([np.cos(beta) * np.sin(alpha), -np.cos(beta) * np.cos(alpha), np.sin(beta)])
    s, memory["r"] = np.r_[r, (r - memory.get("r", r)) / dt], r
    if t == listen:"""


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ([("if t == listen:", DIFFERENCED)], "do not difference"),
        ([("200, 3400, 0.3", "200, 3400, 0.005")], "outside the corridor(.|\n)*straight at the port"),
        ([("7.5e-5, 600", "0, 600")], "no contact(.|\n)*keep closing"),
        ([("-2 * n * s[4]", "0")], "left the corridor(.|\n)*Coriolis"),
        ([("return a", "return 1000 * a")], "not m/s²"),
    ],
    ids=["differenced", "no gate", "no final speed", "no Coriolis", "m/s2"],
)
def test_a_usual_fault_fails_and_is_named(changes, words):
    feedback = TASK.check(altered(*changes))
    assert not feedback.correct and re.search(words, feedback.message), feedback.message


def test_aiming_straight_at_the_port_fails_every_case():
    assert TASK.check(altered(("a_ref - F @ (s - s_ref)", STRAIGHT))).parts == (False,) * 4


def test_a_runaway_is_not_blamed_on_its_units():
    message = TASK.check(lambda t, measurement, _: [0, 1e-6 * measurement[0] ** 2, 0]).message
    assert "farther off than it began" in message and "km/s²" not in message


@pytest.mark.parametrize(
    ("guidance", "words"),
    [
        (lambda t, *_: [0, np.nan if t == 30 else 0, 0], "case 1, at t = 30 s: It holds NaN"),
        (lambda *_: np.zeros(6), "Expected 3 numbers"),
        (lambda t, measurement, memory: memory["s"], "KeyError"),
        (lambda t, measurement: 0, "TypeError"),
        (lambda t, measurement, _: np.multiply(measurement, 0, out=measurement), "changed `measurement`"),
        (lambda *_: [0, 0, 0], "never thrusts"),
        ([0, 0, 0], "function itself"),
    ],
)
def test_a_broken_function_gets_a_message(guidance, words):
    feedback = TASK.check(guidance)
    assert not feedback.correct and words in feedback.message


def test_the_verdict_is_shown_with_a_plot():
    shown = docked()._repr_html_()
    assert "Case 4" in shown and "<svg" in shown
