"""`multi_impulse` and `Plan.then`."""

import numpy as np
import pytest
from scipy.optimize import linprog

import relmo
from relmo import (
    ClohessyWiltshire,
    ConvergenceError,
    Orbit,
    TwoBody,
    TwoBodyJ2,
    _display,
    multi_impulse,
    two_impulse,
)
from tests import reference
from tests.cases import START, STATION, tilted

HOLD = np.array([0, -2.0, 0, 0, 0, 0])


def soyuz(lead, kind=TwoBodyJ2):
    inc, R = np.radians(51.6), reference.RADIUS
    model = kind(Orbit.circular(altitude=420, inc=inc, arglat=np.radians(lead)))
    return model, model.relative(Orbit.from_elements(rp=R + 200, e=42 / (2 * R + 442), inc=inc).state())


def test_a_soyuz_arrives_for_under_120_m_s_and_does_not_claim_a_proof():
    model, start = soyuz(14)
    plan = multi_impulse(model, start, np.linspace(0, 10_800, 5), HOLD)
    assert plan.total_dv < 0.1185
    assert np.allclose(reference.fly_plan(model.target.state(), plan, reference.J2), HOLD, atol=1e-5)
    assert not plan.proved
    assert "not proved" in repr(plan)


@pytest.mark.parametrize(("lead", "hours"), [(10, 3), (25, 3), (300, 48), (10, 48)])
def test_within_the_window_the_cost_is_that_of_climbing(lead, hours):
    """The least that can raise the semi-major axis is about the difference of the circular speeds."""
    climb = np.sqrt(reference.MU / (reference.RADIUS + 221)) - np.sqrt(
        reference.MU / (reference.RADIUS + 420)
    )
    plan = multi_impulse(*soyuz(lead, TwoBody), np.linspace(0, hours * 3600, 13), HOLD, progress=False)
    assert plan.total_dv == pytest.approx(climb, rel=0.01)


def test_a_floor_that_binds_is_kept_and_costs_fuel():
    model, start = soyuz(35, TwoBody)
    free, held = (multi_impulse(model, start, np.linspace(0, 10_800, 9), HOLD, floor=h) for h in (100, 180))
    t = np.linspace(0, 10_800, 5000)
    lowest = np.linalg.norm(model.inertial(held.trajectory(t), t)[:, :3], axis=1).min() - reference.RADIUS
    assert free.lowest_altitude < 170
    assert 180 <= lowest < 180.1
    assert held.total_dv > free.total_dv
    assert held.miss_distance < 1e-5


def test_from_low_orbit_to_geostationary_costs_about_a_hohmann_transfer():
    model = TwoBody(Orbit.circular(radius=42_164, arglat=2))
    start = model.relative(Orbit.circular(altitude=400).state())
    assert 3.85 < multi_impulse(model, start, np.linspace(0, 4e4, 9), progress=False).total_dv < 4.1


@pytest.mark.parametrize("e", [0, 0.6, 1.4])
def test_a_linear_answer_is_proved_and_agrees_with_a_linear_program_over_many_directions(e):
    model, times = relmo.Dang(tilted(e)), np.array([300, 1500, 2200, 4000, 7000.0])
    plan = multi_impulse(model, START, times)
    ways = np.random.default_rng(0).normal(size=(3, 6000))
    effects = np.hstack([model.stm(7000, t)[:, 3:] @ (ways / np.linalg.norm(ways, axis=0)) for t in times])
    scale = np.repeat([1e-3, 1], 3)
    cost = linprog(
        np.ones(30_000), A_eq=scale[:, None] * effects, b_eq=-1e3 * scale * model.propagate(START, 7000)
    ).fun
    assert plan.proved
    assert plan.lower_bound <= plan.total_dv <= cost / 1e3 < plan.total_dv * 1.002
    assert [burn.time for burn in plan.burns] == times.tolist()


def test_two_times_give_the_two_burn_transfer():
    model = TwoBodyJ2(tilted(0.2))
    plan = multi_impulse(model, START, [500, 3000], HOLD, t0=500)
    assert plan.total_dv == pytest.approx(
        two_impulse(model, START, 2500, final=HOLD, t0=500).total_dv, rel=1e-6
    )


def test_an_impossible_transfer_is_an_error():
    with pytest.raises(ConvergenceError, match="No burns"):
        multi_impulse(ClohessyWiltshire(STATION), [1, 0, 0, 0, 0, 0], [0, STATION.period])
    with pytest.raises(ConvergenceError, match="above 100 km"):  # the one transfer dips to 37 km
        multi_impulse(*soyuz(14, TwoBody), [0, 4000], HOLD, progress=False)


@pytest.mark.parametrize("times", [[], 600, [-5, 600], [0, 900, 600], [0], [0, np.nan]])
def test_bad_times_are_refused(times):
    with pytest.raises(ValueError, match="times"):
        multi_impulse(ClohessyWiltshire(STATION), START, times)


def test_a_long_search_shows_progress_unless_told_not_to(monkeypatch, capsys):
    monkeypatch.setattr(_display, "PATIENCE", -1)
    multi_impulse(ClohessyWiltshire(STATION), START, [0, 900, 2000], progress=False)
    assert not capsys.readouterr().err
    multi_impulse(ClohessyWiltshire(STATION), START, [0, 900, 2000])
    assert "round 1" in capsys.readouterr().err


@pytest.mark.sampled(1)
@pytest.mark.filterwarnings(
    "ignore:.*below the floor"
)  # two_impulse keeps above the ground, and warns of the floor
@pytest.mark.parametrize("laps", [9.3, 31])
def test_a_long_two_burn_transfer_under_j2_arrives(laps):
    model, start = soyuz(60)
    plan = two_impulse(model, start, laps * model.target.period, final=HOLD)
    assert np.allclose(reference.fly_plan(model.target.state(), plan, reference.J2), HOLD, atol=1e-4)
    assert plan.lowest_altitude > 0


def test_joined_hops_do_not_pay_for_stopping_between_them():
    model, places = ClohessyWiltshire(STATION), np.linspace([0, -0.25, 0, 0, 0, 0], np.zeros(6), 21)
    hops = [two_impulse(model, places[k], 0.1 * 1234, final=places[k + 1], t0=k * 123.4) for k in range(20)]
    whole = hops[0]
    for hop in hops[1:]:
        whole = whole.then(hop)
    sizes = [np.linalg.norm(a.burns[1].dv + b.burns[0].dv) for a, b in zip(hops, hops[1:], strict=False)]  # noqa: RUF007
    assert len(whole.burns) == 21
    assert whole.total_dv == pytest.approx(sum(sizes) + hops[0].burns[0].size + hops[-1].burns[1].size)
    assert whole.miss_distance < 1e-9


def test_plans_that_do_not_meet_cannot_be_joined():
    model = ClohessyWiltshire(STATION)
    first = two_impulse(model, START, 2000, final=HOLD)
    assert first.then(two_impulse(ClohessyWiltshire(STATION), HOLD, 900, t0=2500)).t_end == 3400
    with pytest.raises(ValueError, match=r"t0=first\.t_end"):
        first.then(two_impulse(model, HOLD, 900))
    with pytest.raises(ValueError, match="from where the first leaves"):
        first.then(two_impulse(model, HOLD / 2, 900, t0=2000))
    with pytest.raises(ValueError, match="different models"):
        first.then(two_impulse(TwoBodyJ2(STATION), HOLD, 900, t0=2000))
