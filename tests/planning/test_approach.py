import numpy as np
import pytest

from relmo import ClohessyWiltshire, Linearized, Orbit, TwoBody, closest_approach, to_lvlh
from tests import reference
from tests.cases import START, STATION, example_7_1, tilted


def test_curtis_example_7_2_comes_within_109_797_km_at_23_743_h():
    a, b = example_7_1()
    time, distance = closest_approach(TwoBody(a), to_lvlh(a.state(), b.state()), 60 * a.period)
    assert (time / 3600, distance) == pytest.approx((23.743, 109.797), abs=5e-4)


@pytest.mark.parametrize("kind", [TwoBody, Linearized])
@pytest.mark.parametrize("e", [0, 0.9, 1, 3])
def test_a_planted_fast_pass_is_found_to_the_millimetre(kind, e):
    model, moment = kind(tilted(e, f=-1)), 1234.567
    start = model.propagate([0.003, 0, 0.004, 0, 0.02, 0], -3000, moment)
    time, distance = closest_approach(model, start, 40000, t0=-3000)
    assert time == pytest.approx(moment, abs=1e-3)
    assert distance == pytest.approx(0.005, abs=1e-6)


def test_a_chaser_much_faster_than_the_target_is_followed():
    target, chaser = Orbit.circular(radius=380000), tilted(0.05)
    start = reference.frame_matrix(target.state()) @ (chaser.state() - target.state())
    t = np.linspace(0, target.period / 2, 400_001)
    sampled = np.linalg.norm((chaser.state(t) - target.state(t))[:, :3], axis=1)
    _, distance = closest_approach(TwoBody(target), start, t[-1])
    assert sampled.min() - 0.02 < distance <= sampled.min()


def test_the_ends_of_the_window_count():
    model, n = ClohessyWiltshire(STATION), STATION.mean_motion
    assert closest_approach(model, [-1, -10, 0, 0, 1.5 * n, 0], 100)[0] == 100
    assert closest_approach(model, [-1, 10, 0, 0, 1.5 * n, 0], 100, t0=20)[0] == 20


@pytest.mark.parametrize("y", [0, 2])
@pytest.mark.parametrize("kind", [ClohessyWiltshire, TwoBody])
def test_a_chaser_at_rest_keeps_its_distance(kind, y):
    assert closest_approach(kind(STATION), [0, y, 0, 0, 0, 0], 3000)[1] == pytest.approx(y, abs=0.02)


@pytest.mark.parametrize(("t_end", "words"), [(1001 * STATION.period, "1,000"), (-5, "later than t0")])
def test_an_endless_or_backward_window_is_refused(t_end, words):
    with pytest.raises(ValueError, match=words):
        closest_approach(ClohessyWiltshire(STATION), START, t_end)
