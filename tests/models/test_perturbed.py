"""`Perturbed`, its forces and its linearization, against integrations that share no code with them."""

import pickle

import numpy as np
import pytest

import relmo
from relmo import J2, Body, Drag, InputWarning, Orbit, Perturbed, SolarPressure, ThirdBody, Thrust
from tests import forced, reference
from tests.cases import START, tilted

DAY, SUN = 86_400.0, np.array([1.2e8, 0.8e8, 0.35e8])
LOW = tilted(0.02)
HIGH = Orbit.circular(radius=42_164, inc=0.01, arglat=1.0)
MOON = Body(forced.MOON_MU, 1737.4)
EARTH_TIDE = forced.tide(reference.MU, forced.earth_from_moon)


def moon_at(t):
    return 384_400 * np.array([np.cos(2.66e-6 * t), 0.9 * np.sin(2.66e-6 * t), 0.436 * np.sin(2.66e-6 * t)])


def bulge(t, s):
    return reference.gravity(s[:3], reference.J2) - reference.gravity(s[:3])


def light(area):
    away = lambda s: s[:3] - SUN  # noqa: E731
    return lambda t, s: (
        1361 / 299_792_458 * area / 1000 * 149_597_870.7**2 * away(s) / np.linalg.norm(away(s)) ** 3
    )


def halo(t=0.0):
    """The halo orbit, with its epoch this long after apolune."""
    start = forced.fly(forced.HALO, 0.0, t, [EARTH_TIDE], forced.MOON_MU)
    earth = ThirdBody(reference.MU, lambda later: forced.earth_from_moon(t + later))
    return Perturbed(Orbit.from_state(start, MOON), [earth])


def servicer():
    return Perturbed(HIGH, [J2()], on_target=[SolarPressure(0.03, SUN)], on_chaser=[SolarPressure(0.01, SUN)])


def assert_within_a_millimetre(state, expected):
    assert np.all(np.abs(state - expected) < np.repeat([1e-6, 1e-9], 3)), state - expected


@pytest.mark.parametrize("orbit", [LOW, HIGH, tilted(0.7)], ids=["low", "high", "eccentric"])
def test_every_supplied_force_together_is_right_to_a_millimetre_over_a_day(orbit):
    push, tug = [2e-8, 1e-7, -5e-8], [0, 1e-8, 3e-8]
    model = Perturbed(
        orbit,
        [J2(), ThirdBody(4902.8, moon_at)],
        on_target=[SolarPressure(0.03, SUN), Thrust(tug, 80_000, 90_000)],
        on_chaser=[SolarPressure(0.01, SUN, reflectivity=1.5), Thrust(push, 30_000, 30_020)],
    )
    both = [bulge, forced.tide(4902.8, moon_at)]
    own = [*both, light(0.03), forced.pushed(tug, 80_000, 90_000)]
    other = [*both, light(0.015), forced.pushed(push, 30_000, 30_020)]
    expected = forced.relative(orbit.state(), START, DAY, own, other, stops=[30_000, 30_020, 80_000])
    assert_within_a_millimetre(model.propagate(START, DAY), expected)
    assert_within_a_millimetre(model.propagate([START, -START], DAY)[0], expected)


@pytest.mark.parametrize(("start", "seconds"), [(3000, 1), (4095.7, 2.5), (0, 10), (-2500, 5)])
@pytest.mark.parametrize("who", ["on_target", "on_chaser"])
def test_a_short_pulse_in_a_users_function_is_not_stepped_over(start, seconds, who):
    pulse, t = forced.pushed([1e-5, 2e-5, -1e-5], start, start + seconds), 9000.0 if start >= 0 else -5000.0
    lists = ([pulse], []) if who == "on_target" else ([], [pulse])
    expected = forced.relative(HIGH.state(), START, t, *lists, stops=[start, start + seconds])
    model = Perturbed(HIGH, **{who: [pulse]})
    assert_within_a_millimetre(model.propagate(START, t), expected)
    assert np.allclose(model.linearized().propagate(START, t), expected, atol=1e-3)


def test_a_declared_switch_may_be_shorter_than_the_sampling():
    pulse = forced.pushed([0, 1e-3, 0], 100.5, 100.51)
    pulse.switches = [100.5, 100.51]
    expected = forced.relative(LOW.state(), START, 900.0, [], [pulse], stops=pulse.switches)
    assert_within_a_millimetre(Perturbed(LOW, on_chaser=[pulse]).propagate(START, 900), expected)


def test_a_narrow_smooth_pulse_is_not_stepped_over():
    def pulse(t, state):
        return np.array([0, 0, 1e-5]) * np.exp(-(((t - 5000) / 3) ** 2))

    expected = forced.relative(HIGH.state(), START, 9000.0, [], [pulse], stops=range(4980, 5021, 2))
    assert_within_a_millimetre(Perturbed(HIGH, on_chaser=[pulse]).propagate(START, 9000), expected)


def test_a_function_that_would_mix_up_a_stack_of_states_is_called_on_each():
    def along(t, state):
        return 1e-8 * state[..., 3:] / np.linalg.norm(state[..., 3:])

    expected = forced.relative(LOW.state(), START, 2000.0, [], [along])
    assert_within_a_millimetre(
        Perturbed(LOW, on_chaser=[along]).propagate([START] * 2 + [-START], 2000)[0], expected
    )


def test_the_shadow_takes_the_light_away_behind_the_body_only():
    force, toward = SolarPressure(0.02, SUN, shadow=relmo.EARTH), SUN / np.linalg.norm(SUN)
    side = np.cross(toward, [0, 0, 1]) / np.hypot(*toward[:2])
    places = [42_164 * toward, -42_164 * toward, *(-41_679 * toward + d * side for d in (6100, 6378, 6650))]
    states = np.c_[places, np.ones((5, 3))]
    shares = force(0, states)[:, 0] / [light(0.02)(0, state)[0] for state in states]
    assert shares == pytest.approx([1, 0, 0, 0.5, 1], abs=0.01)


def test_the_named_models_are_uses_of_it():
    drag = Perturbed(LOW, [J2()], on_target=[Drag(60)], on_chaser=[Drag(20)])
    assert np.array_equal(
        drag.propagate(START, 3000), relmo.DifferentialDrag(LOW, 60, 20, j2=True).propagate(START, 3000)
    )
    assert_within_a_millimetre(Perturbed(LOW).propagate(START, DAY), relmo.TwoBody(LOW).propagate(START, DAY))
    assert J2()(0, LOW.state()) == pytest.approx(bulge(0, LOW.state()), rel=1e-10)


@pytest.mark.parametrize(
    ("force", "words"),
    [
        (lambda t, s: s[..., :2], r"on_chaser\[0\] must return"),
        (lambda t, s: np.full(3, np.nan if t > 50 else 0), r"on_chaser\[0\] must be finite"),
        (lambda t, s: np.zeros(3) * [1][t > 50], r"on_chaser\[0\] failed at t = .*IndexError"),
    ],
)
def test_a_faulty_force_is_named(force, words):
    with pytest.raises(ValueError, match=words):
        Perturbed(LOW, on_chaser=[force]).propagate(START, 100)


def test_likely_slips_are_caught():
    with pytest.warns(InputWarning, match="point mass"):
        Perturbed(LOW, [lambda t, s: reference.gravity(s[:3])])
    with pytest.raises(TypeError, match=r"forces\[0\]"):
        Perturbed(LOW, [J2])
    with pytest.raises(ValueError, match="Multiply a direction"):
        SolarPressure(0.02, [1, 0, 0])
    with pytest.raises(ValueError, match=r"target\.body"):
        Perturbed(Orbit.circular(altitude=100, body=MOON), [J2()])


def test_a_model_with_supplied_forces_can_be_pickled():
    model = servicer()
    assert np.array_equal(
        pickle.loads(pickle.dumps(model)).propagate(START, 900), model.propagate(START, 900)
    )


def test_the_halo_orbit_closes_and_a_chaser_follows_it_through_perilune():
    model, turn = halo(), forced.MONTH_RATE * forced.HALO_PERIOD
    x, y, z = model.target_state(forced.HALO_PERIOD)[:3]
    turned = [x * np.cos(turn) + y * np.sin(turn), y * np.cos(turn) - x * np.sin(turn), z]
    assert turned == pytest.approx(forced.HALO[:3], abs=0.005)
    start = START * [1, 1, 1, 0.01, 0.01, 0.01]
    expected = forced.relative(forced.HALO, start, 4e5, [EARTH_TIDE], [EARTH_TIDE], mu=forced.MOON_MU)
    assert_within_a_millimetre(model.propagate(start, 4e5), expected)


def test_the_linearization_has_the_variational_matrix_between_any_two_times():
    linear = Perturbed(orbit := tilted(0.3), [J2()]).linearized()
    t, t0 = [20_000.0, -3000.0, 500.0], [100.0, 9000.0, 400.0]
    for phi, *span in zip(linear.stm(t, t0), t, t0, strict=True):
        assert (
            reference.matrix_error(
                phi, reference.variational_matrix(orbit.state(), *span, reference.J2), orbit
            )
            < 1e-8
        )


@pytest.mark.parametrize(
    "make", [halo, servicer, lambda: relmo.DifferentialDrag(LOW, 60, 60), lambda: relmo.TwoBody(LOW)]
)
def test_the_linearizations_error_falls_as_the_square_of_the_separation(make):
    model = make()
    t, start = 0.6 * model.target.period, START * np.repeat([20, 20e3 * model.target.mean_motion], 3)
    errors = [
        np.linalg.norm((model.linearized().propagate(s, t) - model.propagate(s, t))[:3])
        for s in (start, start / 2)
    ]
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.05)


def test_linear_planners_allow_for_the_difference_of_the_forces():
    exact, start, hold = servicer(), [0, -0.5, 0.1, 0, 0, 0], [0, -0.08, 0, 0, 0, 0]
    assert relmo.two_impulse(relmo.TwoBody(HIGH), start, 6e4, final=hold).fly(exact).miss_distance > 0.03
    linear = exact.linearized()
    for plan in (
        relmo.two_impulse(linear, start, 6e4, final=hold),
        relmo.optimal_rendezvous(linear, start, 6e4, final=hold),
        relmo.multi_impulse(linear, start, [0, 2e4, 6e4], hold),
    ):
        assert plan.miss_distance < 1e-6
        assert plan.fly(exact).miss_distance < 5e-4
    assert relmo.fly_with_corrections(plan, exact, [3e4]).miss_distance < 2e-4


@pytest.mark.parametrize("since", [0.0, 2e5])
def test_searches_on_the_halo_orbit_find_what_dense_sampling_does(since):
    model = halo(since)
    plan = relmo.Plan(model, [0, -40, 5, 0, 1e-4, 0], [], t_end=7e5)
    t = np.linspace(0, 7e5, 14_001)
    path = plan.trajectory(t)
    nearest = np.linalg.norm(path[:, :3], axis=1).min()
    lowest = np.linalg.norm(model.inertial(path, t)[:, :3], axis=1).min() - MOON.radius
    assert nearest * 0.999 < plan.closest_approach()[1] <= nearest * (1 + 1e-9)
    assert lowest - 0.5 < plan.lowest_altitude <= lowest + 1e-6
    assert not relmo.missed_burns(plan, 1e4, 0.01, floor=lowest + 5).safe
    assert relmo.missed_burns(plan, 1e4, 0.01, floor=lowest - 5).safe


def test_planners_arrive_across_perilune():
    model, start = halo(2.5e5), [3, -10, 2, 0, 0, 0]
    assert relmo.two_impulse(model, start, 6e4).miss_distance < 1e-6
    best = relmo.optimal_rendezvous(model.linearized(), start, 6e4)
    many = relmo.multi_impulse(model, start, np.union1d([burn.time for burn in best.burns], [0, 6e4]))
    assert many.total_dv == pytest.approx(best.total_dv, rel=0.01)


def test_a_users_own_law_of_motion_is_not_linearized_as_its_parents():
    class Mine(relmo.TwoBody):
        def propagate(self, state, t, t0=0.0):
            return 2 * super().propagate(state, t, t0)

    with pytest.raises(ValueError, match="Perturbed"):
        Mine(LOW).linearized()
