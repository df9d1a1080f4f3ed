import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose

from relmo import EARTH, from_curvilinear, from_lvlh, to_curvilinear, to_lvlh
from tests import reference
from tests.cases import START, tilted


def place(target, chaser):
    r, h = target[:3], np.cross(target[:3], target[3:])
    up, normal, there = r / norm(r), h / norm(h), chaser[:3] / norm(chaser[:3])
    angles = np.arctan2(np.cross(normal, up) @ there, up @ there), np.arcsin(normal @ there)
    return np.array([norm(chaser[:3]) - norm(r), *np.multiply(norm(r), angles)])


@pytest.mark.parametrize("j2", [0, reference.J2])
@pytest.mark.parametrize("e", [0, 0.6, 1, 2])
@pytest.mark.parametrize("f", [0.91, -1.9])
def test_the_rates_are_those_of_the_coordinates_along_an_independent_flight(f, e, j2):
    target, chaser = tilted(e).state(), tilted(0.2, f=f + 5 * (f < 0), inc=1.5, rp=9000).state()
    pull = EARTH.gravity(target[:3]) if j2 else None
    before, after = (place(*(reference.fly(s, t, j2=j2) for s in (target, chaser))) for t in (-0.02, 0.02))
    bent = to_curvilinear(target, chaser, pull)
    assert_allclose(bent, [*place(target, chaser), *(after - before) / 0.04], rtol=0, atol=1e-8)
    assert_allclose(from_curvilinear(target, bent, pull), chaser, rtol=0, atol=1e-10)


def test_it_differs_from_to_lvlh_as_the_square_of_the_separation():
    target = tilted(0.4).state()
    chasers = from_lvlh(target, [START, 10 * START])
    near, far = to_curvilinear(target, chasers) - to_lvlh(target, chasers)
    assert_allclose(far, 100 * near, rtol=0.01)


def test_arrays_broadcast_all_the_way_round():
    target = tilted(0.1).state(np.linspace(0, 9000, 5))[:, None]
    chaser = tilted(0.3, inc=2.8).state(np.linspace(0, 9000, 40))
    bent = to_curvilinear(target, chaser)
    assert bent.shape == (5, 40, 6) and np.all(np.abs(bent[..., 1]) <= np.pi * norm(target[..., :3], axis=-1))
    assert_allclose(from_curvilinear(target, bent), np.broadcast_to(chaser, bent.shape), atol=1e-9)


def test_a_place_with_no_such_coordinates_is_refused():
    target = [7000, 0, 0, 0, 7.5, 0]
    with pytest.raises(ValueError, match="axis"):
        to_curvilinear(target, [0, 0, 7000, 7.5, 0, 0])
    with pytest.raises(ValueError, match="metres"):
        from_curvilinear(target, [-8000, 0, 0, 0, 0, 0])
