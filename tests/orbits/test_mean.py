import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from relmo import Body, Orbit
from tests import reference
from tests.cases import tilted, zhang

CRITICAL = np.arccos(np.sqrt(0.2))


def test_zhangs_start_state_matches_every_printed_digit():
    _, state = zhang()
    assert_allclose(state * [1, 1, 1, 1000, 1000, 1000], [2.4020, -4.2185, 0, -0.7223, -2.6583, 0], atol=5e-5)


@given(
    e=st.just(0) | st.floats(0, 0.9),
    inc=st.sampled_from([0, np.pi / 2, np.pi, CRITICAL, np.pi - CRITICAL])
    | st.floats(0, np.pi)
    | st.floats(1, 1.2),
    f=st.floats(0, 2 * np.pi),
)
def test_osculating_to_mean_and_back_is_the_same_orbit(e, inc, f):
    orbit = tilted(e, f, inc)
    assert (
        reference.state_error(Orbit.from_mean_elements(orbit.mean_elements()).state(), orbit.state()) < 1e-11
    )


@pytest.mark.parametrize("inc", [0.01, np.arccos(np.sqrt(0.26)), np.arccos(np.sqrt(0.24)), CRITICAL, 2.5])
def test_mean_to_osculating_and_back_is_the_same_elements(inc):
    kappa = [12000, 3.5, inc, -0.2, 0.3, 5]
    assert_allclose(Orbit.from_mean_elements(kappa).mean_elements(), kappa, rtol=1e-10)


@pytest.mark.parametrize(("e", "inc"), [(0.001, 1.7), (0.3, 0.9), (0.6, CRITICAL)])
def test_mean_elements_hold_steady_all_round_an_integrated_orbit(e, inc):
    """A jump as the mean anomaly passes 180° would show here, as tens of kilometres."""
    orbit, state = tilted(e, inc=inc), tilted(e, inc=inc).state()
    means, osculating = [], []
    for _ in range(24):
        state = reference.fly(state, orbit.period / 20, j2=reference.J2)
        a, u, i, q1, q2, raan = Orbit.from_state(state).mean_elements()
        ecc, argp = np.hypot(q1, q2), np.arctan2(q2, q1)
        E = 2 * np.arctan(np.sqrt((1 - ecc) / (1 + ecc)) * np.tan((u - argp) / 2))
        means.append([a / orbit.a, ecc, i, raan, argp + E - ecc * np.sin(E)])
        osculating.append(Orbit.from_state(state).a)
    steps = np.diff(np.unwrap(means, axis=0), axis=0)
    assert np.ptp(osculating) > 5
    assert np.ptp(steps, axis=0).max() * orbit.a < 0.03  # km


def test_without_j2_mean_and_osculating_are_the_same():
    orbit = tilted(0.2, body=Body(reference.MU, reference.RADIUS))
    assert_allclose(
        orbit.mean_elements(), [8750, 4.9, 0.9, 0.2 * np.cos(4), 0.2 * np.sin(4), 2.1], rtol=1e-13
    )


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: tilted(1.5).mean_elements(), "closed orbit"),
        (lambda: Orbit.from_mean_elements([7000, 0, 1, 0.9, 0.9, 0]), "closed orbit"),
        (lambda: Orbit.from_mean_elements([7000, 0, 51.6, 0, 0, 0]), "degrees"),
        (lambda: Orbit.from_mean_elements([7000, 0, 1]), "kappa"),
    ],
)
def test_bad_mean_elements_are_explained(call, words):
    with pytest.raises(ValueError, match=words):
        call()
