"""A value that carries units is converted or refused, and never read as its bare number."""

from collections import deque
from dataclasses import replace
from datetime import timedelta
from functools import partial

import astropy.units as u
import numpy as np
import pint
import pytest
from astropy.coordinates import Angle
from astropy.table import Column, MaskedColumn, Table
from astropy.time import Time, TimeDelta
from numpy.testing import assert_allclose

import relmo
from relmo import Body, Burn, Orbit, Plan, Uncertainty
from relmo.models.catalog import LISTINGS
from tests.cases import START, tilted

LIBRARIES = {"astropy": u.Quantity, "pint": pint.UnitRegistry().Quantity}
every_library = pytest.mark.parametrize("quantity", LIBRARIES.values(), ids=LIBRARIES)

# For each of relmo's units, another, and how many of that make one.
FOREIGN = {
    "s": ("min", 1 / 60),
    "km": ("m", 1e3),
    "km/s": ("km/h", 3600),
    "km/s²": ("m/s**2", 1e3),
    "km²/s": ("m**2/s", 1e6),
    "km³/s²": ("m**3/s**2", 1e9),
    "rad": ("deg", 180 / np.pi),
    "": ("percent", 100),
    "km²": ("m**2", 1e6),
    "kg/m²": ("g/cm**2", 0.1),
    "kg/m³": ("g/cm**3", 1e-3),
    "m²/kg": ("cm**2/g", 10),
    "rad/s": ("deg/s", 180 / np.pi),
}
TARGET, CHASER = tilted(0.1), tilted(0.101)
CW, YA = relmo.ClohessyWiltshire(tilted(0)), relmo.YamanakaAnkersen(TARGET)
PLAN = relmo.two_impulse(CW, START, 2000)
ERRORS = Uncertainty(np.eye(6) * 1e-10, 0.01, 0.01)
GOAL, FLAT = [0, -0.5, 0, 0, 1e-5, 0], [0.8, -2.5, 0, 4e-4, -1.1e-3, 0]
KAPPA = [(8000, "km"), (0.3, "rad"), (0.9, "rad"), (0.05, ""), (0.02, ""), (2, "rad")]


def state(q, values=START):
    return [q(value, "km" if i < 3 else "km/s") for i, value in enumerate(values)]


def ends(q):
    return {"final": state(q, GOAL), "t0": q(120, "s")}


def burns(plan):
    return [plan.t0, plan.t_end, *plan.miss, *(n for burn in plan.burns for n in (burn.time, *burn.dv))]


def orbits(q):
    angles = {"inc": q(0.9, "rad"), "raan": q(2.1, "rad")}
    more = {"e": q(0.1, ""), "argp": q(4, "rad"), "true_anomaly": q(0.9, "rad"), **angles}
    made = [
        *(Orbit.from_elements(**{size: q(8000, "km")}, **more) for size in ("a", "p", "rp")),
        Orbit.from_elements(h=q(60_000, "km²/s"), **more),
        Orbit.circular(altitude=q(400, "km"), arglat=q(1, "rad"), **angles),
        Orbit.circular(radius=q(7000, "km")),
        Orbit.circular(period=q(6000, "s")),
        Orbit.from_state(state(q, TARGET.state())),
        Orbit.from_mean_elements([q(*element) for element in KAPPA]),
        replace(CHASER, p=q(9000, "km"), **more),
    ]
    return [*(orbit.state(q(600, "s")) for orbit in made), TARGET.time_at(q([1, 2], "rad"))]


def motion(kind):
    def call(q):
        model, t, t0 = kind(TARGET), q([300, 600], "s"), q(120, "s")
        matrix = model.stm(t, t0) if isinstance(model, relmo.LinearModel) else []
        return model.propagate(state(q), t, t0), model.target_state(t), matrix

    return call


def plan(q):
    made = Plan(CW, state(q), PLAN.burns[1:], t_end=q(3000, "s"), **ends(q))
    return burns(made), made.trajectory(q([300, 2500], "s"))


def optimal(q):
    best = relmo.optimal_rendezvous(CW, state(q), q(2000, "s"), **ends(q))
    return best.t0, best.t_end, best.total_dv, np.round(best.primer(q(600, "s")), 3)


def tangent(q):
    limits = {"t0": q(120, "s"), "max_tof": q(6000, "s")}
    plans = [
        *relmo.tangent_rendezvous(YA, state(q, FLAT), "first", coast=q(300, "s"), **limits),
        *relmo.tangent_rendezvous(YA, state(q, FLAT), "both", max_coast=q(6000, "s"), **limits),
    ]
    assert plans
    return [burns(each) for each in plans]


def arcs(q):
    found = relmo.lambert(q([7000, 0, 0], "km"), q([0, 8000, 100], "km"), q(2000, "s"))
    return [arc.v1 for arc in found]


def pair(q):
    return state(q, TARGET.state()), state(q, CHASER.state())


CALLS = {kind.__name__: motion(partial(kind, **listing.options)) for kind, listing in LISTINGS} | {
    "Body": lambda q: Body(q(42828, "km³/s²"), q(3396, "km"), q(0.002, "")).gravity(q([4e3, 0, 3e3], "km")),
    "Orbit": orbits,
    "to_lvlh": lambda q: relmo.to_lvlh(*pair(q), q([0, 1e-5, 2e-5], "km/s²")),
    "from_lvlh": lambda q: relmo.from_lvlh(pair(q)[0], state(q), q([0, 1e-5, 2e-5], "km/s²")),
    "relative_acceleration": lambda q: relmo.relative_acceleration(*pair(q)),
    "convert_frame": lambda q: relmo.convert_frame(state(q), "rtn", "ccsds"),
    "drift_per_orbit": lambda q: [relmo.drift_per_orbit(CW.target, state(q))],
    "no_drift_state": lambda q: relmo.no_drift_state(TARGET, state(q), q(600, "s")),
    "laplace_solution": lambda q: relmo.laplace_solution(q(0.1, ""), q(START, ""), q(2, "rad")),
    "lambert": arcs,
    "to_curvilinear": lambda q: relmo.to_curvilinear(*pair(q), q([0, 1e-5, 2e-5], "km/s²")),
    "from_curvilinear": lambda q: relmo.from_curvilinear(pair(q)[0], state(q)),
    "relative_elements": lambda q: relmo.relative_elements(TARGET, replace(CHASER, inc=q(0.91, "rad"))),
    "from_relative_elements": lambda q: relmo.from_relative_elements(TARGET, q(START / 1e4, "")).state(),
    "exponential_density": lambda q: 1e12 * relmo.exponential_density(q([400, 500], "km")),
    "DifferentialDrag": lambda q: relmo.DifferentialDrag(
        TARGET, q(60, "kg/m²"), q(20, "kg/m²"), density=lambda _: q(1e-9, "kg/m³"), spin=q(1e-4, "rad/s")
    ).propagate(START, 300),
    "J2": lambda q: relmo.J2()(q(60, "s"), pair(q)[0]),
    "Drag": lambda q: 1e12 * relmo.Drag(q(60, "kg/m²"), spin=q(1e-4, "rad/s"))(0, pair(q)[0]),
    "ThirdBody": lambda q: (
        1e9 * relmo.ThirdBody(q(4902.8, "km³/s²"), lambda _: q([4e5, 0, 0], "km"))(0, pair(q)[0])
    ),
    "SolarPressure": lambda q: (
        1e12 * relmo.SolarPressure(q(0.02, "m²/kg"), q([1.5e8, 0, 0], "km"))(0, pair(q)[0])
    ),
    "Thrust": lambda q: 1e6 * relmo.Thrust(q([0, 1e-6, 0], "km/s²"), q(60, "s"), q(120, "s"))(90, pair(q)[0]),
    "multi_impulse": lambda q: burns(relmo.multi_impulse(CW, state(q), q([120, 2000], "s"), **ends(q))),
    "collision_probability": lambda q: [
        relmo.collision_probability(
            state(q, [7000, 0, 0, 0, 7.5, 0]),
            q(np.eye(3) / 9, "km²"),
            [7000, 0, 0, 0, 0, 7],
            np.eye(3),
            q(0.1, "km"),
        )
    ],
    "Burn": lambda q: burns(Plan(CW, START, [Burn(q(600, "s"), q([0, 0.001, 0], "km/s"))])),
    "Plan": plan,
    "closest_approach": lambda q: relmo.closest_approach(CW, state(q), q(3000, "s"), q(120, "s")),
    "two_impulse": lambda q: burns(relmo.two_impulse(CW, state(q), q(2000, "s"), **ends(q))),
    "transfer_cost": lambda q: relmo.transfer_cost(CW, state(q), q([900, 2000], "s"), **ends(q)),
    "optimal_rendezvous": optimal,
    "tangent_rendezvous": tangent,
    "missed_burns": lambda q: [
        (case.time, case.distance, case.safe) for case in relmo.missed_burns(PLAN, q(3000, "s"), q(0.2, "km"))
    ],
    "fly_with_corrections": lambda q: burns(
        relmo.fly_with_corrections(PLAN, CW, q([600, 1200], "s"), state=state(q, FLAT))
    ),
    "Uncertainty": lambda q: Uncertainty(size=q(0.01, ""), pointing=q(0.02, "rad")).of_burn(PLAN.burns[0]),
    "linear_covariance": lambda q: relmo.linear_covariance(PLAN, ERRORS, q(900, "s")),
    "monte_carlo": lambda q: relmo.monte_carlo(PLAN, ERRORS, q(900, "s"), samples=5),
}
RESULTS_AND_BASES = {
    "Arc",
    "LinearModel",
    "MissedBurn",
    "MissedBurns",
    "Model",
    "MultiImpulsePlan",
    "OptimalPlan",
}


def test_every_public_name_that_takes_numbers_is_tried_with_units():
    public = {name: getattr(relmo, name) for name in relmo.__all__}
    errors = {name for name, it in public.items() if isinstance(it, type) and issubclass(it, Exception)}
    assert {name for name, it in public.items() if callable(it)} - errors - RESULTS_AND_BASES == set(CALLS)


@pytest.mark.parametrize("name", CALLS)
def test_foreign_units_give_the_same_answer_as_plain_numbers(name):
    expected = CALLS[name](lambda value, _: value)
    for quantity in LIBRARIES.values():

        def foreign(value, unit, quantity=quantity):
            return quantity(np.multiply(value, FOREIGN[unit][1]), FOREIGN[unit][0])

        for part, wanted in zip(CALLS[name](foreign), expected, strict=True):
            assert type(part) is type(wanted)  # no result carries a unit
            assert_allclose(part, wanted, rtol=1e-7, atol=1e-11)


class Labelled:
    """Numbers with a note of their unit, and no means of converting them."""

    def __init__(self, values, units):
        self.values, self.units = values, units

    def __array__(self, dtype=None, copy=None):
        return np.array(self.values, dtype)


@pytest.mark.parametrize(
    "times",
    [
        [30 * u.min, LIBRARIES["pint"](1, "hour")],
        (1800, 1 * u.h),
        deque([30 * u.min, 60 * u.min]),
        np.array([LIBRARIES["pint"](30, "min"), 3600], dtype=object),
        [[30, 60] * u.min],
        [1800, 3600] * u.s,
        [30, 60] * u.min / u.rad,  # as from 2π/n
        TimeDelta([1 / 48, 1 / 24], format="jd"),
        Column([30, 60], unit="min"),
        Column([1800, 3600]),
        MaskedColumn([30, 60], unit="min"),
        np.ma.array([1800, 3600]),
        [timedelta(minutes=30), np.timedelta64(1, "h")],
        np.array([30, 60], dtype="timedelta64[m]"),
        Labelled([1800, 3600], "s"),
    ],
    ids=lambda times: type(times).__name__,
)
def test_half_an_hour_and_an_hour_may_be_written_in_many_ways(times):
    assert_allclose(TARGET.state(times).reshape(2, 6), TARGET.state([1800, 3600]), rtol=1e-12)


@pytest.mark.parametrize(
    ("time", "words"),
    [
        (30 * u.km, r"t must be in s.*in km.*to_value\('s'\)"),
        (LIBRARIES["pint"](30, "kg"), r"in kilogram.*m_as\('s'\)"),
        ([1, 30 * u.one], "in no unit"),
        (Time(2451545, format="jd"), "got a Time"),
        (np.timedelta64(1, "M"), "no fixed length"),
        (np.timedelta64("NaT", "s"), "finite"),
        (np.datetime64("2010-07-27"), "real number"),
        (np.ma.array([1, 2], mask=[False, True]), "masked"),
        ([1, np.ma.masked], "masked"),
        (MaskedColumn([1, 2], unit="min", mask=[False, True]), "masked"),
        (Table({"t": np.float32([30]) * u.min})[0], "real number"),
        (Labelled([30, 60], "min"), "Labelled in min"),
    ],
)
def test_what_is_no_time_is_refused(time, words):
    with pytest.raises(ValueError, match=words):
        TARGET.state(time)


def test_an_angle_may_be_sexagesimal_or_a_bare_ratio_but_not_a_duration():
    assert Orbit.circular(altitude=400, inc=Angle("51d36m")).inc == pytest.approx(np.radians(51.6))
    assert Orbit.circular(altitude=400, inc=0.9 * u.one).inc == 0.9
    with pytest.raises(ValueError, match="inc must be in rad"):
        Orbit.circular(altitude=400, inc=timedelta(seconds=1))


@every_library
def test_one_unit_serves_a_whole_state_where_it_can_mean_only_one_thing(quantity):
    def read(value):
        return relmo.convert_frame(value, "rtn", "rtn")

    assert read(quantity(START, "km")).tolist() == read(quantity(START, "km/s")).tolist() == START.tolist()
    assert_allclose(read(quantity(START * 1000, "m")), START)
    assert_allclose(read([quantity(START * 1000, "m"), START]), [START, START])
    assert_allclose(read(quantity([0, 0, 0, 0, 36, 0], "km/h")), [0, 0, 0, 0, 0.01, 0])
    for unit in ("km/h", "s"):
        with pytest.raises(ValueError, match="one quantity for each"):
            read(quantity(START, unit))
    with pytest.raises(ValueError, match=r"state\[3\] must be in km/s"):
        read([quantity(1, "km")] * 6)
    with pytest.raises(ValueError, match=r"shape \(3,\)"):
        read([quantity(1, "m")] * 3)


@every_library
def test_mean_elements_in_one_foreign_unit_are_refused(quantity):
    kappa = [value for value, _ in KAPPA]
    assert Orbit.from_mean_elements(quantity(kappa, "km")) == Orbit.from_mean_elements(kappa)
    for unit in ("m", "deg"):
        with pytest.raises(ValueError, match="one quantity for each"):
            Orbit.from_mean_elements(quantity(kappa, unit))


@every_library
def test_the_scaled_start_of_the_laplace_solution_takes_no_length(quantity):
    with pytest.raises(ValueError, match="start must be a pure number"):
        relmo.laplace_solution(0.1, quantity(START, "km"), 1)
