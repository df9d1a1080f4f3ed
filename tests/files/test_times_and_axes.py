"""Times and frames, against astropy and against values known by definition."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest
from astropy import coordinates, units
from astropy.time import Time
from astropy.utils import iers

from relmo.files.axes import to_eme2000
from relmo.files.times import as_instant, parse_times, utc_datetime, utc_texts

DATES = ["1999-02-28T01:02:03.250000", "2016-12-30T23:59:59.500000", "2021-03-24T15:10:47.417000"]
STATE = np.array([4100.0, -3300.0, 4500.0, 5.1, 5.3, -0.8])


@pytest.fixture(autouse=True)
def offline():
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        yield


@pytest.mark.parametrize("system", ["UTC", "TAI", "TT", "TDB"])
def test_time_systems_agree_with_astropy(system):
    expected = (Time(DATES, scale=system.lower()).tai - Time("2000-01-01T12:00:00", scale="tai")).sec
    np.testing.assert_allclose(parse_times(DATES, system), expected, rtol=0, atol=1e-6)


def test_gps_time_was_18_seconds_ahead_in_2021():
    assert utc_texts(parse_times(["2021-01-01T00:00:18"], "GPS"), 3) == ["2021-01-01T00:00:00.000"]


def test_a_leap_second_is_counted_and_written():
    texts = ["2016-12-31T23:59:59.5", "2016-12-31T23:59:60.5", "2017-01-01T00:00:00.5"]
    instants = parse_times(texts)
    np.testing.assert_allclose(np.diff(instants), 1, atol=1e-6)
    assert utc_texts(instants, 1) == texts
    assert utc_datetime(instants[1]) == datetime(2016, 12, 31, 23, 59, 59, 999999, UTC)


@pytest.mark.parametrize(
    "when",
    [
        "2040-061T12:00:00Z",
        "2040-03-01 12:00",
        "2040-03-01T12:00:00 UTC",
        "2040-03-01T14:00:00+02:00",
        datetime(2040, 3, 1, 12),
        datetime(2040, 3, 1, 7, tzinfo=timezone(timedelta(hours=-5))),
        np.datetime64("2040-03-01T12:00"),
    ],
)
def test_spellings_of_one_time(when):
    assert utc_datetime(as_instant(when)) == datetime(2040, 3, 1, 12, tzinfo=UTC)


@pytest.mark.parametrize(
    "text",
    ["2023-366T00:00:00", "2023-02-29T00:00:00", "2023-12-31T23:59:60", "2023-01-01T25:00:00", "1/2/23"],
)
def test_a_time_that_never_was_is_refused(text):
    with pytest.raises(ValueError, match="on line 8 is not a time"):
        parse_times([DATES[0], text], lines=[7, 8])
    with pytest.raises(ValueError, match="epoch must be a datetime"):
        as_instant(text, "epoch")


def test_other_systems_and_frames_are_refused_by_name():
    with pytest.raises(ValueError, match="'UT1' is not supported"):
        parse_times(DATES, "UT1")
    with pytest.raises(ValueError, match="'MCI' is not supported"):
        to_eme2000(STATE, "MCI", 0)


@pytest.mark.parametrize("text", DATES)
@pytest.mark.parametrize(
    ("name", "kind", "km", "km_s"),
    [
        ("ICRF", coordinates.GCRS, 1e-6, 1e-9),
        ("TOD", coordinates.TETE, 1e-4, 2e-7),
        ("MOD", coordinates.PrecessedGeocentric, 1e-4, 2e-7),
        ("TEME", coordinates.TEME, 1e-4, 2e-7),
        ("ITRF2014", coordinates.ITRS, 0.02, 2e-5),  # astropy applies polar motion
    ],
)
def test_frames_agree_with_astropy(text, name, kind, km, km_s):
    time = Time(text)
    velocity = coordinates.CartesianDifferential(STATE[3:] * units.km / units.s)
    data = coordinates.CartesianRepresentation(STATE[:3] * units.km, differentials=velocity)
    frame = kind(data, obstime=time, **({"equinox": time} if name == "MOD" else {}))
    found = frame.transform_to(coordinates.PrecessedGeocentric(equinox="J2000", obstime=time))
    lag = float(time.delta_ut1_utc)  # astropy knows UT1, so ask for the moment at which UTC reads the same
    state = to_eme2000(STATE, name, as_instant(text) + lag)
    np.testing.assert_allclose(state[:3], found.cartesian.xyz.to_value("km"), rtol=0, atol=km)
    np.testing.assert_allclose(state[3:], found.velocity.d_xyz.to_value("km/s"), rtol=0, atol=km_s)


def test_many_states_turn_as_each_does_alone():
    instants = parse_times(DATES)
    each = [to_eme2000(STATE, "ITRF", instant) for instant in instants]
    np.testing.assert_allclose(to_eme2000([STATE] * 3, "ITRF", instants), each, rtol=1e-14)
