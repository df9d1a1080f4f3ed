"""Slips of unit are warned of, and right calls are not: any InputWarning that is not expected fails a test."""

import math
from dataclasses import replace

import astropy.units as u
import numpy as np
import pytest
from numpy.testing import assert_allclose

import relmo
from relmo import EARTH, Body, InputWarning, Orbit, lambert
from tests import reference
from tests.cases import tilted

MOON, MARS = Body(4902.8, 1737.4), Body(42828.37, 3396.2)
SUN, JUPITER, BENNU = Body(1.32712e11, 695_700), Body(1.26687e8, 71_492), Body(4.9e-9, 0.25)
ELEMENTS = "raan", "argp", "true_anomaly", "mean_anomaly"

TAKES_AN_ANGLE = [
    *((name, lambda x, name=name: Orbit.from_elements(a=8000, e=0.1, **{name: x})) for name in ELEMENTS),
    *((name, lambda x, name=name: replace(tilted(0.1), **{name: x})) for name in ELEMENTS[:3]),
    *(
        (name, lambda x, name=name: Orbit.circular(altitude=400, **{name: x}))
        for name in ("raan", "arglat", "mean_anomaly")
    ),
    ("u", lambda x: Orbit.from_mean_elements([7000, x, 1, 0, 0, 0])),
    ("raan", lambda x: Orbit.from_mean_elements([7000, 0, 1, 0.01, 0.01, x])),
    ("true_anomaly", lambda x: tilted(0.1).time_at(x)),
    ("f", lambda x: relmo.laplace_solution(0.1, np.ones(6), x)),
]


def one_warning(words, call, *arguments):
    with pytest.warns(InputWarning, match=words) as caught:
        call(*arguments)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(("name", "call"), TAKES_AN_ANGLE)
def test_degrees_are_warned_of_by_name_and_unwrapped_radians_are_not(name, call):
    for degrees in 270, 211.2, -45, 30, 360, 247.4627, np.int64(90):
        one_warning(f"^{name} = .*degrees", call, degrees)
    for radians in 0, -3, 6.2832, 7, 4 * np.pi, 0.3 + 20 * np.pi, tilted(0).mean_motion * 86_400, 270 * u.deg:
        call(radians)
    call(270 * u.rad)


def test_a_sweep_of_anomalies_is_judged_as_a_whole():
    for degrees in [0, 40, 100], np.linspace(0, 360, 100):
        one_warning("degrees", tilted(0.1).time_at, degrees)
    for radians in np.linspace(0, 20 * np.pi, 9), np.linspace(0, 50, 201), np.arange(20), []:
        tilted(0.1).time_at(radians)


@pytest.mark.parametrize(
    ("words", "call"),
    [
        ("metres.*use 400", lambda: Orbit.circular(altitude=400e3)),
        ("metres", lambda: Orbit.circular(altitude=160e3)),
        ("metres", lambda: Orbit.circular(altitude=417_312.6)),
        ("metres", lambda: Orbit.circular(altitude=35_786e3)),
        ("metres", lambda: Orbit.circular(radius=EARTH.radius + 400e3)),
        ("metres", lambda: Orbit.from_elements(rp=EARTH.radius + 500e3, e=0.3)),
        ("metres", lambda: Orbit.circular(altitude=100e3, body=MOON)),
        ("metres", lambda: Orbit.circular(radius=1838e3, body=MOON)),
        ("metres", lambda: Orbit.circular(altitude=300e3, body=MARS)),
        ("minutes", lambda: Orbit.circular(period=92.6)),
        ("m³/s²", lambda: Body(3.986e14, 6378)),
        ("metres", lambda: Body(398_600, 6378e3)),
    ],
)
def test_a_size_in_the_wrong_unit_gets_one_warning(words, call):
    one_warning(words, call)


def test_real_high_orbits_get_no_warning():
    for altitude in 20_200, 35_786, 111_000, 384_400 - EARTH.radius, 400e3 * u.km:
        Orbit.circular(altitude=altitude)
    Orbit.circular(radius=400_000)
    Orbit.circular(period=27.32 * 86_400)
    Orbit.from_elements(a=384_400, e=0.055)
    Orbit.from_elements(a=EARTH.radius + 200_000, e=0.9)
    for body, altitude in (MOON, 10_000), (MARS, 20_060), (JUPITER, 1.8e6), (SUN, 4.5e9), (BENNU, 20):
        Orbit.circular(altitude=altitude, body=body)


def test_a_state_may_be_a_position_and_a_velocity():
    state = tilted(0.3).state()
    r, v = state[:3], state[3:]
    for pair in (r, v), [list(r), tuple(v)], np.array([r, v]), (1000 * r * u.m, v * u.km / u.s):
        assert_allclose(Orbit.from_state(pair).state(), state, rtol=1e-14)
    with pytest.raises(TypeError, match="one pair"):
        Orbit.from_state(r, v)
    with pytest.raises(ValueError, match="single state"):
        Orbit.from_state((state, state))


@pytest.mark.parametrize("e", [0, 0.3, 0.97, 1, 1.03, 3])
@pytest.mark.parametrize("anomaly", [-2.0, 0.01, 3.1])
def test_a_mean_anomaly_is_the_time_since_periapsis_on_every_conic(e, anomaly):
    orbit = Orbit.from_elements(rp=7000, e=e, inc=0.9, raan=2.1, argp=4, mean_anomaly=anomaly)
    rate = math.sqrt(reference.MU * (1 / 14_000 if e == 1 else abs(1 - e) / 7000) ** 3)
    flown = reference.fly(reference.state_from_elements(7000, e, 0.9, 2.1, 4, 0), anomaly / rate)
    assert reference.state_error(orbit.state(), flown) < 1e-8
    assert orbit.mean_anomaly == pytest.approx(anomaly % math.tau if e < 1 else anomaly)


def test_only_one_anomaly_is_taken_and_an_open_orbit_may_have_a_large_one():
    with pytest.raises(ValueError, match="not both"):
        Orbit.from_elements(a=8000, e=0.1, true_anomaly=0, mean_anomaly=1)
    assert Orbit.from_elements(rp=7000, e=2, mean_anomaly=50).mean_anomaly == pytest.approx(50)


@pytest.mark.parametrize("orbits", [0.1, 0.3, 0.45, 0.7, 1.3, 3.8])
def test_lambert_warns_on_a_sun_synchronous_orbit_and_not_on_its_eastward_twin(orbits):
    def trip(inc):
        chaser = Orbit.circular(altitude=690, inc=np.radians(inc), raan=1, arglat=0.49)
        target = Orbit.circular(altitude=700, inc=np.radians(inc), raan=1, arglat=0.5)
        return chaser.state()[:3], target.state(orbits * target.period)[:3], orbits * target.period

    one_warning("sun-synchronous.*normal=", lambert, *trip(98.2))
    lambert(*trip(98.2), normal=[0, 0, 1])
    for inc in 51.6, 81.8, 89:
        lambert(*trip(inc))
