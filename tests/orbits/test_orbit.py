import copy
import dataclasses
import pickle

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from relmo import EARTH, Body, InputWarning, Orbit
from relmo.orbits import kepler
from tests import reference
from tests.cases import tilted

ECCENTRICITIES = [0, 1e-12, 0.1, 0.7, 0.99, 1 - 1e-6, 1 - 1e-13, 1, 1 + 1e-13, 1 + 1e-6, 1.01, 2, 30]


@pytest.mark.sampled(13)
@pytest.mark.parametrize("inc", [0, 0.9, np.pi])
@pytest.mark.parametrize("e", ECCENTRICITIES)
def test_motion_matches_integration_on_every_conic(e, inc):
    start = reference.state_from_elements(7000, e, inc, 2.1, 4.0, -0.9)
    for t in (0, 700, -9000, 20000):
        expected = reference.fly(start, t)
        for orbit in (tilted(e, f=-0.9, inc=inc), Orbit.from_state(start)):
            assert reference.state_error(orbit.state(t), expected) < 1e-10


def test_a_nearly_vertical_shot_matches_integration():
    start = [7000, 0, 0, 5, 1e-7, 0]
    assert reference.state_error(Orbit.from_state(start).state(500), reference.fly(start, 500)) < 1e-10


@pytest.mark.parametrize("e", [*ECCENTRICITIES, 1000])
def test_keplers_equation_is_solved_to_rounding_error(e):
    reach = np.pi if e < 1 else np.arccos(-1 / e)
    f = reach * np.array([1e-9, 1e-3, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99])
    with mpmath.workdps(30):
        tau = [mpmath.quad(lambda x: (1 + e * mpmath.cos(x)) ** -2, np.linspace(0, end, 6)) for end in f]
    cos_f, sin_f, _, _ = kepler.anomaly(e, np.array(tau, dtype=float))
    assert_allclose(np.arctan2(sin_f, cos_f), f, rtol=1e-13)
    assert_allclose(kepler.time_from_periapsis(e, f), np.array(tau, dtype=float), rtol=1e-12)


@given(
    e=st.sampled_from([0, 1]) | st.floats(0, 3),
    inc=st.sampled_from([0, np.pi]) | st.floats(0, np.pi),
    f=st.floats(-1.8, 1.8),
)
def test_the_elements_of_a_state_give_that_state_back(e, inc, f):
    state = reference.state_from_elements(7000, e, inc, 2.1, 4.0, f)
    o = Orbit.from_state(state)
    again = reference.state_from_elements(o.rp, o.e, o.inc, o.raan, o.argp, o.true_anomaly)
    assert reference.state_error(again, state) < 1e-13


def test_every_way_of_giving_the_size_agrees():
    for size in ({"a": 10000}, {"p": 9100}, {"h": np.sqrt(9100 * reference.MU)}):
        assert Orbit.from_elements(e=0.3, **size).rp == pytest.approx(7000)
    assert Orbit.circular(period=86164.0905).a == pytest.approx(42164.17, abs=0.01)
    assert Orbit.circular(altitude=400).a == pytest.approx(6778.137)


def test_open_orbits_have_no_period_and_no_positive_a():
    assert tilted(2).a == pytest.approx(-7000)
    assert tilted(1).a == tilted(1).period == tilted(2).period == np.inf


def test_time_at_counts_whole_revolutions():
    orbit = tilted(0.6)
    assert_allclose(
        orbit.time_at(0.9 + 2 * np.pi * np.array([-1, 0, 3])) / orbit.period, [-1, 0, 3], atol=1e-13
    )
    apogee = reference.fly(orbit.state(), float(orbit.time_at(np.pi)))
    assert np.linalg.norm(apogee[:3]) == pytest.approx(28000, rel=1e-11)


def test_an_orbit_cannot_be_changed():
    state = tilted(0.2).state()
    orbit = Orbit.from_state(state)
    state[0] = orbit.state()[0] = 0
    assert orbit.state()[0] != 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        orbit.e = 0.5


def test_an_orbit_shows_itself_with_units():
    orbit = Orbit.circular(altitude=400, inc=np.radians(51.6))
    for text in (repr(orbit), orbit._repr_html_()):
        assert "6,778.137 km" in text and "51.600°" in text and "92.56 min" in text


@pytest.mark.parametrize(
    ("elements", "words"),
    [
        ({"e": 0.1, "a": 7000, "inc": 51.6}, "degrees"),
        ({"e": 0.1, "a": 7000, "p": 7000}, "exactly one"),
        ({"e": 0.1}, "exactly one"),
        ({"e": -0.1, "a": 7000}, "negative"),
        ({"e": 2, "a": 7000}, "negative on a hyperbola"),
        ({"e": 1, "a": 7000}, "parabola"),
        ({"e": 2, "rp": 7000, "true_anomaly": 2.2}, "asymptote"),
        ({"e": np.nan, "a": 7000}, "finite"),
        ({"e": "0.1", "a": 7000}, "number"),
    ],
)
def test_impossible_elements_are_explained(elements, words):
    with pytest.raises(ValueError, match=words):
        Orbit.from_elements(**elements)


@pytest.mark.parametrize("state", [[7000, 0, 0, 3, 0, 0], [7000, 0, 0, 0, 0, 0], [0] * 6])
def test_a_state_with_no_angular_momentum_is_refused(state):
    with pytest.raises(ValueError, match="angular momentum"):
        Orbit.from_state(state)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Orbit.circular(radius=400), "altitude"),
        (lambda: Orbit.from_elements(rp=400, e=0.95, true_anomaly=np.pi), "altitude"),
        (lambda: Orbit.circular(radius=6778e3), "metres"),
        (lambda: Orbit.from_state([6778e3, 0, 0, 0, 7668, 0]), "metres"),
        (lambda: Orbit.from_state([6778, 0, 0, 0, 7668, 0]), "metres"),
    ],
)
def test_a_likely_slip_gets_one_warning_on_the_callers_line(make, words):
    with pytest.warns(InputWarning, match=words) as caught:
        make()
    assert [warning.filename for warning in caught] == [__file__]


def test_a_far_orbit_of_the_sun_is_not_taken_for_metres():
    neptune = Orbit.circular(radius=4.5e9, body=Body(1.327e11, 696000))
    assert neptune.period / (365.25 * 86400) == pytest.approx(165, abs=1)


def test_gravity_is_the_gradient_of_the_j2_potential():
    def potential(r):
        d = np.sqrt(r @ r)
        return EARTH.mu / d * (1 - EARTH.j2 * (EARTH.radius / d) ** 2 * (3 * (r[2] / d) ** 2 - 1) / 2)

    r = np.array([4000.0, -3000, 5000])
    assert_allclose(
        EARTH.gravity([r, r])[1], [potential(r + 1e-20j * u).imag / 1e-20 for u in np.eye(3)], rtol=1e-13
    )


ELEMENTS = {"p": 9100.0, "e": 0.1, "inc": 0.9, "raan": 2.1, "argp": 4.0, "true_anomaly": 5.0}
CHANGES = [("p", 12_000), ("e", 0.3), ("e", 1.2), ("inc", 2), ("raan", -1), ("argp", 9), ("true_anomaly", -2)]


def independent_state(p, e, inc, raan, argp, true_anomaly):
    return reference.state_from_elements(p / (1 + e), e, inc, raan, argp, true_anomaly)


@pytest.mark.parametrize(("name", "value"), CHANGES)
def test_a_replaced_orbit_flies_the_elements_that_it_reports(name, value):
    wanted = ELEMENTS | {name: value}
    for orbit in (Orbit.from_elements(**ELEMENTS), Orbit.from_state(independent_state(**ELEMENTS))):
        changed = dataclasses.replace(orbit, **{name: value})
        assert_allclose(changed.state(), independent_state(**wanted), atol=1e-9)
        assert changed.time_at(changed.true_anomaly) == 0
        assert changed.true_anomaly == pytest.approx(Orbit.from_elements(**wanted).true_anomaly)


def test_the_same_conic_about_a_body_four_times_as_heavy_is_flown_twice_as_fast():
    orbit = Orbit.from_state(independent_state(**ELEMENTS))
    heavy = dataclasses.replace(orbit, body=Body(4 * EARTH.mu, EARTH.radius))
    assert_allclose(heavy.state(), orbit.state() * [1, 1, 1, 2, 2, 2], rtol=1e-13)


@pytest.mark.parametrize(
    ("change", "words"),
    [({"e": -1}, "negative"), ({"p": 0}, "positive"), ({"inc": 51}, "degrees"), ({"raan": np.nan}, "finite")],
)
def test_a_replacement_that_fits_no_orbit_is_refused(change, words):
    with pytest.raises(ValueError, match=words):
        dataclasses.replace(tilted(0.1), **change)


def test_a_replacement_inside_the_body_warns_at_the_callers_line():
    with pytest.warns(InputWarning, match="inside the body") as caught:
        dataclasses.replace(tilted(0.1), p=400)
    assert [warning.filename for warning in caught] == [__file__]


def test_the_constructor_keeps_a_state_only_with_its_own_elements():
    start = independent_state(**ELEMENTS)
    orbit = Orbit.from_state(start)
    fields = [getattr(orbit, name) for name in ELEMENTS]
    again = Orbit(*fields, EARTH, start)
    assert again.state().tolist() == orbit.state().tolist() == start.tolist()
    assert again == orbit
    assert hash(again) == hash(orbit)
    assert dataclasses.replace(orbit).state().tolist() == start.tolist()
    assert_allclose(Orbit(*fields, EARTH, 1.1 * start).state(), start, rtol=1e-13)


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda o: pickle.loads(pickle.dumps(o))])
def test_a_copied_orbit_is_exact_and_still_frozen(clone):
    orbit = Orbit.from_state(independent_state(**ELEMENTS))
    twin = clone(orbit)
    assert twin == orbit
    assert twin.state(900).tolist() == orbit.state(900).tolist()
    with pytest.raises(ValueError, match="read-only"):
        twin._state[0] = 0
