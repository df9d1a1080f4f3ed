"""The answers of chapters 17 and 18, against integrations and optimizers that use none of their formulas."""

import numpy as np
import pytest

import relmo
from relmo.course.bank import ch17_elements as elements
from relmo.course.bank import ch17_engines as engines
from relmo.course.bank import ch18_geostationary as sunlight
from relmo.course.bank import ch18_halo as halo
from tests import forced

RADAR = relmo.Orbit.circular(altitude=514, inc=1.7)


def elements_after(model, state, t, t0=0.0):
    chaser = model.inertial(model.propagate(state, t, t0), t)
    return 1000 * model.target.a * relmo.relative_elements(model.target_state(t), chaser)


def test_a_burn_changes_the_exact_elements_as_the_answer_says():
    t = np.radians(35) / RADAR.mean_motion
    found = elements_after(relmo.TwoBody(RADAR), [0, 0, 0, 30e-6, 40e-6, 0], t, t)
    assert found[:3] == pytest.approx(elements.one_burn(30, 40, 35), rel=1e-4)


def test_three_burns_make_the_changes_asked_for():
    n, half, model = RADAR.mean_motion, RADAR.period / 2, relmo.TwoBody(RADAR)
    burns = [relmo.Burn(k * half, [0, v, 0]) for k, v in enumerate(elements.three_burns(n, 0.05, 0.4, 0.6))]
    end = relmo.Plan(model, np.zeros(6), burns).trajectory(2 * half)
    assert elements_after(model, end, 2 * half, 2 * half)[:4] == pytest.approx([50, 400, 600, 0], abs=0.3)


def test_the_long_arc_does_the_work_of_the_impulse():
    tau = 60 * engines.arc_time(500, 25, 82)
    model = relmo.Perturbed(RADAR, on_chaser=[relmo.Thrust([0, 5e-8, 0], 0, tau)])
    kicked = elements_after(relmo.TwoBody(RADAR), [0, 0, 0, 0, 82e-6, 0], 0)
    assert np.hypot(*elements_after(model, np.zeros(6), tau)[2:4]) == pytest.approx(kicked[2], rel=1e-4)


def test_the_sunlit_hop_arrives_in_an_inertial_integration():
    first, second = sunlight.sunlit_hop(600, 100)
    start, push = np.r_[0, -0.6, 0, first.dv], [lambda t, s: np.array([1e-10, 0, 0])]
    end = forced.relative(sunlight.GEO.state(), start, second.time, [], push) + np.r_[0, 0, 0, second.dv]
    assert np.all(np.abs(end - [0, -0.08, 0, 0, 0, 0]) < np.repeat([2e-4, 2e-8], 3))


def test_the_loop_grows_at_the_averaged_rate():
    orbit = relmo.Orbit.circular(radius=42_164, inc=0.5)
    model = relmo.Perturbed(orbit, on_chaser=[lambda t, s: np.array([80e-12, 0, 0])])
    found = np.hypot(*elements_after(model, np.zeros(6), 5 * orbit.period)[2:4])
    assert found == pytest.approx(sunlight.growing_loop(80, 5 * orbit.period / 86_400), rel=1e-3)


def test_the_tide_bends_a_straight_line_by_the_share_allowed():
    t, start = 60 * halo.straight_for(30_000, 1), np.array([30_000.0, 0, 0, 0, 0.4, 0])
    a, b = (forced.fly(s, 0, t, [], forced.MOON_MU) for s in (start, start + np.eye(6)[0]))
    assert (b - a)[0] - 1 == pytest.approx(0.01, rel=0.01)
