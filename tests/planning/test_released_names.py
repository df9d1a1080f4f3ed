"""Names that release 0.1 had, and that nothing in relmo calls any more."""

import numpy as np

import relmo
from relmo.models.base import as_orbit
from relmo.models.two_body_j2 import target_with_j2
from relmo.planning.aiming import shoot
from relmo.planning.safety import fly_with_corrections

TARGET = relmo.Orbit.from_elements(rp=7000, e=0.1, inc=0.9, true_anomaly=1)


def test_shoot_gives_a_velocity_that_arrives():
    model, start = relmo.TwoBody(TARGET), np.array([1.0, -20, 2, 0, 0, 0])
    velocity = shoot(model, start, np.zeros(6), 2100, 100)
    assert np.abs(model.propagate([*start[:3], *velocity], 2100, 100)[:3]).max() < 1e-7


def test_shoot_gives_none_at_a_singular_time():
    model = relmo.TwoBody(relmo.Orbit.circular(altitude=400))
    assert shoot(model, np.array([0.0, -2, 1, 0, 0, 0]), np.zeros(6), model.target.period / 2, 0) is None


def test_what_has_moved_is_still_found_where_it_was():
    assert fly_with_corrections is relmo.fly_with_corrections
    assert as_orbit(target=TARGET) is TARGET
    assert np.array_equal(target_with_j2(TARGET, [0, 500]), relmo.TwoBodyJ2(TARGET).target_state([0, 500]))
