from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import erfc
from scipy.stats import ncx2

from relmo import InputWarning, collision_probability
from tests import reference

ONE = reference.state_from_elements(7100, 0.01, 0.9, 2.1, 4.0, 0.9)
AXES, NONE = reference.frame_matrix(ONE)[:3, :3], np.zeros((3, 3))


def planar(miss, sigma, radius=0.01):
    """An encounter whose plane is that of the first object's x and y axes."""
    other = ONE + np.r_[[*miss, 0.3] @ AXES, [0, 0, 9] @ AXES]
    return collision_probability(ONE, np.diag([*sigma, 0.1]) ** 2, other, NONE, radius)


def integral(miss, sigma, radius=0.01):
    """Adaptively, round the rim, and with the *narrow* axis as the one that is done exactly."""

    def strip(angle):
        half, x = radius * np.cos(angle), (radius * np.sin(angle) - miss[1]) / sigma[1]
        inside = erfc((miss[0] - half) / sigma[0] / 2**0.5) - erfc((miss[0] + half) / sigma[0] / 2**0.5)
        return inside / 2 * np.exp(-x * x / 2) / sigma[1] / (2 * np.pi) ** 0.5 * half

    near = np.linspace(-12, 12, 13)
    across, along = (np.clip((m + s * near) / radius, -1, 1) for m, s in zip(miss, sigma, strict=True))
    edges = np.unique(
        [
            *np.linspace(-1, 1, 41) * np.pi / 2,
            *np.arccos(np.abs(across)),
            *-np.arccos(np.abs(across)),
            *np.arcsin(along),
        ]
    )
    return sum(quad(strip, a, b, epsabs=1e-45, epsrel=1e-8, full_output=1)[0] for a, b in pairwise(edges))


def test_it_is_right_to_1e_5_from_near_1_down_to_1e_30_and_for_needles():
    rng, found = np.random.default_rng(0), []
    for _ in range(150):
        sigma = 10 ** rng.uniform(-5, 0) * np.array([1, 10 ** rng.uniform(0, 5)])
        sigma[1] = min(sigma[1], 300)
        angle = rng.uniform(0, np.pi / 2)
        miss = np.array([np.cos(angle), np.sin(angle)]) * (
            0.01 * rng.uniform(0.3, 1.3) + sigma * rng.uniform(0, 11) * rng.integers(2)
        )
        if (expected := integral(miss, sigma)) > 1e-32:
            found.append(expected)
            assert planar(miss, sigma) == pytest.approx(expected, rel=1e-5, abs=0), (miss, sigma)
    assert len(found) > 100 and min(found) < 1e-25 and max(found) > 0.999


@pytest.mark.parametrize(("miss", "sigma"), [(0, 0.002), (0.01, 0.001), (0.5, 0.05), (1, 300)])
def test_a_round_covariance_gives_the_noncentral_chi_square(miss, sigma):
    expected = ncx2.cdf((0.01 / sigma) ** 2, 2, (miss / sigma) ** 2)
    assert planar([0.6 * miss, -0.8 * miss], [sigma, sigma]) == pytest.approx(expected, rel=1e-7, abs=0)


def test_a_flat_covariance_is_the_limit_of_thin_ones():
    assert planar([0.006, 0], [0, 1]) == pytest.approx(1 - erfc(0.008 / 2**0.5), rel=1e-6)
    assert planar([0.011, 0], [0, 1]) == 0


def test_monte_carlo_agrees_with_each_covariance_in_its_own_axes():
    rng = np.random.default_rng(1)
    two = ONE + np.r_[0.02, -0.03, 0.01, [0.4, -9, 6] @ AXES]
    roots = rng.normal(size=(2, 3, 3)) * [[0.01], [0.06], [0.01]]
    errors = [
        rng.normal(size=(400_000, 3)) @ root.T @ reference.frame_matrix(s)[:3, :3]
        for root, s in zip(roots, (ONE, two), strict=True)
    ]
    offset, velocity = np.split(two - ONE, 2)
    hits = np.linalg.norm(np.cross(offset + errors[1] - errors[0], velocity), axis=1) < 0.02 * np.linalg.norm(
        velocity
    )
    first, second = (root @ root.T for root in roots)
    whole = np.block([[second, NONE], [NONE, np.eye(3) * 1e-8]])
    probability = collision_probability(ONE, first, two, whole, 0.02)
    assert abs(probability - hits.mean()) < 4 * hits.std() / len(hits) ** 0.5 < 0.06 * probability
    assert collision_probability(two, second, ONE, first, 0.02) == pytest.approx(probability, rel=1e-9)


@pytest.mark.parametrize(
    ("change", "radius", "words"),
    [
        ([0, 0, 0, 0, 0, 1.4e-5], 0.015, "too slow"),
        ([0, 0, 900, 0, 0, 9], 0.015, "closest approach"),
        ([0, 0, 0, 0, 0, 9], 15, "metres"),
    ],
)
def test_what_the_formula_cannot_do_is_warned_of(change, radius, words):
    with pytest.warns(InputWarning, match=words):
        collision_probability(ONE, np.eye(3) * 1e-4, ONE + change, NONE, radius)


@pytest.mark.parametrize(
    ("covariance", "speed", "words"),
    [
        (np.eye(3), 0, "no relative speed"),
        (np.diag([1, -1, 1]), 9, "covariance2 must be positive semi-definite"),
        (np.tri(3), 9, "symmetric"),
        (np.ones(3), 9, "np.diag"),
        (NONE, 9, "Both covariances are zero"),
    ],
)
def test_bad_input_is_explained(covariance, speed, words):
    with pytest.raises(ValueError, match=words):
        collision_probability(ONE, NONE, ONE + np.r_[1, 0, 0, 0, 0, speed], covariance, 0.01)


def test_a_second_state_in_metres_is_not_called_safe_in_silence():
    east, north, spread = [7000, 0, 0, 0, 7.5, 0], np.array([7000, 0, 0, 0, 0, 7.5]), np.eye(3) * 1e-4
    rayleigh = 1 - np.exp(-(0.01**2) / (2 * 2e-4))
    assert collision_probability(east, spread, north, spread, 0.01) == pytest.approx(rayleigh)
    with pytest.warns(InputWarning, match="state2 moves at 7500"):
        collision_probability(east, spread, 1000 * north, spread, 0.01)
