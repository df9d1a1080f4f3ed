import numpy as np
import pytest
from numpy.testing import assert_allclose

from relmo import CURTIS_EARTH, InputWarning, lambert
from tests import reference
from tests.reference import MU

R1 = np.array([5200.0, -3900, 2700])


def assert_arrives(r1, r2, tof, arc):
    end = reference.fly(np.r_[r1, arc.v1], tof)
    assert reference.state_error(end, np.r_[r2, arc.v2]) < 1e-9


def test_curtis_example_5_2():
    (arc,) = lambert([5000, 10_000, 2100], [-14_600, 2500, 7000], 3600, CURTIS_EARTH)
    assert_allclose([*arc.v1, *arc.v2], [-5.9925, 1.9254, 3.2456, -3.3125, -4.1966, -0.38529], atol=5e-5)


def test_vallados_transfer_of_76_minutes():
    (arc,) = lambert([15945.34, 0, 0], [12214.83899, 10249.46731, 0], 76 * 60)
    assert_allclose([*arc.v1, *arc.v2], [2.058913, 2.915965, 0, -3.451565, 0.910315, 0], atol=1e-6)


@pytest.mark.parametrize("seed", range(25))
def test_the_arcs_are_those_that_another_method_finds(seed):
    rng = np.random.default_rng(seed)
    r1, r2, normal = (v / np.linalg.norm(v) * rng.uniform(6500, 15_000) for v in rng.normal(size=(3, 3)))
    tof = 10 ** rng.uniform(2.5, 5)
    arcs = lambert(r1, r2, tof, normal=normal)
    expected = reference.lambert_velocities(r1, r2, tof, long_way=np.cross(r1, r2) @ normal < 0)
    assert len(arcs) == len(expected)
    for v1, v2 in expected:
        assert min(np.abs(np.r_[arc.v1 - v1, arc.v2 - v2]).max() for arc in arcs) < 1e-7
    assert [arc.revolutions for arc in arcs] == [(k + 1) // 2 for k in range(len(arcs))]


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("tof", [700, 2600, 19_000])
def test_every_arc_arrives_when_integrated_and_knows_its_lowest_point(tof, way):
    r2 = np.array([-6100.0, 1500, 5800])
    for arc in lambert(R1, r2, tof, normal=[0, 0, way]):
        assert_arrives(R1, r2, tof, arc)
        assert way * np.cross(R1, arc.v1)[2] > 0
        assert arc.lowest_radius == pytest.approx(reference.lowest_radius(np.r_[R1, arc.v1], tof), abs=1e-4)


@pytest.mark.parametrize("e", [1 - 1e-6, 1 - 1e-13, 1, 1 + 1e-13, 1 + 1e-6, 30])
def test_nothing_is_lost_beside_the_parabola(e):
    start = reference.state_from_elements(7000, e, 0.9, 2.1, 4.0, -0.8)
    (arc,) = lambert(start[:3], reference.fly(start, 2000)[:3], 2000)
    assert_allclose(arc.v1, start[3:], rtol=1e-11)


@pytest.mark.parametrize("off_line", [0, 1e-12, 1e-8, -1e-6, 1e-3])
def test_through_180_degrees_normal_fixes_the_plane(off_line):
    normal = np.cross(R1, [1, 2, 3]) / np.linalg.norm(np.cross(R1, [1, 2, 3]))
    r2 = -2 * R1 + off_line * np.cross(normal, R1 / np.linalg.norm(R1))
    arcs = lambert(R1, r2, 20_000, normal=normal + R1 / 5000)
    assert len(arcs) == 3
    for arc in arcs:
        assert_arrives(R1, r2, 20_000, arc)
        assert abs(arc.v1 @ normal) < 1e-4 and np.cross(R1, arc.v1) @ normal > 0


@pytest.mark.parametrize("gap", [1e-6, -1e-6, 1e-2, -30])
def test_ends_that_nearly_meet_keep_their_digits(gap):
    start = reference.state_from_elements(7000, 0.05, 0.9, 2.1, 4.0, 1.0)
    tof = 2 * np.pi * np.sqrt((7000 / 0.95) ** 3 / MU) + gap
    r2 = reference.fly(start, gap)[:3]
    arc = min(lambert(start[:3], r2, tof), key=lambda arc: np.linalg.norm(arc.v1 - start[3:]))
    assert arc.revolutions == (gap > 0)
    assert_arrives(start[:3], r2, tof, arc)


def test_a_pair_of_arcs_appears_together_at_the_least_time():
    r2, early, late = np.array([-6100.0, 1500, 5800]), 3000.0, 12_000.0
    while late - early > 1e-9:
        middle = (early + late) / 2
        early, late = (middle, late) if len(lambert(R1, r2, middle)) == 1 else (early, middle)
    _, one, other = lambert(R1, r2, late)
    assert_allclose(one.v1, other.v1, atol=1e-4)
    assert_arrives(R1, r2, late, one)


def test_straight_above_there_is_only_the_vertical_arc():
    (arc,) = lambert(R1, 1.5 * R1, 9000)
    assert_arrives(R1, 1.5 * R1, 9000, arc)


@pytest.mark.parametrize(
    ("r2", "tof", "normal", "words"),
    [
        (R1, 6000, [0, 0, 1], "same place"),
        (-R1, 3000, R1, "nothing fixes the plane"),
        ([0, 0, 9000], 3000, [0, 0, 1], "one way round"),
        ([0, 9000, 0], 0, [0, 0, 1], "tof must be positive"),
        ([0, 9000, 0], 1e8, [0, 0, 1], "limit is 1,000"),
        ([0, 0, 0], 3000, [0, 0, 1], "r2 must be"),
        ([0, 9000, 0], 3000, [0, 0, 0], "normal must be"),
        ([0, np.nan, 0], 3000, [0, 0, 1], "finite"),
    ],
)
def test_bad_input_is_explained(r2, tof, normal, words):
    with pytest.raises(ValueError, match=words):
        lambert(R1, r2, tof, normal=normal)


@pytest.mark.parametrize(("r2", "words"), [([0, 400, 0], "altitude"), ([0, 7e6, 0], "metres")])
def test_a_likely_slip_is_warned_of(r2, words):
    with pytest.warns(InputWarning, match=words):
        lambert(R1, r2, 3000)
