"""Each limit that the final project states, from just inside and just outside, on short or made-up flights."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from relmo.course import corridor, docking, docking_verdict
from relmo.course.docking_verdict import faults, judge_guidance
from relmo.course.feedback import Wrong

N = np.sqrt(398600.4418 / 6778.137**3)


def ended(ending="contact", x=0, z=0, vx=0, vy=0.07, vz=0, fuel=1):
    """A made-up flight that ends so, in m and m/s. It thrusts on two axes, on one of them beyond the limit."""
    states = np.array([[0, -2000, 0, 0, 0, 0], [0, -1000, 0, 0, 1, 0], [x, -5, z, vx, vy, vz]]) / 1000
    return docking.Flight(ending, np.linspace(0, fuel / 3e-3, 3), states, np.array([[1e-6, 0, -1.0]] * 2))


@pytest.mark.parametrize(
    ("fault", "at_limit", "outward"),
    [
        ("too fast", {"vy": 0.10}, 1),
        ("too slow", {"vy": 0.05}, -1),
        ("sliding", {"vx": 0.024, "vz": -0.032}, 1),
        ("off centre", {"x": -0.06, "z": 0.08}, 1),
        ("over budget", {"fuel": 7}, 1),
    ],
)
def test_each_limit_at_contact_is_the_stated_one(fault, at_limit, outward):
    inside, outside = ({name: v * (1 + e * outward) for name, v in at_limit.items()} for e in (-1e-4, 1e-4))
    assert not faults(ended(**inside)) and list(faults(ended(**outside))) == [fault]


@pytest.mark.parametrize("ending", ["trespass", "time"])
@pytest.mark.parametrize("x", [0, 200, 3000])
def test_a_flight_that_ends_without_contact_fails_wherever_it_ends(ending, x):
    assert len(faults(ended(ending, x))) == 1


@pytest.mark.parametrize("failing", [[], [0], [3], [1, 2], [0, 1, 2, 3]])
def test_each_of_four_cases_earns_a_quarter_and_all_must_pass(failing, monkeypatch):
    flights = (ended(vy=0.2 if k in failing else 0.07) for k in range(4))
    monkeypatch.setattr(docking_verdict, "fly", lambda *_: next(flights))
    feedback = judge_guidance(None, lambda _, low, high: low)
    assert (feedback.correct, feedback.share) == (not failing, 1 - len(failing) / 4)


@pytest.mark.parametrize(("k", "above", "ahead"), [(0, -1, -1), (1, -1, 1), (2, 1, -1), (3, 1, 1)])
def test_the_cases_start_within_the_stated_ranges(k, above, ahead):
    least = docking.draw_case(lambda _, low, high: low, k)
    most = docking.draw_case(lambda _, low, high: high, k)
    assert_allclose(least.start, [0, 2 * ahead, -0.2, -5e-5, -5e-5, -5e-5])
    assert_allclose(most.start, [0.2 * above, 3 * ahead, 0.2, 5e-5, 5e-5 - 0.3 * N * above, 5e-5])
    assert (least.epoch, least.seed, most.epoch, most.seed) == (0, 0, 540, 10**9)


@pytest.mark.parametrize("direction", [[0.6, 0, -0.8], [0, 1, 0], [0.48, -0.64, 0.6]])
def test_the_keep_out_sphere_has_a_radius_of_200_m(direction):
    before, after = (
        np.r_[radius * np.array(direction), -0.001 * np.array(direction)] for radius in (0.203, 0.193)
    )
    elapsed, state = corridor.first_event(before, after, 10)
    assert elapsed == pytest.approx(3, abs=1e-6) and not corridor.at_port(state)


@pytest.mark.parametrize(("degrees", "docks"), [(4.999, True), (5.001, False)])
def test_the_corridor_is_a_cone_of_5_degrees_that_ends_5_m_from_the_origin(degrees, docks):
    slope = np.tan(np.radians(degrees))
    inward = np.array([0.6 * slope, 1, -0.8 * slope])
    _, state = corridor.first_event(np.r_[-0.3 * inward, 0.03 * inward], np.r_[0 * inward, 0.03 * inward], 10)
    assert corridor.at_port(state) == docks and (state[1] == pytest.approx(-0.005, abs=1e-7)) == docks


def test_only_the_end_of_the_corridor_is_the_port():
    rim = 0.005 * np.tan(np.radians(5))
    assert corridor.at_port(np.array([0.999 * rim, -0.005 - 0.99e-7, 0]))
    assert not corridor.at_port(np.array([0, -0.005 - 1.01e-7, 0]))
    assert not corridor.at_port(np.array([0, -0.005, 1.001 * rim]))


def test_an_events_time_and_state_are_those_of_the_cubic_through_both_ends():
    powers = np.array([[1e-5, -5.4e-3, 2e-5], [2e-6, 7e-5, -3e-6], [1e-7, 4e-6, 2e-7], [-1e-8, 3e-7, 1e-8]])

    def state(t):
        return np.r_[[1, t, t**2, t**3] @ powers, [0, 1, 2 * t, 3 * t**2] @ powers]

    elapsed, found = corridor.first_event(state(0), state(10), 10)
    assert_allclose(found, state(elapsed), rtol=1e-9)
    assert found[1] == pytest.approx(-0.005, abs=1e-10)


@pytest.mark.parametrize(("vx", "ending"), [(0, "contact"), (3e-5, "trespass")])
def test_a_flight_ends_at_its_first_event(vx, ending):
    case = docking.Case(np.array([0, -0.0075, 0, vx, 1e-4, 0]), 300, 0)
    flight = docking.fly(lambda *_: [0, 0, 0], case)
    assert flight.ending == ending
    if ending == "contact":
        assert_allclose(flight.times, [0, 10, 20, 25], atol=0.02)
        assert flight.states[-1, 1] == pytest.approx(-0.005, abs=1e-9)


@pytest.mark.parametrize(("asked", "given"), [(1.999e-6, 1.999e-6), (2.001e-6, 2e-6), (-1, -2e-6)])
def test_thrust_is_cut_to_2_mm_s2(asked, given):
    case = docking.Case(np.array([0, -0.2115, 0.1, 0, 3e-3, 0]), 0, 0)
    coasting, thrusting = (docking.fly(lambda *_, a=a: [0, 0, a], case) for a in (0, asked))
    assert thrusting.states[1, 5] - coasting.states[1, 5] == pytest.approx(10 * given, rel=1e-4)
    assert thrusting.fuel == pytest.approx(1000 * abs(given) * thrusting.times[-1])


def test_the_noise_is_the_stated_multiple_of_the_cases_own_random_numbers():
    seen = []

    def two_calls(t, measurement, memory):
        seen.append(measurement)
        return [0, 0, 0] if t == 0 else None

    with pytest.raises(Wrong, match="at t = 10 s"):
        docking.fly(two_calls, docking.Case(np.array([0.3, -0.4, 1.2, 0, 0, 0]), 0, 5))
    noise = np.random.RandomState(5).standard_normal(3) * [2e-4, np.radians(0.2), np.radians(0.2)]
    assert_allclose(seen[0], np.array([1.3, np.arctan(3 / 4), np.arcsin(12 / 13)]) + noise, rtol=1e-12)


def test_guidance_that_changes_its_measurement_is_refused():
    def changes_it(t, measurement, memory):
        measurement[0] = 0
        return [0, 0, 0]

    with pytest.raises(Wrong, match="in place"):
        docking.fly(changes_it, docking.Case(np.array([0, -2.0, 0, 0, 0, 0]), 0, 0))


def test_a_flight_from_the_latest_epoch_has_its_whole_90_minutes():
    flight = docking.fly(lambda *_: [0, 0, 0], docking.Case(np.array([0, -2.0, 0, 0, 0, 0]), 540, 0))
    assert (flight.ending, flight.times[-1]) == ("time", 5400)
