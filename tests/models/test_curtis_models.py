import numpy as np
import pytest
from numpy.testing import assert_allclose

from relmo import CURTIS_EARTH, ClohessyWiltshire, InputWarning, Linearized, Orbit, TwoBody, drift_per_orbit
from tests import reference
from tests.cases import START, STATION, tilted


@pytest.mark.parametrize("t", [1000, -4000, 20000])
def test_clohessy_wiltshire_matches_the_variational_equations_on_a_circle(t):
    orbit = tilted(0)
    expected = reference.variational_matrix(orbit.state(), t, 300)
    assert reference.matrix_error(ClohessyWiltshire(orbit).stm(t, 300), expected, orbit) < 1e-11


@pytest.mark.parametrize("e", [0, 0.4, 0.9, 1, 2.5])
def test_linearized_matches_the_variational_equations(e):
    orbit = tilted(e)
    for t in (-5000, 16000):
        expected = reference.variational_matrix(orbit.state(), t, 300)
        assert reference.matrix_error(Linearized(orbit).stm(t, 300), expected, orbit) < 1e-10


@pytest.mark.parametrize("e", [0, 0.4, 1, 2.5])
def test_two_body_matches_integration_with_chasers_on_either_side_of_escape(e):
    orbit, states = tilted(e), np.outer([100, -100, 1], START)
    for state, result in zip(states, TwoBody(orbit).propagate(states, 9000, -500), strict=True):
        assert (
            reference.state_error(result, reference.relative_motion(orbit.state(), state, 9000, -500)) < 1e-8
        )


def test_curtis_example_7_3_drifts_39_75_km_in_five_periods():
    orbit = Orbit.from_elements(rp=6678, e=0.1, body=CURTIS_EARTH)
    start, t = [-1, 0, 0, 0, 2 * orbit.mean_motion, 0], 5 * orbit.period
    assert_allclose(Linearized(orbit).propagate(start, t)[:2], [-1, 39.7513], atol=5e-5)
    assert_allclose(TwoBody(orbit).propagate(start, t)[:2], [-1.1076, 39.7648], atol=5e-5)


def test_drift_per_orbit_is_what_one_period_adds():
    after = ClohessyWiltshire(STATION).propagate(START, STATION.period)
    assert drift_per_orbit(STATION, START) == pytest.approx(after[1] - START[1])


def test_clohessy_wiltshire_refuses_an_open_orbit_and_names_a_model_that_works():
    with pytest.raises(ValueError, match="Linearized"):
        ClohessyWiltshire(tilted(1))


def test_a_chaser_inside_the_body_gets_a_warning():
    with pytest.warns(InputWarning, match="inside the body"):
        TwoBody(STATION).propagate([-1000, 0, 0, 0, 0, 0], 10)


def test_an_endless_integration_is_refused_at_once():
    with pytest.raises(ValueError, match="10,000"):
        Linearized(STATION).propagate(START, 10_001 * STATION.period)


def test_drift_per_orbit_warns_on_an_ellipse_and_not_on_a_real_round_orbit():
    drift_per_orbit(Orbit.from_elements(rp=7000, e=0.009), START)
    with pytest.warns(InputWarning, match="circular.*YamanakaAnkersen"):
        drift_per_orbit(Orbit.from_elements(rp=7000, e=0.011), START)
