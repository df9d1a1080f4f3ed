"""Chapter 13's answers, against inertial flights and searches that use none of its formulas."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.linalg import expm

import relmo
from relmo import Burn, Orbit
from relmo.course import problem
from relmo.course.definition import BANK
from tests import reference
from tests.reference import MU, RADIUS

U = np.linspace(0, 2 * np.pi, 20_001)


def least_distance(e, i):
    return np.hypot(e[0] * np.cos(U) + e[1] * np.sin(U), i[0] * np.sin(U) - i[1] * np.cos(U)).min()


def test_the_chaser_that_looks_lower_is_higher_and_falls_back():
    height, drift = problem("above-or-below").answer
    start = reference.state_from_elements(6840 + height, 0, 0, 0, 0, np.arcsin(330 / (6840 + height)))
    assert_allclose(start[:2], [6840 - 2.5, 330])
    end = reference.fly(start, 2 * np.pi * np.sqrt(6840**3 / MU))
    assert 6840 * np.angle(complex(*end[:2]) / complex(*start[:2])) == pytest.approx(drift, rel=2e-3)


def test_the_elements_put_the_chaser_where_two_orbits_do():
    a, inc, u = 7e6, 1.0, np.radians(25)
    e, argp, node = np.hypot(100, 300) / a, np.arctan2(300, 100), -500 / a / np.sin(inc)
    M = u + 900 / a - node * np.cos(inc) - argp
    target = reference.state_from_elements(7000, 0, inc, 0, 0, u)
    chaser = reference.state_from_elements(
        7000 * (1 - e), e, inc + 150 / a, node, argp, M + 2 * e * np.sin(M)
    )
    place = 1000 * (reference.frame_matrix(target) @ (chaser - target))[:3]
    assert_allclose(problem("read-the-elements").answer, place, atol=0.3)


def test_the_bent_position_is_the_librarys():
    target = reference.state_from_elements(7000, 0.3, 1, 2, 3, 1)
    chaser = reference.state_from_elements(8000, 0.1, 0.6, 2.2, 0.5, 0.3)
    bent = problem("write-curvilinear").answer(target[:3], target[3:], chaser[:3])
    assert abs(bent[1]) > np.pi / 2 * np.linalg.norm(target[:3])
    assert_allclose(bent, relmo.to_curvilinear(target, chaser)[:3])


@pytest.mark.parametrize("student", [None, *"abcdefgh"])
def test_the_safest_formation_has_the_widest_sampled_clearance(student):
    task = problem("safest-formation", student)
    first, third, fourth = task.given.values()
    pairs = [(0, first), (0, 900)], [(1e3, 0), (0, 1e3)], [(0, 600), (0, third)], [(fourth, fourth), (0, 500)]
    assert task.answer == 1 + np.argmax([least_distance(*pair) for pair in pairs])


def test_a_neglected_helix_reaches_its_limit_on_the_day():
    turned = np.radians(3.5 * problem("neglected-helix").answer)
    e = 350 * np.array([np.sin(turned), np.cos(turned)])
    assert least_distance(e, (0, 450)) == pytest.approx(150, rel=1e-5)


def test_the_vector_turns_as_an_integration_with_j2_does():
    rate, cost = problem("helix-upkeep").answer
    a, inc, t = RADIUS + 514, np.radians(97.4), 28_500
    orbit = Orbit.from_mean_elements([a, 0, inc, 0.01, 0, 0])
    q = Orbit.from_state(reference.fly(orbit.state(), t, j2=reference.J2)).mean_elements()[3:5]
    turned = np.arctan2(q[1], q[0])
    assert np.degrees(turned) * 86400 / t == pytest.approx(rate, rel=0.01)
    chord = 400 * abs(np.exp(1j * turned) - 1)
    assert np.sqrt(MU / a**3) * chord / 2 * 365.25 * 86400 / t == pytest.approx(cost, rel=0.01)


def test_the_drag_drift_agrees_with_an_inertial_integration():
    a, t = RADIUS + 510, 6 * 2 * np.pi * np.sqrt((RADIUS + 510) ** 3 / MU)

    def fly(B):
        def rates(_, s):
            return np.r_[s[3:], reference.gravity(s[:3]) - 500 * 6e-13 / B * np.linalg.norm(s[3:]) * s[3:]]

        start = reference.state_from_elements(a, 0, 0, 0, 0, 0)
        s = solve_ivp(rates, (0, t), start, method="DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
        return np.array([1000 / (2 / np.linalg.norm(s[:3]) - s[3:] @ s[3:] / MU), a * np.arctan2(s[1], s[0])])

    assert_allclose(BANK["drag-drift"].solver(510, 6, 72, 20, t / 86400), fly(20) - fly(72), rtol=1e-3)


def test_uneven_phasing_ends_at_the_gap_with_no_drift():
    swap, end = 86400 * np.array(problem("uneven-phasing").answer)
    n, state = 1.1e-3, np.zeros(4)
    for D, span in (0.6e-6, swap), (-0.24e-6, end - swap):
        hill = [[0, 0, 1, 0, 0], [0, 0, 0, 1, 0], [3 * n * n, 0, 0, 2 * n, 0], [0, 0, -2 * n, 0, -D], [0] * 5]
        state = (expm(np.array(hill) * span) @ [*state, 1])[:4]
    assert state[1] == pytest.approx(2e6, rel=1e-4)
    assert 4 * state[0] + 2 * state[3] / n == pytest.approx(0, abs=1e-3)


def test_the_helix_is_entered_in_an_inertial_flight():
    target = Orbit.circular(altitude=514, inc=1.7)
    plan = relmo.Plan(relmo.TwoBody(target), [0, -1, 0, 0, 0, 0], problem("design-helix").answer)
    end, own = reference.fly_plan(target.state(), plan), target.state(plan.t_end)
    elements = relmo.relative_elements(Orbit.from_state(own), Orbit.from_state(relmo.from_lvlh(own, end)))
    assert_allclose(np.delete(elements, 1) * target.a * 1000, [0, 0, 300, 0, -500], atol=1)


# Times in orbits, and burns as Δv/n in metres.
@pytest.mark.parametrize(
    ("burns", "words"),
    [
        ([(0.25, 0, 75, 0), (0.75, 0, -75, 500)], "Correct"),
        ([(0.25, 0, 150, -500)], "drifts"),
        ([(0.5, 300, 0, 0), (0.75, 0, 0, 500)], "radial burn"),
        ([(0.25, 0, 75, 500), (0.75, 0, -75, 0)], "aδi .* opposite"),
        ([(0, 0, 75, -500), (0.5, 0, -75, 0)], "aδe .* where in the orbit"),
        ([(0.25, 0, 150, -500), (0.75, 0, -150, 0)], r"\(0, 600\)"),
        ([(0.25, 0, 75, 0), (0.75, 0, -75, 0)], "aδi .* unchanged"),
        ([(0, 0, -53, 0), (1, 0, 53, 0), (1.25, 0, 75, -500), (1.75, 0, -75, 0)], "comes within"),
    ],
)
def test_a_helix_design_gets_the_right_diagnosis(burns, words):
    orbit = Orbit.circular(altitude=514)
    answer = [Burn(t * orbit.period, np.array(dv) * orbit.mean_motion / 1000) for t, *dv in burns]
    feedback = problem("design-helix").check(answer)
    assert re.search(words, feedback.message)
    assert feedback.correct == (words == "Correct")


@pytest.mark.parametrize(
    ("id", "answer", "words"),
    [
        ("above-or-below", [-2.5, 23.6], "straight x"),
        ("helix-upkeep", [-3.48, 9.80], "radial burns"),
        ("helix-upkeep", [-6.967, 9.801], "3/4"),
        ("neglected-helix", 25.7, "perpendicular"),
        ("uneven-phasing", [12.2, 24.4], "equal legs"),
    ],
)
def test_a_slip_is_named(id, answer, words):
    assert words in problem(id).check(answer).message
