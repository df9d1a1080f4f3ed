"""The problems of chapters 5 to 7, against inertial integrations."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import relmo
from relmo.course import problem
from relmo.course.definition import BANK
from tests import reference
from tests.reference import MU


def target(rp, e, f=0.0):
    return reference.state_from_elements(rp, e, 0.5, 1, 2, f)


def time_between(rp, e, f0, f):
    return quad(lambda f: (1 + e * np.cos(f)) ** -2, f0, f)[0] * np.sqrt((rp * (1 + e)) ** 3 / MU)


def coast(rp, e, f0, f, state):
    return reference.relative_motion(target(rp, e, f0), np.array(state, float), time_between(rp, e, f0, f))


def linear_coast(rp, e, f0, f, state):
    return 1e4 * coast(rp, e, f0, f, np.array(state) / 1e4)


def extra_energy(inertial, state):
    chaser = inertial + np.linalg.solve(reference.frame_matrix(inertial), state)
    mine, its = (s[3:] @ s[3:] / 2 - MU / np.linalg.norm(s[:3]) for s in (chaser, inertial))
    return mine - its


def test_the_scaled_rate_is_the_slope_of_the_scaled_height():
    angles, start = np.radians(40) + np.array([-1e-3, 1e-3]), [2, 0, 0, 0.005, 0, 0]
    X = [(1 + 0.3 * np.cos(f)) * coast(9000 / 1.3, 0.3, np.radians(40), f, start)[0] for f in angles]
    assert_allclose(problem("scaled-state-2").answer, [np.mean(X), (X[1] - X[0]) / 2e-3], rtol=1e-4)


@pytest.mark.parametrize("wave", [np.sin, np.cos])
def test_both_cross_track_motions_satisfy_the_equation_for_another_power(wave):
    a, b = problem("another-power").answer
    f = np.radians(50) + np.array([-1e-4, 0, 1e-4])
    u = (1 + 0.5 * np.cos(f)) ** 2 * wave(f)
    assert np.diff(u, 2)[0] / 1e-8 + a * (u[2] - u[0]) / 2e-4 == pytest.approx(-b * u[1], rel=1e-5)


def test_the_cross_track_swing_is_the_flown_one():
    answer = problem("write-cross-track-swing").answer(2, 1e-3, 0.4, np.sqrt(MU / 9800**3), 1, 4)
    assert_allclose(answer, linear_coast(7000, 0.4, 1, 4, [0, 0, 2, 0, 0, 1e-3])[[2, 5]], rtol=1e-5)


@pytest.mark.parametrize("anomaly", [75, 255])
@pytest.mark.parametrize("push", [-0.25, 0.25])
def test_a_radial_push_ends_in_the_quadrant_of_its_option(anomaly, push):
    f = np.radians(anomaly)
    x, y = coast(7000, 0.3, f, f + 2 * np.pi, [0, 0, 0, push / 1000, 0, 0])[:2]
    option = BANK["radial-push-on-an-ellipse"].solver(0.3, anomaly, push)
    assert (np.sign(y), np.sign(x)) == [(1, 1), (1, -1), (-1, 1), (-1, -1)][option - 1]


@pytest.mark.parametrize("rp", [7000, 20_000])
def test_the_place_at_apogee_does_not_depend_on_the_size_of_the_orbit(rp):
    flown = linear_coast(rp, 0.3, 0, np.pi, [0.4, 0, 0, 0, 0, 0])
    assert_allclose(problem("perigee-to-apogee").answer, flown[:2], rtol=1e-4)


def test_the_circles_rule_drifts_behind_when_it_gives_too_much_energy():
    for e in 0.1, 0.3:
        n = np.sqrt(MU * (1 - e) ** 3 / 7000**3)
        for anomaly in range(0, 360, 30):
            for x in -0.9, 0.9:
                more = extra_energy(target(7000, e, np.radians(anomaly)), [x, 0, 0, 0, -2 * n * x, 0]) > 0
                assert BANK["circles-rule-on-an-ellipse"].solver(e, anomaly, 1000 * x) == 1 + more


def repeating_start(e, x):
    return [x, 0, 0, 0, -(2 + e) / (1 + e) * np.sqrt(MU * (1 + e) / 7000**3) * x, 0]


def test_the_loop_is_the_flown_one():
    flown = linear_coast(7000, 0.4, 0, np.radians(130), repeating_start(0.4, 2))
    assert_allclose(problem("round-the-loop").answer, flown[:2], rtol=1e-4)


@pytest.mark.parametrize(("e", "x"), [(0.15, 10), (0.55, 10)])
def test_the_second_order_drift_is_within_the_tolerance_of_the_exact_one(e, x):
    start = repeating_start(e, x)
    exact = 1e6 * extra_energy(target(7000, e), start), 1000 * coast(7000, e, 0, 2 * np.pi, start)[1]
    assert_allclose(BANK["second-order-drift"].solver(e, x), exact, rtol=4e-3)


def test_the_least_trim_matches_the_energy_and_lies_along_the_velocity():
    inertial, dv = target(8000, 0.5, np.radians(120)), problem("least-trim").answer / 1000
    before, after = (extra_energy(inertial, [3, 0, 0, *v, 0]) for v in ([0, 0], dv))
    assert abs(after) < 1e-3 * before
    velocity = reference.frame_matrix(inertial)[:3, :3] @ inertial[3:]
    assert dv[0] / dv[1] == pytest.approx(velocity[0] / velocity[1])


def test_the_fifth_integral_agrees_with_quadrature():
    tops = np.cos, np.ones_like
    both = [quad(lambda f, top=top: top(f) / (1 + 2 * np.cos(f)) ** 3, 0, np.radians(80))[0] for top in tops]
    assert_allclose(problem("a-fifth-integral").answer, both)


def test_a_late_clock_spoils_j_by_the_stated_amount():
    e = 1 + 4e-6
    L = (time_between(20_000 / (1 + e), e, 0, 1) + 0.005) * np.sqrt(MU / 20_000**3)
    rho = 1 + e * np.cos(1)
    J = ((1 + rho) * np.sin(1) / rho**2 - 3 * e * L) / (2 * (1 - e**2))
    true = quad(lambda f: np.cos(f) / (1 + e * np.cos(f)) ** 3, 0, 1)[0]
    assert problem("clock-near-a-parabola").answer == pytest.approx(J - true)


@pytest.mark.parametrize(
    ("e", "anomaly", "works"), [(0, -65, (1, -1, 1)), (1, -45, (-1, 1, -1)), (1.5, 15, (1, 1, 1))]
)
def test_each_form_fails_only_at_its_own_weak_spot(e, anomaly, works):
    assert BANK["which-form-fails"].solver(e, anomaly) == works


def test_probes_in_single_file_are_where_a_flight_puts_them():
    now = target(10_000, 1.5, np.radians(50))
    near = reference.frame_matrix(now) @ (reference.fly(now, 2) - now)
    far = reference.fly(now, 1e8)
    expected = [*near[:2], 2 * np.linalg.norm(far[3:])]
    assert_allclose(problem("single-file-flyby").answer, expected, rtol=1e-3)


def test_the_photograph_is_taken_from_overhead():
    (burn,) = problem("design-overhead-at-perigee").answer
    assert_allclose(coast(8000, 1, -np.pi / 2, 0, [0, -3, 1, *burn.dv])[:3], [1, 0, 0], atol=0.005)


@pytest.mark.parametrize(
    ("id", "answer", "words"),
    [
        ("scaled-state-2", [2.460, 5.027], "not times x̃"),
        ("scaled-state", [2.25, 3608], "m/s"),
        ("parabolic-integrals-2", [0.2051, 0.1019, 0.4590], "subtracted"),
        ("flyby-swing", -2.565, "scaled"),
        ("flyby-swing", 15.03, "Degrees"),
        ("radial-push-on-an-ellipse", 5, "circle"),
        ("least-trim", [0, -1.892], "smaller one"),
        ("round-the-loop", [-1.286, -2.670], "1 + ρ"),
        ("a-fifth-integral", [0.07152, 0.4268], "subtracted"),
        ("a-fifth-integral", [-0.07152, 0.4268], "1 − e² is negative"),
        ("a-fifth-integral", [0.03140, 0.1808], "inverse sinh"),
        ("single-file-flyby", [0, 18.17, 8.929], "For x: That is not zero"),
        ("design-parked", [(0, [0, -0.006683, 0])], "its own radius"),
        ("design-parked", [(0, [0, -0.015152, 0])], "circle's rule"),
        ("design-parked", [(0, [0, 0.01433, 0])], "wrong way"),
    ],
)
def test_a_slip_is_refused_and_named(id, answer, words):
    feedback = problem(id).check(answer)
    assert not feedback.correct and words in feedback.message


def test_a_parking_burn_from_the_linear_condition_is_told_so():
    orbit = relmo.Orbit.from_elements(rp=7000, e=0.3, true_anomaly=2)
    dv = relmo.no_drift_state(orbit, [12, 0, 0, 0, 0, 0])[3:]
    assert "first order" in problem("design-parked").check([(0, dv)]).message


@pytest.mark.parametrize(
    ("anomaly", "y", "words"), [(0, -1.5, "perigee"), (1, 1.5, "ahead"), (np.radians(1), -1.5, "degree")]
)
def test_a_rendezvous_planned_for_another_start_is_told_so(anomaly, y, words):
    model = relmo.YamanakaAnkersen(relmo.Orbit.from_elements(rp=7000, e=0.2, true_anomaly=anomaly))
    plan = relmo.two_impulse(model, [0, y, 0, 0, 0, 0], 3000)
    assert words in problem("design-ellipse-rendezvous").check(plan).message


@pytest.mark.parametrize(("z", "x", "words"), [(1, 1, "Correct"), (0, 1, "cross-track"), (1, 0, "itself")])
def test_an_exact_burn_for_the_photograph_passes_only_from_and_to_the_right_places(z, x, words):
    capsule = relmo.Orbit.from_elements(rp=8000, e=1, true_anomaly=-np.pi / 2)
    start, goal = [0, -3, z, 0, 0, 0], [x, 0, 0, 0, 0, 0]
    plan = relmo.two_impulse(relmo.TwoBody(capsule), start, capsule.time_at(0), final=goal)
    assert words in problem("design-overhead-at-perigee").check(plan.burns[0]).message
