"""The problems of chapters 10 and 11, against integration and brute force."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm
from scipy.optimize import linprog
from scipy.spatial.transform import Rotation

from relmo import Burn
from relmo.course import problem
from relmo.course.definition import BANK
from tests import reference

RADIUS = reference.RADIUS + 400
N = np.sqrt(reference.MU / RADIUS**3)
T = 2 * np.pi / N
STATION = reference.state_from_elements(RADIUS, 0, 0.9, 0.3, 0, 1)


def phi(times):
    """The transition matrices, as exponentials of the equations of motion."""
    rates = np.eye(6, k=3)
    rates[3, 0], rates[3, 4], rates[4, 3], rates[5, 2] = 3, 2, -2, -1
    scale = np.repeat([1, N], 3)
    return expm(np.multiply.outer(N * np.asarray(times), rates)) * np.outer(scale, 1 / scale)


def least_fuel(effects, job):
    """The cheapest mixture of burns, each a column of effects, that does the job."""
    return linprog(np.ones(2 * effects.shape[1]), A_eq=np.hstack([effects, -effects]), b_eq=job).fun


def cross_track(tof):
    """What a unit burn at each moment of a flight does to the final (nz, ż)."""
    left = np.linspace(N * tof, 0, 401)
    return np.array([np.sin(left), np.cos(left)])


def test_the_swing_is_stopped_where_it_crosses_the_plane():
    dv, wait = problem("cross-track-cost-2").answer
    state = reference.relative_motion(STATION, [0, 0, 1.5, 0, 0, 0.001], 60 * wait)
    assert abs(state[2]) < 1e-3 and state[5] == pytest.approx(-dv / 1000, rel=1e-3)


@pytest.mark.parametrize(("z", "vz", "tof"), list(itertools.product([-1, 0.4], [-1e-3, 3e-4], [500, 2400])))
def test_the_cost_of_stopping_by_a_deadline_is_a_linear_programs(z, vz, tof):
    job = phi(tof)[2::3, 2::3] @ [z, vz] * [1000 * N, 1000]
    cost = 1000 * problem("write-swing-cost").answer(z, vz, N, tof)
    assert cost == pytest.approx(least_fuel(cross_track(tof), job), rel=1e-4)


def test_the_plane_is_turned_for_what_a_linear_program_pays():
    orbit = reference.state_from_elements(8000, 0.7, 0, 0, 0, np.radians(75))
    around = [
        reference.state_from_elements(8000, 0.7, 0, 0, 0, f)[:3] for f in np.linspace(0, 2 * np.pi, 999)
    ]
    effects, job = np.cross(around, [0, 0, 1]).T, np.cross(orbit[:3], [0, 0, 2])
    assert problem("turn-the-plane").answer == pytest.approx(least_fuel(effects[:2], job[:2]), rel=1e-4)


@pytest.mark.parametrize(
    ("first", "second", "minutes"), list(itertools.product([-1, 1], [-2, 2], [35, 50, 80]))
)
def test_the_primers_verdict_is_borne_out_by_trying_other_plans(first, second, minutes):
    effects = cross_track(60 * minutes)
    ends, middle = effects[:, [0, -1]], effects[:, 200]
    job = ends @ [first, second]
    up, down = (0.01 + abs(np.linalg.solve(ends, job - dv * middle)).sum() < 3 for dv in (0.01, -0.01))
    option = 1 if least_fuel(effects, job) > 3 - 1e-6 else 2 if up else 3 if down else 4
    assert BANK["primer-verdict"].solver(first, second, minutes) == option


def test_the_priced_gap_is_the_job_over_the_longest_primer():
    tof = 0.75 * T
    prices = np.array([0, 1, 0, -2 / N, 0, 0]) + 0.75 * N * tof * np.array([4, 0, 0, 0, 2 / N, 0])
    primer = prices @ phi(np.linspace(0, tof, 41))[..., 3:]
    assert problem("price-the-gap").answer == pytest.approx(2000 / np.linalg.norm(primer, axis=1).max())


@pytest.mark.parametrize("id", ["primer-peak", "primer-peak-2"])
def test_the_halfway_primer_follows_from_the_six_prices(id):
    task = problem(id)
    below, behind, orbits = task.given.values()
    whole, half, end = phi(np.array([1, 0.5, 0]) * orbits * T)
    effects = np.hstack([whole[:, 3:], end[:, 3:]])
    burns = np.linalg.solve(effects, whole @ [below, behind, 0, 0, 0, 0]).reshape(2, 3)
    prices = np.linalg.solve(effects.T, (burns / np.linalg.norm(burns, axis=1, keepdims=True)).ravel())
    assert task.answer == pytest.approx(np.linalg.norm(prices @ half[:, 3:]))


def test_at_the_speed_limit_the_drift_just_reaches_the_limit():
    heights = phi(np.linspace(0, T, 400))[:, 0] @ [-400, 0, 0, problem("r-bar-speed").answer, 0, 0]
    assert heights.max() == pytest.approx(-150, abs=0.1)


def test_the_clearance_is_the_least_distance_from_the_axis():
    nt = np.linspace(0, np.pi, 5000)
    distance = np.hypot(350 * np.cos(nt), 500 * np.cos(nt - np.radians(50)))
    assert problem("end-on-clearance").answer == pytest.approx(distance.min(), rel=1e-6)


def test_the_worst_error_is_the_worst_by_a_clear_margin_for_every_student():
    d, reach = BANK["worst-error"], reference.variational_matrix(STATION, T)[1]
    grids = [
        np.arange(low, high + step / 2, step) for low, high, step in (g.personal for g in d.given.values())
    ]
    for burn, angle, size, pointing, height in itertools.product(*grids):
        s, c = burn * np.sin(np.radians(angle)), burn * np.cos(np.radians(angle))
        errors = np.abs(
            [reach[3:5] @ [s, c] * size / 100, reach[3:5] @ [c, -s] * np.radians(pointing), reach[0] * height]
        )
        assert errors[d.solver(burn, angle, size, pointing, height) - 1] > 1.04 * np.median(errors)


def test_the_spread_from_a_burn_is_that_of_sampled_burns():
    rng, dv = np.random.default_rng(0), np.array([7e-4, -9e-4, 4e-4])
    burns = Rotation.from_rotvec(rng.normal(0, 0.01, (40_000, 3))).apply(dv) * rng.normal(
        1, 0.02, (40_000, 1)
    )
    sampled = (burns @ phi(1500)[:3, 3:].T).std(axis=0)
    assert_allclose(problem("write-burn-spread").answer(dv, 0.02, 0.01, N, 1500), sampled, rtol=0.015)


@pytest.mark.parametrize(
    ("id", "answer", "words"),
    [
        ("cross-track-cost", [2.697, 30.98], "add as squares"),
        ("primer-peak", 4.604, "greatest length"),
        ("primer-peak-2", 0.646, "does not go straight"),
        ("primer-peak-2", 12.3, "burns themselves"),
        ("primer-peak-2", 4.814, "circular orbit"),
        ("coasting-distance", 187.1, "−3nt has been left out"),
        ("along-track-spread", 350.3, "not with its root"),
    ],
)
def test_a_slip_is_named(id, answer, words):
    feedback = problem(id).check(answer)
    assert not feedback and words in feedback.message


def test_a_thrifty_design_is_told_its_slip():
    task = problem("design-thrifty")
    assert "reversed" in task.check([Burn(b.time, -b.dv) for b in task.answer]).message
    for ahead, words in (0, "lead has been left out"), (-80, "you start ahead"):
        assert words in task.check(BANK[task.id].solver(150, ahead)).message


def test_a_passage_that_ends_drifting_toward_the_station_is_refused():
    task = problem("design-safe-passage")
    first, last = task.answer
    assert (
        "After the last burn"
        in task.check([first, Burn(last.time, last.dv + np.array([0, 9.5e-6, 0]))]).message
    )
    assert "stays in the plane" in task.check([Burn(b.time, b.dv * [1, 1, 0]) for b in task.answer]).message
