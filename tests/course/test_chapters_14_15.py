"""The answers of chapters 14 and 15, against flights, integrals and fits that use none of their formulas."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import dblquad, quad, solve_ivp
from scipy.linalg import null_space, solve_discrete_are
from scipy.optimize import minimize_scalar
from scipy.stats import multivariate_normal, norm

from relmo import Burn
from relmo.course import problem
from relmo.course.definition import BANK
from tests import reference
from tests.reference import MU, RADIUS


def circle(altitude):
    """An inertial state, and its mean motion."""
    a = RADIUS + altitude
    return reference.state_from_elements(a, 0, 0.9, 0.4, 0, 1), np.sqrt(MU / a**3)


STATION, N = circle(400)


def corners(id, **fixed):
    """The given values at every corner of their ranges."""
    given = BANK[id].given
    for values in itertools.product(*(g.personal[:2] for g in given.values())):
        yield dict(zip(given, values, strict=True)) | fixed


def sample(id):
    return BANK[id].trial(lambda name, low, high: low + (high - low) * (sum(name.encode()) % 7) / 7)


def free_acceleration(position):
    """In m/s², of a chaser released from rest at this position, in m."""
    state = np.r_[position, 0, 0, 0] / 1000
    return 500 * np.subtract(*(reference.relative_motion(STATION, state, t)[3:] for t in (1, -1)))


def over_the_disc(miss, covariance, radius):
    density = multivariate_normal(miss, covariance).pdf
    return dblquad(lambda r, a: r * density([r * np.cos(a), r * np.sin(a)]), 0, 2 * np.pi, 0, radius)[0]


def test_the_blend_is_the_mean_and_spread_of_the_product_of_two_bells():
    y = np.linspace(-30, 30, 2001)
    weights = norm.pdf(y, 0, 5) * norm.pdf(y, 7, 2.4)
    mean = np.average(y, weights=weights)
    assert_allclose(
        problem("weigh-a-measurement").answer, [mean, np.average((y - mean) ** 2, weights=weights) ** 0.5]
    )


def test_the_range_found_gives_the_bearing_seen():
    start = [0, -problem("range-from-a-burn").answer / 1000, 0, 1e-4, 0, 0]
    x, y = (reference.variational_matrix(STATION, 18 * 60) @ start)[:2]
    assert np.degrees(np.arctan2(x, -y)) == pytest.approx(4)


def test_the_range_update_agrees_with_adding_information():
    state, P, measured, sigma = arguments = sample("write-range-update")
    H = np.array([np.sqrt(np.sum((state + 1e-30j * e)[:3] ** 2)).imag / 1e-30 for e in np.eye(6)])
    after = np.linalg.inv(np.linalg.inv(P) + np.outer(H, H) / sigma**2)
    change = after @ H * (measured - np.linalg.norm(state[:3])) / sigma**2
    found = problem("write-range-update").answer(*arguments)
    assert_allclose(np.ravel(found), np.r_[change, np.sqrt(np.diag(after))[:3]])


def test_the_settled_variance_solves_the_riccati_equation():
    before = solve_discrete_are(1, 1, 12**2, 50**2).item()
    assert problem("settled-filter").answer == pytest.approx(np.sqrt(before - 12**2))


def test_the_holding_thrust_cancels_the_true_acceleration():
    assert_allclose(problem("hover-force").answer, -12_000 * free_acceleration([-250, -400, 120]), atol=3e-3)
    error = problem("regulator-droop").answer
    assert 40e-6 * error == pytest.approx(free_acceleration([error - 200, 0, 0])[0], rel=1e-3)


def test_the_glideslope_reaches_the_port_at_the_time_and_cost_given():
    def rates(_, s):
        speed = np.interp(s[0], [0, 200], [0.07, 0.4])
        return -speed, 2 * N * speed

    time, dv = problem("glideslope-cost").answer
    assert_allclose(solve_ivp(rates, (0, time), [200, 0], rtol=1e-9).y[:, -1], [0, dv], atol=1e-4)


def test_the_weakest_limit_is_the_one_most_often_broken_for_every_student():
    answers = set()
    for given in corners("weakest-limit"):
        aim, closing, sideways, offset = given.values()
        chances = [norm.cdf(50, aim, closing), norm.sf(100, aim, closing)]
        chances += [2 * norm.sf(40, 0, sideways), 2 * norm.sf(100, 0, offset)]
        answers.add(answer := BANK["weakest-limit"].solver(**given))
        assert answer == 1 + np.argmax(chances), given
    assert answers == {1, 2, 3, 4}


def test_the_pulses_dock_in_an_inertial_flight():
    state, time = np.array([0, -0.06, 0.0005, 0, 0, 0]), 0
    for burn in [*problem("design-contact").answer, Burn(800, [0, 0, 0])]:
        state = reference.relative_motion(STATION, state, burn.time, time) + np.r_[0, 0, 0, burn.dv]
        time = burn.time
    assert np.linalg.norm(state[:3]) < 1e-5
    assert 5e-5 < state[4] < 1e-4 and np.hypot(state[3], state[5]) < 4e-5


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda burns: [Burn(0, [0, 7.5e-5, 0])], "lifts you"),
        (lambda burns: [Burn(0, [-6e-5, 5e-5, 0])], "dips too far"),
        (lambda burns: [Burn(0, [0, -7.5e-5, 0])], "moving away"),
        (lambda burns: [Burn(0, [0, 0, 0])], "short"),
        (lambda burns: [Burn(b.time, b.dv * [1, 1, 0]) for b in burns], "across the plane"),
        (lambda burns: [*burns, Burn(799, [0, 3e-5, 0])], "too fast"),
        (lambda burns: [*burns, Burn(799, [0, -3e-5, 0])], "too slow"),
        (lambda burns: [*burns, Burn(799, [0, 0, 5e-5])], "sideways"),
        (lambda burns: [*burns, Burn(799, [0, 3e-5, 0]), Burn(800, [0, -3e-5, 0])], "too fast"),
        (lambda burns: [*burns, Burn(9, [0, 3e-5, 0]), Burn(10, [0, -3e-5, 0])], "over the budget"),
    ],
)
def test_a_bad_approach_is_told_why(change, words):
    task = problem("design-contact")
    feedback = task.check(change(task.answer))
    assert not feedback and words in feedback.message


def test_the_apsides_have_the_period_and_shape_of_the_two_line_set():
    low, high = problem("read-two-lines").answer + RADIUS
    start = reference.state_from_elements(low, 0.020417, 1, 2, 3, 0)
    far = reference.fly(start, 86_400 / 14.31 / 2)
    assert_allclose(far[:3], -start[:3] * high / low, atol=1e-4)


def test_the_closest_approach_is_the_least_range():
    best = minimize_scalar(lambda t: np.linalg.norm([240, 1500 - 9 * t, -600 + 7.3 * t]))
    assert_allclose(problem("miss-in-the-plane").answer, [best.x, best.fun], rtol=1e-6)


def test_the_odds_and_their_greatest_value_are_the_integrals():
    C = np.diag([700**2 + 50**2, 90**2 + 50**2])
    worst = minimize_scalar(lambda k: -multivariate_normal([600, 210], k * C).pdf([0, 0]), bounds=(1, 9)).x
    expected = [over_the_disc([600, 210], k * C, 5) for k in (1, worst)]
    assert_allclose(problem("odds-of-a-hit").answer, expected, rtol=2e-3)


@pytest.mark.parametrize("miss", [150, 500, 850])
def test_tracking_moves_the_probability_as_the_option_says(miss):
    for given in corners("better-tracking", miss=miss):
        sigmas = np.linspace(given["before"], given["after"], 30)
        steps = np.sign(np.diff([multivariate_normal([miss, 0], s**2).pdf([0, 0]) for s in sigmas]))
        option = {(-1, -1): 1, (1, 1): 2, (1, -1): 3}[steps[0], steps[-1]]
        assert BANK["better-tracking"].solver(**given) == option


def test_the_encounter_function_gives_the_integral_in_any_axes_of_the_plane():
    rho, w, P, radius = arguments = sample("write-encounter-plane")
    E = null_space([w]).T
    d, probability = problem("write-encounter-plane").answer(*arguments)
    nearest = minimize_scalar(lambda t: (rho + w * t) @ np.linalg.solve(P, rho + w * t)).fun
    assert d**2 == pytest.approx(nearest)
    assert probability == pytest.approx(over_the_disc(E @ rho, E @ P @ E.T, radius), rel=1e-3)


def test_the_needles_limit_is_the_integral_for_a_width_of_centimetres():
    def strip(s):
        half = np.sqrt(12**2 - s**2)
        return norm.pdf(s, 7, 0.05) * (norm.cdf(half, 500, 800) - norm.cdf(-half, 500, 800))

    assert problem("needle-thin").answer == pytest.approx(quad(strip, 6.5, 7.5)[0], rel=1e-4)


def test_the_along_track_dodge_opens_the_miss_in_an_inertial_flight():
    start, n = circle(780)
    up, forward = start[:3] / np.linalg.norm(start[:3]), start[3:] / np.linalg.norm(start[3:])
    burned = start + np.r_[0, 0, 0, forward * problem("dodge-along-track").answer / 1e6]
    end, theta = reference.fly(burned, 14 * 2 * np.pi / n), np.radians(140)
    w = (
        np.linalg.norm(start[3:]) * (np.cos(theta) * forward + np.sin(theta) * np.cross(up, forward))
        - end[3:]
    )
    assert np.linalg.norm(np.cross(end[:3] - start[:3], w)) / np.linalg.norm(w) == pytest.approx(
        0.6, rel=1e-3
    )


def test_the_head_on_dodge_clears_the_debris_in_an_inertial_flight():
    first, _ = problem("design-dodge").answer
    x = reference.relative_motion(circle(780)[0], np.r_[0, 0, 0, first.dv], 4800, first.time)[0]
    assert 1000 * x - 60 == pytest.approx(-401, abs=0.2)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda burns: burns[:1], "left drifting"),
        (lambda burns: [Burn(b.time, -b.dv) for b in burns], "toward the debris"),
        (lambda burns: [Burn(b.time + 4000, b.dv) for b in burns], "too late"),
        (lambda burns: [Burn(b.time + 1500, b.dv) for b in burns], "far side"),
        (lambda burns: [Burn(3293, [-3.6e-4, 0, 0])], "over the budget"),
    ],
)
def test_a_bad_dodge_is_told_why(change, words):
    task = problem("design-dodge")
    feedback = task.check(change(task.answer))
    assert not feedback and words in feedback.message
