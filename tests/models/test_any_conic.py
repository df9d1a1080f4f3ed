import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from relmo import (
    EARTH,
    Dang,
    Orbit,
    TwoBody,
    YamanakaAnkersen,
    closest_approach,
    convert_frame,
    from_lvlh,
    laplace_solution,
    no_drift_state,
    transfer_cost,
    two_impulse,
)
from tests import reference
from tests.cases import START, tilted

both = pytest.mark.parametrize("kind", [YamanakaAnkersen, Dang])


@pytest.mark.sampled(3)
@pytest.mark.parametrize(
    ("e", "f"),
    [(0, 0.9), (1e-9, 4), (0.1, 0.6), (0.49, np.pi), (0.5, 5), (0.9, 2.9), (1.01, -2), (2, -1.9), (20, 1)],
)
def test_both_match_the_variational_equations_forward_and_back(e, f):
    orbit = tilted(e, f)
    span = min(orbit.period, 40_000) if e >= 1 else orbit.period
    for t, t0 in span * np.array([[3.3, 0.21], [-1.6, 0.7], [0.01, 0]]):
        expected = reference.variational_matrix(orbit.state(), t, t0)
        for kind in (YamanakaAnkersen, Dang):
            assert reference.matrix_error(kind(orbit).stm(t, t0), expected, orbit) < 1e-9


@pytest.mark.sampled(8)
@pytest.mark.parametrize("e", [1, *(1 + side * 10.0**-k for k in range(2, 16) for side in (-1, 1))])
def test_dang_keeps_its_digits_through_a_parabola_and_yamanaka_ankersen_does_or_refuses(e):
    orbit = tilted(e, f=-1.2)
    for t in (3000, -200_000):
        expected = reference.variational_matrix(orbit.state(), t, 400)
        assert reference.matrix_error(Dang(orbit).stm(t, 400), expected, orbit) < 1e-10
        if abs(e - 1) > 9e-4:
            assert reference.matrix_error(YamanakaAnkersen(orbit).stm(t, 400), expected, orbit) < 1e-9
        else:
            with pytest.raises(ValueError, match="Dang"):
                YamanakaAnkersen(orbit)


@both
def test_a_circle_is_no_special_case(kind):
    orbit = tilted(0, f=2.5)
    exact = reference.relative_motion(orbit.state(), START / 100, 2 * orbit.period)
    sag = exact[1] ** 2 / (2 * orbit.a)  # 4 mm: what any linear model must miss
    assert np.abs(kind(orbit).propagate(START / 100, 2 * orbit.period) - exact).max() < 2 * sag


@both
def test_a_late_start_loses_nothing(kind):
    orbit = tilted(0.7)
    late = 500 * orbit.period
    assert reference.matrix_error(kind(orbit).stm(late + 900, late), kind(orbit).stm(900), orbit) < 1e-9


@both
@pytest.mark.parametrize(
    ("e", "end"), [(0.1, [-207.889, -2896.466, -10]), (0.7, [-3413.734, -10180.316, -10])]
)
def test_yamanaka_and_ankersens_table_1(kind, e, end):
    orbit = Orbit.from_elements(rp=EARTH.radius + 500, e=e, inc=np.pi / 6, true_anomaly=np.pi / 4)
    start = convert_frame([100, 10, 10, 0.1, 0.1, 0.1], "ccsds", "rtn") / 1000
    assert_allclose(kind(orbit).propagate(start, 2 * orbit.period)[:3] * 1000, end, atol=5e-4)


@pytest.mark.parametrize(
    "model", [YamanakaAnkersen(tilted(0.6)), YamanakaAnkersen(tilted(3)), Dang(tilted(1))]
)
def test_the_planners_take_them_unchanged(model):
    plan = two_impulse(model, START / 100, 3000, t0=-800)
    assert np.linalg.norm(reference.fly_plan(model.target.state(), plan)[:3]) < 1e-6
    assert transfer_cost(model, START / 100, [3000], t0=-800) == pytest.approx(plan.total_dv)
    exact = closest_approach(TwoBody(model.target), START / 100, 9000)
    assert closest_approach(model, START / 100, 9000) == pytest.approx(exact, rel=1e-4)


@pytest.mark.parametrize("e", [0, 0.1, 0.6])
@pytest.mark.parametrize("f", [np.pi, 6 * np.pi, 11.1, -8])
def test_the_laplace_solution_solves_its_equations_through_apogee(e, f):
    def rates(f, s):
        return [*s[3:], 3 * s[0] / (1 + e * np.cos(f)) + 2 * s[4], -2 * s[3], -s[2]]

    start = [0.1, -0.2, 0.08, 0.05, 0.03, -0.07]
    expected = solve_ivp(rates, (0, f), start, "DOP853", rtol=1e-13, atol=1e-14).y[:, -1]
    assert_allclose(laplace_solution(e, start, f), expected, atol=1e-9)


def test_the_laplace_solution_refuses_an_open_orbit():
    with pytest.raises(ValueError, match="Dang"):
        laplace_solution(1, START, 1)


@pytest.mark.sampled(4)
@pytest.mark.parametrize("e", [0, 0.3, 0.8])
@pytest.mark.parametrize("f", [0, 1.3, np.pi, 5])
def test_a_no_drift_state_repeats_and_has_the_targets_energy(e, f):
    orbit, t0 = tilted(e, f), 777
    state = no_drift_state(orbit, START, t0)
    assert_allclose(np.delete(state, 4), np.delete(START, 4), rtol=0)
    assert_allclose(
        reference.variational_matrix(orbit.state(), t0 + orbit.period, t0) @ state, state, atol=1e-7
    )
    chaser = Orbit.from_state(from_lvlh(orbit.state(t0), state / 1000))
    assert abs(chaser.a - orbit.a) < 1e-6


def test_nothing_repeats_on_an_open_orbit():
    with pytest.raises(ValueError, match="closed orbit"):
        no_drift_state(tilted(1), START)
