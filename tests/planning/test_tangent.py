import numpy as np
import pytest
from numpy.testing import assert_allclose

from relmo import (
    ClohessyWiltshire,
    Dang,
    GimAlfriend,
    Linearized,
    TwoBody,
    TwoBodyJ2,
    YamanakaAnkersen,
    tangent_rendezvous,
)
from relmo.planning.sampling import model_times
from tests import reference
from tests.cases import START, STATION, ZHANG_PERIOD, tilted, zhang

PLANAR = START * [1, 1, 0, 1, 1, 0]
# For each tenth of a period of waiting: (transfer time, m/s) with the first burn tangent, then the second.
TABLE_1 = [
    ([(0.704717, 0.825201)], [(0.059408, 9.837243)]),
    ([(0.502039, 0.982136)], [(0.033730, 22.20027)]),
    (
        [(0.004492, 158.3517), (0.260872, 1.949606), (0.99559, 1.0733)],
        [(0.918635, 1.034115)],
    ),  # one is not printed
    ([(0.897311, 1.111503)], [(0.561613, 1.039989)]),
    ([(0.801650, 1.142299)], [(0.342601, 1.704567)]),
    ([(0.707957, 1.160767)], [(0.193872, 3.458322)]),
    ([(0.615953, 1.163889)], [(0.097424, 8.342175)]),
    ([(0.526142, 1.147815)], [(0.034026, 28.92826)]),
    ([(0.006292, 184.3432), (0.440795, 1.101123), (0.983633, 1.313181)], [(0.875984, 1.035060)]),
    ([(0.022954, 51.75954), (0.370941, 0.977307), (0.837305, 0.828427)], [(0.644049, 0.655018)]),
]


def sine(target, state, dv):
    """Of the angle between a burn and the chaser's inertial velocity, by the independent frame."""
    frame = reference.frame_matrix(target)
    velocity = frame[:3, :3] @ (target + np.linalg.solve(frame, state))[3:]
    return np.cross(dv, velocity)[..., 2] / np.linalg.norm(dv, axis=-1) / np.linalg.norm(velocity)


def test_zhangs_table_1_and_the_root_that_it_omits():
    orbit, start = zhang()
    model, waits = GimAlfriend(orbit), np.arange(10) / 10 * ZHANG_PERIOD
    for wait, state, row in zip(waits, TwoBodyJ2(orbit).propagate(start, waits), TABLE_1, strict=True):
        for which, printed in zip(["first", "second"], row, strict=True):
            plans = tangent_rendezvous(model, state, which, t0=wait, max_tof=ZHANG_PERIOD)
            times, costs = np.transpose(printed)
            assert_allclose([plan.tof / ZHANG_PERIOD for plan in plans], times, rtol=0, atol=4e-4)
            assert_allclose([plan.total_dv * 1000 for plan in plans], costs, rtol=0.01)


def test_zhangs_one_bitangent_solution():
    orbit, start = zhang()
    (plan,) = tangent_rendezvous(GimAlfriend(orbit), start, "both", coast=TwoBodyJ2(orbit))
    assert_allclose(np.array([plan.t0, plan.tof]) / ZHANG_PERIOD, [0.974968, 0.540606], rtol=0, atol=2e-4)
    assert_allclose([burn.size * 1000 for burn in plan.burns], [0.25808, 0.26624], atol=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_every_root_that_a_fine_scan_finds_is_returned_and_no_other(seed):
    rng = np.random.default_rng(seed)
    model = Dang(tilted(rng.choice([0, 0.2, 0.7, 1.4]), f=rng.uniform(-1.5, 1.5)))
    state, t0, window = PLANAR * rng.normal(size=6), 300.0, min(2.2 * model.target.period, 80_000)
    tof = np.linspace(0, window, 40_001)[1:]
    phi = model.stm(t0 + tof, t0)
    depart = np.linalg.solve(phi[:, :3, 3:], -phi[:, :3, :3] @ state[:3, None])[..., 0]
    arrive = phi[:, 3:, :3] @ state[:3] + np.einsum("nij,nj->ni", phi[:, 3:, 3:], depart)
    r, v = np.split(model.target_state(t0 + tof), 2, axis=1)
    angles = {
        "first": sine(model.target_state(t0), state, depart - state[3:]),
        "second": arrive[:, 0] * model.target.h - arrive[:, 1] * np.sum(r * v, axis=1),
    }
    for which, angle in angles.items():
        smooth = angle * np.linalg.det(phi[:, :2, 3:5])  # undoes the jumps at singular times
        expected = tof[:-1][smooth[:-1] * smooth[1:] < 0]
        plans = [p for p in tangent_rendezvous(model, state, which, t0=t0, max_tof=window) if p.tof > tof[0]]
        assert_allclose([plan.tof for plan in plans], expected, rtol=0, atol=1.01 * tof[0])
        assert all(plan.miss_distance < 1e-6 for plan in plans)


def test_a_pair_of_roots_is_followed_until_they_merge():
    model = YamanakaAnkersen(zhang()[0])

    def late_roots(wait):
        state = model.propagate(zhang()[1], wait * ZHANG_PERIOD)
        plans = tangent_rendezvous(model, state, t0=wait * ZHANG_PERIOD)
        return [plan.tof for plan in plans if plan.tof > 1000]

    two, none = 0.9, 0.99
    assert len(late_roots(two)) == len(late_roots(none)) + 2
    count = len(late_roots(two))
    for _ in range(24):
        middle = (two + none) / 2
        two, none = (middle, none) if len(late_roots(middle)) >= count else (two, middle)
    assert np.diff(late_roots(two)).min() < 10  # s: a tenth of the search's step


@pytest.mark.parametrize("which", ["first", "second"])
def test_a_hop_of_exactly_one_period_is_a_true_root_at_a_singular_time(which):
    plans = tangent_rendezvous(ClohessyWiltshire(STATION), [0, -2, 0, 0, 0, 0], which)
    assert plans[-1].tof == pytest.approx(STATION.period, abs=0.01)
    assert plans[-1].total_dv == pytest.approx(4 / (3 * STATION.period), rel=1e-5)


def planted(model, first, second, last_burn, before, t0=0):
    """A start whose bitangent transfer is known. ``before`` is its speed along its heading as it waits."""
    r, v = np.split(model.target_state(second), 2)
    heading = np.r_[r @ v, np.linalg.norm(np.cross(r, v)), 0] / np.linalg.norm(r) / np.linalg.norm(v)
    after = model.propagate(np.r_[0, 0, 0, last_burn * heading], first, second)
    frame = reference.frame_matrix(model.target_state(first))
    velocity = frame[:3, :3] @ (model.target_state(first) + np.linalg.solve(frame, after))[3:]
    heading = velocity / np.linalg.norm(velocity)
    return model.propagate(after + np.r_[0, 0, 0, (before - after[3:] @ heading) * heading], t0, first)


def assert_bitangent(model, plan):
    assert abs(sine(model.target_state(plan.t0), plan.state, plan.burns[0].dv)) < 1e-7
    assert abs(sine(model.target_state(plan.t_end), np.zeros(6), plan.burns[1].dv)) < 1e-7


@pytest.mark.sampled(4)
@pytest.mark.parametrize("kind", [Dang, Linearized])
@pytest.mark.parametrize("e", [0.1, 0.6])
@pytest.mark.parametrize(
    ("orbits", "last_burn"), [(0.62, 2e-4), (0.996, 2e-4), (3e-3, 0.02), (1e-4, 0.1)], ids=str
)
def test_a_planted_bitangent_transfer_is_found_however_short(kind, e, orbits, last_burn):
    model = kind(tilted(e))
    first, second = model.target.period * np.array([0.31, 0.31 + orbits])
    plans = tangent_rendezvous(model, planted(model, first, second, last_burn, -3e-4), "both")
    assert min(abs(plan.t0 - first) + abs(plan.t_end - second) for plan in plans) < 1e-3
    for plan in plans:
        assert_bitangent(model, plan)


def assert_found_once(plans, first, second, within):
    errors = np.array([max(abs(plan.t0 - first), abs(plan.t_end - second)) for plan in plans])
    assert np.count_nonzero(errors < (second - first) / 4) == 1 and errors.min() < within


@pytest.mark.parametrize("seed", range(8))
def test_a_short_transfer_far_out_on_a_hyperbola_is_found_once(seed):
    rng = np.random.default_rng(seed)
    model = Dang(tilted(rng.uniform(1.2, 4), f=rng.uniform(-1.5, 1.5)))
    first, tof = rng.uniform(20_000, 60_000), 10 ** rng.uniform(1, 2.5)
    state = planted(model, first, first + tof, rng.choice([-1, 1]) / tof, 3e-4 * rng.normal())
    plans = tangent_rendezvous(model, state, "both", max_tof=60_000, max_coast=60_000)
    assert_found_once(
        plans, first, first + tof, tof / 10
    )  # the path is so straight that rounding blurs the times
    assert all(plan.miss_distance < 1e-6 for plan in plans if plan.t0 > 0)


def test_a_transfer_is_found_at_a_periapsis_that_j2_has_moved_by_hours():
    model = GimAlfriend(tilted(0.97, f=0, inc=np.pi / 2))
    t = np.linspace(0.8, 1.2, 4001) * model.target.period
    periapsis = t[np.linalg.norm(model.target_state(t)[:, :3], axis=1).argmin()]
    assert abs(periapsis - model.target.period) > 10 * 3600
    assert np.count_nonzero(np.abs(model_times(model, 0, t[-1], per_orbit=160) - periapsis) < 1500) > 20
    first, second, t0 = periapsis - 600, periapsis + 900, periapsis - 2000
    state = planted(model, first, second, 2e-4, -3e-4, t0)
    assert_found_once(tangent_rendezvous(model, state, "both", t0=t0), first, second, 1e-3)


@pytest.mark.parametrize("km", [1e-5, 1e-6])
def test_a_centimetre_start_with_an_exact_wait_has_the_one_solution_of_a_large_start(km):
    model, exact, period = ClohessyWiltshire(STATION), TwoBody(STATION), STATION.period
    (hop,) = tangent_rendezvous(model, [0, -km, 0, 0, 0, 0], "both", coast=exact)
    assert (hop.t0, hop.tof) == (0, pytest.approx(period, abs=0.1))
    below = km * np.array([-1, -6, 0, 0, 1.5 * STATION.mean_motion, 0])
    (hohmann,) = tangent_rendezvous(model, below, "both", coast=exact)
    assert_allclose([hohmann.t0, hohmann.tof], [(2 / np.pi - 1 / 4) * period, period / 2], rtol=0, atol=0.1)


def test_a_start_s_own_cross_track_motion_is_left_in_the_miss():
    *_, hop = tangent_rendezvous(ClohessyWiltshire(STATION), [0, -10, 0.15, 0, 0, 0])
    assert_allclose(hop.miss[:3], [0, 0, 0.15], atol=1e-5)


@pytest.mark.parametrize("behind", [0.1, 2, 20])
def test_from_rest_each_hop_of_whole_orbits_is_bitangent_and_is_listed_once(behind):
    model, period = ClohessyWiltshire(STATION), STATION.period
    plans = tangent_rendezvous(model, [0, -behind, 0, 0, 0, 0], "both", max_tof=2.5 * period)
    assert [plan.t0 for plan in plans] == [0, 0]
    for laps, plan in enumerate(plans, 1):
        assert plan.tof == pytest.approx(laps * period, rel=1e-3)
        assert plan.total_dv == pytest.approx(2 * behind / (3 * laps * period), rel=1e-3)
        assert plan.miss_distance < behind**3 / STATION.a**2
        assert_bitangent(model, plan)


def test_halfway_through_a_hohmann_transfer_only_its_second_burn_is_left():
    n = STATION.mean_motion  # a quarter of an orbit from the end of a climb of 1 km
    state = [-0.5, 1 - 3 * np.pi / 8, 0, n / 2, 0.75 * n, 0]
    (plan,) = tangent_rendezvous(ClohessyWiltshire(STATION), state, "both")
    assert (plan.t0, plan.tof) == (0, pytest.approx(STATION.period / 4))
    assert_allclose([burn.size for burn in plan.burns], [0, n / 4], atol=1e-12)


def test_on_a_tilted_orbit_j2_leaves_only_a_small_cross_track_miss():
    model = GimAlfriend(tilted(0.1))
    plans = [
        plan for which in ("first", "second", "both") for plan in tangent_rendezvous(model, PLANAR, which)
    ]
    assert plans
    for plan in plans:
        assert np.abs(plan.miss[[0, 1, 3, 4]]).max() < 1e-6 and 1e-7 < abs(plan.miss[2]) < 0.05


@pytest.mark.parametrize("which", ["first", "second", "both"])
def test_with_no_solution_the_list_is_empty(which):
    state = [-5, 0, 0, 0, 1.5 * 5 * STATION.mean_motion, 0]
    assert tangent_rendezvous(ClohessyWiltshire(STATION), state, which, max_tof=300, max_coast=300) == []


@pytest.mark.parametrize(
    ("model", "state", "options", "words"),
    [
        (Dang(STATION), START, {}, "out of plane.*2%"),
        (Dang(STATION), PLANAR, {"tangent": "last"}, "'first', 'second' or 'both'"),
        (Dang(STATION), PLANAR, {"max_tof": 1e8}, "1,000"),
        (Dang(STATION), np.zeros(6), {}, "at the target"),
        (Dang(STATION), PLANAR * 1e-9, {"tangent": "both", "coast": TwoBody(STATION)}, "Leave coast out"),
        (Dang(tilted(1)), PLANAR, {}, "max_tof"),
        (TwoBody(STATION), PLANAR, {}, "linear model"),
    ],
)
def test_bad_requests_are_explained(model, state, options, words):
    with pytest.raises(ValueError, match=words):
        tangent_rendezvous(model, state, **options)
