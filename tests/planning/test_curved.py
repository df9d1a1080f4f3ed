"""The curved probability, against a count of collisions between clouds that are drawn on their orbits."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from relmo import InputWarning, collision_probability
from tests import reference

RADIUS, RATE = 0.02, np.sqrt(reference.MU / 7000**3)
ONE = reference.state_from_elements(7000, 0.69, 0.9, 2.1, 0.9, 0)


def conjunction(ahead, length):
    """A well-known object, and a poorly timed one that would hit it if it were ``ahead`` km farther on.

    The second is on a circle, so its error along the track is a turn about its orbit's pole. The first is 1.3 times
    as fast.
    """
    meeting = Rotation.from_rotvec(1.3 * ONE[:3] / 7000).apply(ONE.reshape(2, 3)) / [[1], [1.3]]
    pole = np.cross(*meeting) / np.linalg.norm(np.cross(*meeting))
    # Go back to when the mean positions are nearest, as a message does.
    passing = meeting[1] - ONE[3:]
    delay = ahead / (7000 * RATE) * (meeting[1] @ passing) / (passing @ passing)
    one = reference.fly(ONE, delay)
    two = Rotation.from_rotvec(-pole * (ahead / 7000 - RATE * delay)).apply(meeting).ravel()
    late = length * np.array([0, 1, 0, -RATE, 0, 0])
    small = np.diag([0.01] * 3 + [1e-5] * 3) ** 2
    return one, small, two, small + np.outer(late, late), pole


def counted(one, two, pole, length, ahead):
    """Monte Carlo, with the along-track error drawn only from near the value that can give a hit."""
    rng, count = np.random.default_rng(0), 200_000
    along = ahead + rng.uniform(-0.3, 0.3, count)
    turn = Rotation.from_rotvec(np.outer(along / 7000, pole))
    offset = turn.apply(two[:3]) - one[:3] + rng.normal(size=(count, 3)) * 0.01 * np.sqrt(2)
    velocity = turn.apply(two[3:]) - one[3:]
    hit = np.linalg.norm(np.cross(offset, velocity), axis=1) < RADIUS * np.linalg.norm(velocity, axis=1)
    return 0.6 * np.mean(hit * np.exp(-((along / length) ** 2) / 2)) / (length * np.sqrt(2 * np.pi))


def test_a_long_cloud_is_counted_rightly_only_when_it_is_curved():
    *given, pole = conjunction(40, 30)
    truth = counted(given[0], given[2], pole, 30, 40)
    assert collision_probability(*given, RADIUS, curved=True) == pytest.approx(truth, rel=0.05)
    with pytest.warns(InputWarning, match="curved=True"):
        assert not 0.5 < collision_probability(*given, RADIUS) / truth < 2


def test_a_short_cloud_gives_one_answer_and_no_warning():
    *given, pole = conjunction(0.5, 1)
    truth = counted(given[0], given[2], pole, 1, 0.5)
    for curved in False, True:
        assert collision_probability(*given, RADIUS, curved=curved) == pytest.approx(truth, rel=0.05)


def test_a_covariance_rounded_to_four_digits_is_accepted():
    one, small, two, long, _ = conjunction(0.5, 4)
    rounded = np.vectorize(lambda x: float(f"{x:.3e}"))(long)
    assert np.linalg.eigvalsh(rounded)[0] < 0
    for curved in False, True:
        exact = collision_probability(one, small, two, long, RADIUS, curved=curved)
        assert collision_probability(one, small, two, rounded, RADIUS, curved=curved) == pytest.approx(
            exact, rel=0.01
        )


def test_square_metres_are_named():
    one, small, two, long, _ = conjunction(0.5, 1)
    with pytest.warns(InputWarning, match="m²"):
        collision_probability(one, small * 1e6, two, long * 1e6, RADIUS)
