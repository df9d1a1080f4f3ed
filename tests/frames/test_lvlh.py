import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from relmo import (
    CURTIS_EARTH,
    EARTH,
    InputWarning,
    Orbit,
    convert_frame,
    from_lvlh,
    relative_acceleration,
    to_lvlh,
)
from tests import reference
from tests.cases import START, example_7_1, tilted


def test_curtis_example_7_1_matches_print():
    a, b = (orbit.state() for orbit in example_7_1())
    assert_allclose(to_lvlh(a, b), [-6701.2, 6828.3, -406.26, 0.31667, 0.11199, 1.2470], rtol=5e-5)
    assert_allclose(
        relative_acceleration(a, b, CURTIS_EARTH), [-0.00022222, -0.00018074, 0.00050593], rtol=5e-5
    )


def test_two_craft_1_km_apart_on_one_circle_are_at_rest():
    a, b = (Orbit.circular(radius=6778, inc=0.9, raan=2, arglat=u).state(1234) for u in (1, 1 + 1 / 6778))
    assert np.linalg.norm(b[3:] - a[3:]) > 1e-3
    assert_allclose(to_lvlh(a, b)[3:], 0, atol=1e-13)


@pytest.mark.parametrize("j2", [0, reference.J2])
def test_relative_velocity_is_the_rate_of_relative_position(j2):
    a, b = tilted(0.3).state(), tilted(0.2, f=1.1, inc=1.0).state()
    acceleration = EARTH.gravity(a[:3]) if j2 else None
    assert_allclose(to_lvlh(a, b, acceleration), reference.frame_matrix(a, j2) @ (b - a), rtol=1e-11)


def test_relative_acceleration_is_the_rate_of_relative_velocity():
    a, b = tilted(0.3).state(), tilted(0.2, f=1.1, inc=1.0).state()
    state = reference.frame_matrix(a) @ (b - a)
    early, late = (reference.relative_motion(a, state, t)[3:] for t in (-0.05, 0.05))
    assert_allclose(relative_acceleration(a, b), (late - early) / 0.1, rtol=1e-7)


@given(e=st.floats(0, 2), inc=st.floats(0, np.pi), size=st.floats(-100, 100))
def test_from_lvlh_undoes_to_lvlh(e, inc, size):
    target = tilted(e, inc=inc).state([0, 500, 900])
    pull = EARTH.gravity(target[:, :3])
    assert_allclose(
        to_lvlh(target, from_lvlh(target, size * START, pull), pull), [size * START] * 3, atol=1e-10
    )


def test_targets_and_chasers_broadcast_across_blocks():
    targets, chasers = tilted(0.1).state(np.arange(100.0)), tilted(0.2).state(np.arange(200.0))
    grid = to_lvlh(targets[:, None], chasers)
    assert grid.shape == (100, 200, 6)
    assert_allclose(grid[97, 150], to_lvlh(targets[97], chasers[150]), rtol=1e-13, atol=1e-12)


def test_ccsds_axes_are_y_minus_z_minus_x():
    assert_array_equal(convert_frame([1, 2, 3, 4, 5, 6], "rtn", "ccsds"), [2, -3, -1, 5, -6, -4])
    assert_array_equal(convert_frame([2, -3, -1, 5, -6, -4], "CCSDS", "Ric"), [1, 2, 3, 4, 5, 6])


@pytest.mark.parametrize("names", [("lvlh", "rtn"), ("rtn", "LVLH")])
def test_the_name_lvlh_is_refused_as_ambiguous(names):
    with pytest.raises(ValueError, match=r"several meanings.*'rtn'.*'ccsds'"):
        convert_frame(START, *names)


def test_states_in_metres_get_a_warning():
    with pytest.warns(InputWarning, match="metres"):
        to_lvlh(tilted(0.1).state() * 1000, tilted(0.2).state())


def test_a_target_with_no_angular_momentum_has_no_frame():
    with pytest.raises(ValueError, match="angular momentum"):
        to_lvlh([7000, 0, 0, 1, 0, 0], tilted(0.1).state())
