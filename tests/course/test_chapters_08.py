"""The problems of chapters 8 and 9, against integrations that share no code with them."""

import re

import numpy as np
import pytest
from numpy.linalg import norm
from scipy.optimize import brentq

import relmo
from relmo.course import problem
from tests import reference
from tests.reference import J2, MU, RADIUS

STATION = reference.state_from_elements(RADIUS + 400, 0, 0.9, 0, 0, 0)
N = np.sqrt(MU / (RADIUS + 400) ** 3)


def pair_later(altitude, inclination, tilt, t, extra=0.0):
    """The inertial states of two satellites that leave the node on circular mean orbits."""
    elements = [
        [RADIUS + altitude + da, 0, np.radians(inclination + di), 0, 0, 1]
        for da, di in ((0, 0), (extra, tilt))
    ]
    return [reference.fly(relmo.Orbit.from_mean_elements(k).state(), t, j2=J2) for k in elements]


def offset(target, chaser):
    return 1000 * (reference.frame_matrix(target, J2) @ (chaser - target))[:3]


def node(state):
    normal = np.cross(state[:3], state[3:])
    return np.degrees(np.arctan2(normal[0], -normal[1]))


def period(altitude):
    return 2 * np.pi * np.sqrt((RADIUS + altitude) ** 3 / MU)


@pytest.mark.parametrize("student", [None, "s0", "s1", "s2", "s3"])
def test_a_tilted_pair_comes_apart_the_way_that_the_key_says(student):
    task = problem("which-way-it-parts", student)
    target, chaser = pair_later(600, *task.given.values(), period(600))
    assert task.answer == 1 + 2 * (offset(target, chaser)[1] < 0) + (node(chaser) < node(target))


def test_a_tilt_slides_at_the_keys_rate_and_the_keys_extra_a_stops_it():
    (slide, extra), t = problem("tilted-formation-2").answer, 2 * period(600)
    assert offset(*pair_later(600, 40, 0.01, t))[1] == pytest.approx(slide * t / 86_400, rel=0.03)
    assert abs(offset(*pair_later(600, 40, 0.01, t, extra / 1000))[1]) < 0.03 * abs(slide * t / 86_400)


def test_the_planes_fan_apart_at_the_keys_rate():
    t, (parted, swing) = 2 * period(600), problem("fanning-planes").answer
    target, chaser = pair_later(600, 35, 0.004, t)
    assert node(chaser) - node(target) == pytest.approx(parted * t / (30 * 86_400), rel=0.01)

    planes = [
        reference.state_from_elements(RADIUS + 600, 0, *np.radians(angles), 0, 0)
        for angles in ((35, 0), (35.004, parted))
    ]
    one, other = (np.cross(s[:3], s[3:]) / norm(np.cross(s[:3], s[3:])) for s in planes)
    assert swing == pytest.approx(1000 * (RADIUS + 600) * norm(np.cross(one, other)), rel=1e-3)


def test_the_hidden_mismatch_is_the_true_drift_and_not_a_linear_models_artefact():
    task = problem("hidden-mismatch-2")
    target, chaser = (
        reference.state_from_elements(RADIUS + 600, 0, np.radians(i), 0, 0, 0) for i in (45, 45.005)
    )
    one, other = (relmo.Orbit.from_state(s).mean_elements()[0] for s in (target, chaser))
    y = offset(*(reference.fly(s, 3 * period(600), j2=J2) for s in (target, chaser)))[1]
    assert task.answer == pytest.approx([1000 * (other - one), 10 * y], rel=0.01)
    assert "linear model" in task.check(problem("hidden-mismatch").answer).message


def test_the_steady_swing_does_not_slide_under_the_variational_equations():
    target = reference.state_from_elements(RADIUS + 600, 0, np.radians(50), 0, 0, 0)
    phi, (burn,) = (
        reference.variational_matrix(target, period(600), j2=J2),
        problem("design-steady-swing").answer,
    )
    tuned, untuned = (phi[1] @ [0, -0.5, 0, *dv] + 0.5 for dv in (burn.dv, burn.dv * [0, 0, 1]))
    assert abs(tuned) < 0.02 * abs(untuned)


@pytest.mark.parametrize(
    ("factors", "radial", "words"),
    [
        ((-1, -1), 0, "Correct"),
        ((0, 1), 0, "Add a part along the track"),
        ((-1, 1), 0, "wrong sign"),
        ((1.75, 1), 0, "tilt itself changes the mean a"),
        ((0.5, 0.5), 0, "to each side"),
        ((0, 0), 0, "to each side"),
        ((1, 1), 1e-5, "radial part"),
    ],
)
def test_a_swing_is_told_why_it_fails(factors, radial, words):
    task = problem("design-steady-swing")
    feedback = task.check([(0, [radial, *task.answer[0].dv[1:] * factors])])
    assert words in feedback.message and feedback.correct == (words == "Correct")


def lagging(e, anomaly, ahead):
    """A chaser's inertial state, its period, and its target's state ``ahead`` km back along the same ellipse."""
    chaser = reference.state_from_elements(8000, e, 0.7, 0.3, 1.1, np.radians(anomaly))
    lap = 2 * np.pi * np.sqrt((8000 / (1 - e)) ** 3 / MU)
    return chaser, lap, reference.fly(chaser, -ahead / norm(chaser[3:]))


def meeting_burn(e, anomaly, ahead, laps):
    """The change of speed, km/s, that makes the chaser's laps end when the target gets here."""
    chaser, lap, _ = lagging(e, anomaly, ahead)
    speed = norm(chaser[3:])

    def late(dv):
        a = 1 / (2 / norm(chaser[:3]) - (speed + dv) ** 2 / MU)
        return laps * (2 * np.pi * np.sqrt(a**3 / MU) - lap) - ahead / speed

    return brentq(late, -0.01, 0.01, xtol=1e-14)


@pytest.mark.parametrize("student", [None, "s0", "s1", "s2", "s3"])
def test_the_meeting_burn_points_the_way_that_the_key_says(student):
    task = problem("which-way-to-point", student)
    chaser = lagging(*task.given.values())[0]
    up, forward, _ = (
        reference.frame_matrix(chaser)[:3, :3] @ chaser[3:] * meeting_burn(*task.given.values(), 1)
    )
    assert task.answer == 1 + 2 * (forward < 0) + (up < 0)


def test_the_target_catches_up_after_the_given_laps():
    chaser, lap, target = lagging(0.35, 60, 12)
    t, speed = 3 * lap + 12 / norm(chaser[3:]), norm(chaser[3:])
    chaser[3:] *= 1 + problem("laps-later").answer / 1000 / speed
    assert norm((reference.fly(chaser, t) - reference.fly(target, t))[:3]) < 0.01


def test_the_test_for_tangency_is_the_sine_of_the_inertial_angle():
    target = reference.state_from_elements(8000, 0.3, 0.7, 0.3, 1.1, 1.0)
    frame, state, dv = (
        reference.frame_matrix(target),
        np.array([10, -40, 0, 0.01, -0.02, 0]),
        np.array([2, 3, 0]),
    )
    velocity, burn = (target + np.linalg.solve(frame, state))[3:], frame[:3, :3].T @ dv
    sine = np.cross(burn, velocity) @ frame[2, :3] / norm(burn) / norm(velocity)
    radius, (climb, level, _) = norm(target[:3]), frame[:3, :3] @ target[3:]
    ours = problem("write-tangency").answer(radius, climb, level / radius, state[:2], state[3:5], dv[:2])
    assert ours == pytest.approx(sine, rel=1e-10)


def test_the_short_transfer_arrives_and_at_the_keys_angle():
    dv, behind, angle = problem("short-of-hohmann").answer
    end = reference.variational_matrix(STATION, np.radians(120) / N) @ [
        -2,
        -behind,
        0,
        0,
        3 * N + dv / 1000,
        0,
    ]
    assert norm(end[:3]) < 1e-8 and np.degrees(np.arctan(abs(end[3] / end[4]))) == pytest.approx(angle)


def test_hohmanns_transfer_arrives_after_the_keys_wait():
    wait, cost = problem("wait-for-hohmann").answer
    burn = np.array([0, 0, 0, 0, cost / 2000, 0])
    waited = reference.variational_matrix(STATION, 60 * wait) @ [-2, -15, 0, 0, 3 * N, 0]
    assert norm(reference.variational_matrix(STATION, np.pi / N) @ (waited + burn) + burn) < 1e-8


def test_an_interception_that_fails_is_told_the_true_reason():
    task = problem("design-interception")
    orbit, start, dv = (
        relmo.Orbit.from_elements(rp=8000, e=0.2, true_anomaly=0.5),
        [0.2, -1.5, 0, 0, 0, 0],
        task.answer[0].dv,
    )
    plan = relmo.tangent_rendezvous(relmo.YamanakaAnkersen(orbit), start)[-1]
    assert "drop the plan's second burn" in task.check(plan).message
    for factors, words in (
        ([0, 1, 0], "not the y axis"),
        ([-1, 1, 0], "leans up"),
        ([3, 1, 0], "zeros of F₁"),
        (-1, "opposite burn"),
        (0.5, "Check its size"),
        (0, "zero"),
    ):
        assert words in task.check([(0, dv * factors)]).message


@pytest.mark.parametrize(
    ("id", "answer", "words"),
    [
        ("node-drift-2", -6.25, "sin i"),
        ("fanning-planes", [0.00874, 610], "δΩ alone"),
        ("hidden-mismatch-2", [0, 0], "mean ones are not"),
        ("tangent-components-2", [22.9, 0.780], "from the horizontal.*rest is right"),
        ("wait-for-hohmann", [73.7, 1.13], "start sooner.*rest is right"),
        ("which-way-to-point", 2, "widens the gap"),
        (
            "write-secular-rates",
            lambda *given: (
                np.array(problem("write-secular-rates").answer(*given)) / [1, 1, np.sqrt(1 - given[1] ** 2)]
            ),
            "η = √.* is left out",
        ),
    ],
)
def test_a_slip_is_named(id, answer, words):
    assert re.search(words, problem(id).check(answer).message)
