from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from relmo import CURTIS_EARTH, InputWarning, Orbit, from_relative_elements, relative_elements
from tests import reference
from tests.cases import tilted


def orbit(a, e, inc, raan, argp, M):
    E = brentq(lambda E: E - e * np.sin(E) - M, M - 1, M + 1, xtol=1e-15)
    f = 2 * np.arctan2(np.sqrt(1 + e) * np.sin(E / 2), np.sqrt(1 - e) * np.cos(E / 2))
    return Orbit.from_state(reference.state_from_elements(a * (1 - e), e, inc, raan, argp, f))


@pytest.mark.parametrize("e", [0, 1e-4, 0.7])
@pytest.mark.parametrize("inc", [0.9, 2.2])
@pytest.mark.parametrize("angles", [(2, 4, 1), (-1e-5, -1e-5, -1e-5), (np.pi - 1e-5,) * 3, (1, 3, -3 - 1e-5)])
def test_they_follow_their_definition_across_every_wrap(angles, inc, e):
    own, step = np.array([25_000, e, inc, *angles]), np.array([1, 2e-5, 3e-5, 4e-5, 5e-5, 6e-5])
    target, chaser = orbit(*own), orbit(*own + step)
    de = (e + step[1]) * np.exp(1j * (own[4] + step[4])) - e * np.exp(1j * own[4])
    expected = [1 / 25_000, 11e-5 + 4e-5 * np.cos(inc), de.real, de.imag, 3e-5, 4e-5 * np.sin(inc)]
    assert_allclose(relative_elements(target, chaser), expected, rtol=0, atol=1e-12)
    assert_allclose(from_relative_elements(target, expected).state(), chaser.state(), rtol=0, atol=1e-8)
    mean = relative_elements(target, chaser, mean=True)
    assert_allclose(
        from_relative_elements(target, mean, mean=True).state(), chaser.state(), rtol=0, atol=1e-7
    )


def test_about_a_circle_they_draw_the_relative_motion():
    target, elements = tilted(0), np.array([0, 3, 1, -2, 2, 0.5]) * 1e-6
    chaser, u = from_relative_elements(target, elements), 4.9 + target.mean_motion * 2000
    a, b = (reference.fly(one.state(), 2000) for one in (target, chaser))
    _, ahead, ex, ey, ix, iy = elements * 7000
    c, s = np.cos(u), np.sin(u)
    expected = [-ex * c - ey * s, ahead + 2 * ex * s - 2 * ey * c, ix * s - iy * c]
    assert_allclose((reference.frame_matrix(a) @ (b - a))[:3], expected, atol=1e-6)


def test_under_j2_the_mean_ones_stay_still_while_the_osculating_ones_wobble():
    target = tilted(0.001, inc=1.5)
    pair = target, from_relative_elements(target, [0, 0.03, 1e-4, 0, 0, 3e-4], mean=True)
    later = [
        [Orbit.from_state(reference.fly(o.state(), t, j2=reference.J2)) for o in pair]
        for t in (0, 700, 1500, 2200)
    ]
    wobble = [
        np.ptp([relative_elements(*now, mean=mean)[0] for now in later]) * 7000 for mean in (False, True)
    ]
    assert wobble[0] > 0.5 and wobble[1] < 0.003


@pytest.mark.parametrize("mean", [False, True])
@pytest.mark.parametrize("inc", [0, np.pi])
def test_an_equatorial_target_is_refused_by_name(inc, mean):
    with pytest.raises(ValueError, match="equatorial"):
        relative_elements(tilted(0.1, inc=inc), tilted(0.1), mean=mean)
    with pytest.raises(ValueError, match="equatorial"):
        from_relative_elements(tilted(0.1, inc=inc), np.zeros(6), mean=mean)


def test_a_nearly_equatorial_pair_with_distant_nodes_is_warned_of():
    target = tilted(0.01, inc=1e-4)
    with pytest.warns(InputWarning, match="nearly equatorial"):
        relative_elements(target, replace(target, raan=3.1, argp=3))


def test_bad_input_is_explained():
    for chaser, words in (tilted(1.2), "closed"), (tilted(0, body=CURTIS_EARTH), "share a body"):
        with pytest.raises(ValueError, match=words):
            relative_elements(tilted(0), chaser)
    with pytest.raises(ValueError, match="divide them by a"):
        from_relative_elements(tilted(0), [0, 0, 0, 300, 0, -1000])
    with pytest.warns(InputWarning, match="divide by a"):
        from_relative_elements(tilted(0), [0, 0, 0, 0.3, 0, -0.5])


@pytest.mark.parametrize("mean", [False, True])
def test_arrays_of_states_give_the_elements_of_their_orbits(mean):
    t = np.linspace(0, 9000, 7)
    for e, inc in (0, 0.9), (0.3, 2.0), (0.05, 1.13):
        a = Orbit.from_elements(rp=7000, e=e, inc=inc, raan=6.283, argp=4).state(t)
        b = Orbit.from_elements(rp=7001, e=e + 1e-4, inc=inc + 1e-4, raan=1e-4, argp=4.001).state(t)
        singly = [
            relative_elements(*map(Orbit.from_state, pair), mean=mean) for pair in zip(a, b, strict=True)
        ]
        assert np.allclose(relative_elements(a, b, mean=mean), singly, rtol=0, atol=1e-12)
