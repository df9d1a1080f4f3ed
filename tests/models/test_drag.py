import math
import pickle

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import relmo
from relmo import DecayError, DifferentialDrag, InputWarning, Orbit, TwoBody, exponential_density
from tests import reference
from tests.cases import START, tilted

LOW = tilted(0.004, rp=6700)


def air(altitude):
    return 2e-11 * np.exp((300 - altitude) / 55)


def fly(state, t, t0, ballistic, j2):
    """In metres, with the wind from a cross product."""

    def rates(_, s):
        wind = 1000 * (s[3:] - np.cross([0, 0, 7.2921151467e-5], s[:3]))
        drag = -air(norm(s[:3]) - reference.RADIUS) * norm(wind) * wind / (2 * ballistic)
        return np.r_[s[3:], reference.gravity(s[:3], j2) + drag / 1000]

    return solve_ivp(rates, (t0, t), state, "DOP853", rtol=1e-13, atol=1e-14).y[:, -1]


def relative(state, t, t0, j2):
    a = fly(LOW.state(), t0, 0, 80, j2)
    b = a + np.linalg.solve(reference.frame_matrix(a, j2), state)
    a, b = fly(a, t, t0, 80, j2), fly(b, t, t0, 15, j2)
    return reference.frame_matrix(a, j2) @ (b - a)


@pytest.mark.parametrize("j2", [0, reference.J2])
@pytest.mark.parametrize("t", [9000, -2000])
def test_it_agrees_with_an_independent_integration(t, j2):
    end = DifferentialDrag(LOW, 80, 15, density=air, j2=bool(j2)).propagate(START, t, 500)
    # The reference's frame does not roll with the wind across the orbit, which is worth about 1e-6.
    assert reference.state_error(end, relative(START, t, 500, j2)) < 1e-5


def test_the_spacecraft_with_more_drag_moves_ahead_as_the_square_of_the_time():
    orbit = Orbit.circular(altitude=510, inc=1.7)
    t = orbit.period * np.array([2, 4])
    slowing = 0.5 * 1e-12 * 1000 * (orbit.h / orbit.a) ** 2 * (1 / 20 - 1 / 60)
    model = DifferentialDrag(orbit, 60, 20, density=lambda _: 1e-12, spin=0)
    assert_allclose(model.propagate(np.zeros(6), t)[:, 1], 1.5 * slowing * t**2, rtol=1e-3)


def test_with_no_air_it_is_two_body_motion():
    end = DifferentialDrag(LOW, 60, 20, density=np.zeros_like).propagate(START, 4000)
    assert_allclose(end, TwoBody(LOW).propagate(START, 4000), atol=1e-8)


def test_the_default_density_has_the_tables_scale_heights():
    assert_allclose(
        exponential_density([425, 550]),
        [3.725e-12 * np.exp(-25 / 58.515), 6.967e-13 * np.exp(-50 / 63.822)],
        rtol=1e-3,
    )


def test_the_planners_fly_it():
    model = DifferentialDrag(LOW, 80, 15, density=air)
    plan = relmo.two_impulse(model, START, 4200, t0=500)
    assert norm(relative(plan.legs[1][1], 4700, 500, 0)[:3]) < 1e-5 < plan.fly(TwoBody(LOW)).miss_distance
    assert not relmo.missed_burns(plan, 500, 0.1).safe and plan.lowest_altitude > 300
    corrected = relmo.fly_with_corrections(
        relmo.two_impulse(relmo.Dang(LOW), START, 4200), model, [3000, 4000]
    )
    assert pickle.loads(pickle.dumps(corrected)).miss_distance < 1e-3
    assert relmo.monte_carlo(plan, relmo.Uncertainty(size=0.01), samples=3).shape == (3, 6)


@pytest.mark.parametrize(("who", "ballistic"), [("target", (1, 1e6)), ("chaser", (1e6, 1))])
def test_a_spacecraft_that_comes_down_is_named(who, ballistic):
    model = DifferentialDrag(Orbit.circular(altitude=160, inc=0.9), *ballistic)
    with pytest.raises(DecayError, match=f"The {who} decays"):
        model.propagate(START, 30_000)
    assert np.isfinite(model.propagate(START, 300)).all()


def test_bad_input_is_explained():
    with pytest.raises(ValueError, match="chaser_ballistic must be positive"):
        DifferentialDrag(LOW, 60, 0)
    with pytest.warns(InputWarning, match="reciprocal"):
        DifferentialDrag(LOW, 0.02, 0.05)
    with pytest.raises(ValueError, match="Earth's"):
        DifferentialDrag(Orbit.circular(altitude=300, body=relmo.Body(42828, 3396)), 60, 20)
    with pytest.raises(ValueError, match="density must"):
        DifferentialDrag(LOW, 60, 20, density=lambda h: -h).propagate(START, 10)


def layered(altitude):
    if altitude < 330:
        return 2e-11 * math.exp((300 - altitude) / 50)
    return 2e-11 * math.exp(-0.6 + (330 - altitude) / 60)


@pytest.mark.filterwarnings("error")
def test_a_density_written_for_one_number_flies_like_one_for_arrays():
    def for_arrays(h):
        return 2e-11 * np.exp(np.where(h < 330, (300 - h) / 50, -0.6 + (330 - h) / 60))

    one, many = (DifferentialDrag(LOW, 60, 20, density=air) for air in (layered, for_arrays))
    assert_allclose(one.propagate([START, -START], 1500), many.propagate([START, -START], 1500), atol=1e-8)
    assert_allclose(one.inertial(START, [100]), many.inertial(START, [100]))


@pytest.mark.parametrize("air", [lambda h: 1 / 0, lambda h: [1e-12] * 5, lambda h: None, lambda: 1e-12])
def test_a_density_that_fails_is_named(air):
    with pytest.raises(ValueError, match=r"^density"):
        DifferentialDrag(LOW, 60, 20, density=air).propagate(START, 10)


@pytest.mark.parametrize("altitude", [120, 400, 800, 1500])
def test_a_density_per_cubic_kilometre_is_warned_of_and_a_solar_storm_is_not(altitude):
    orbit = Orbit.circular(altitude=altitude)
    with pytest.warns(InputWarning, match="kg/km³"):
        DifferentialDrag(orbit, 60, 20, density=lambda h: 1e9 * exponential_density(h))
    DifferentialDrag(orbit, 60, 20, density=lambda h: 100 * exponential_density(h))


def test_the_air_of_another_body_is_judged_by_whether_an_orbit_could_last():
    orbit = Orbit.circular(altitude=200, body=relmo.Body(42828, 3396))
    DifferentialDrag(orbit, 60, 20, density=lambda _: 1e-11, spin=7.09e-5)
    with pytest.warns(InputWarning, match="kg/km³"):
        DifferentialDrag(orbit, 60, 20, density=lambda _: 1e-2, spin=7.09e-5)
    with pytest.warns(InputWarning, match="degrees"):
        DifferentialDrag(orbit, 60, 20, density=lambda _: 1e-11, spin=4.06e-3)
