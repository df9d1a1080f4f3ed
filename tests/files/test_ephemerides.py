"""Two-line sets, OMM and OEM, against sgp4 with astropy, and against an inertial integration."""

import csv
import io
import json
import random
import warnings
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from astropy import units as u
from astropy.coordinates import TEME, CartesianRepresentation, PrecessedGeocentric
from astropy.time import Time
from astropy.utils import iers
from sgp4 import exporter
from sgp4 import io as sgp4_io
from sgp4.api import Satrec, jday

import relmo
from relmo import files
from tests import reference

LINES = (
    "1 24946U 97051C   09040.78448243  .00000153  00000-0  47668-4 0  4775",
    "2 24946  86.3994 121.7028 0002288  85.1644 274.9812 14.34219863597336",
    "1 22675U 93036A   09040.49834364 -.00000001  00000-0  95251-5 0  7411",
    "2 22675  74.0355  19.4646 0016027  98.7014 261.5952 14.31135643817415",
)
TLES = "IRIDIUM 33\n{}\n{}\n0 COSMOS 2251\n{}\n{}\n".format(*LINES)
WHEN, START = "2009-02-10T16:55:59.796", datetime(2024, 3, 1, tzinfo=UTC)
ORBIT = reference.state_from_elements(6790, 0.01, 0.9, 1, 2, 3)


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (path := tmp_path / "orbit.txt").write_bytes(text.encode(encoding))
        return files.read_ephemerides(path)

    return read


def changed(line, old, new):
    assert old in line
    return sgp4_io.fix_checksum(line.replace(old, new))


def omm(form, **changes):
    records = [
        exporter.export_omm(Satrec.twoline2rv(*LINES[k : k + 2]), name) | changes
        for k, name in ((0, "IRIDIUM 33"), (2, "COSMOS 2251"))
    ]
    if form == "json":
        return json.dumps(records)
    if form == "csv":
        writer = csv.DictWriter(text := io.StringIO(), records[0])
        writer.writeheader()
        writer.writerows(records)
        return text.getvalue()
    if form == "text":
        return "".join(
            "CCSDS_OMM_VERS = 2.0\n" + "".join(f"{k} = {v}\n" for k, v in r.items()) for r in records
        )
    bodies = ("".join(f"<{k}>{v}</{k}>\n" for k, v in r.items()) for r in records)
    return (
        "<ndm>" + "".join(f'<omm id="CCSDS_OMM_VERS"><body>{body}</body></omm>' for body in bodies) + "</ndm>"
    )


def oem(times, states, xml=False, **changes):
    dates = [f"{START + timedelta(seconds=float(t)):%Y-%m-%dT%H:%M:%S.%f}" for t in times]
    meta = {
        "OBJECT_NAME": "STATION",
        "OBJECT_ID": "2024-001A",
        "CENTER_NAME": "Earth",
        "REF_FRAME": "EME2000",
    }
    meta |= {"TIME_SYSTEM": "UTC", "START_TIME": dates[0], "STOP_TIME": dates[-1]} | changes
    rows = [[date, *(f"{x:.10f}" for x in state)] for date, state in zip(dates, states, strict=True)]
    if not xml:
        lines = ["CCSDS_OEM_VERS = 2.0", "META_START", *(f"{k} = {v}" for k, v in meta.items()), "META_STOP"]
        return "\n".join([*lines, "COMMENT MASS = 4e5", *map(" ".join, rows)]) + "\n"

    def tags(pairs):
        return "".join(f"<{k}>{v}</{k}>" for k, v in pairs)

    keys = "EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"
    data = "\n".join(f"<stateVector>{tags(zip(keys, row, strict=True))}</stateVector>" for row in rows)
    body = f"<metadata>{tags(meta.items())}</metadata><data>{data}</data>"
    return f'<oem id="CCSDS_OEM_VERS" version="2.0"><body><segment>{body}</segment></body></oem>'


def coast(times):
    return np.array([reference.fly(ORBIT, t, j2=reference.J2) for t in times])


def at(t):
    return START + timedelta(seconds=float(t))


def test_a_two_line_set_gives_sgp4s_state_in_eme2000(read):
    iridium, cosmos = read(TLES)
    assert (iridium.name, cosmos.name, cosmos.identifier) == ("IRIDIUM 33", "COSMOS 2251", "22675")
    _, r, _ = Satrec.twoline2rv(*LINES[:2]).sgp4(*jday(2009, 2, 10, 16, 55, 59.796))
    with iers.conf.set_temp("auto_download", False):
        teme = TEME(CartesianRepresentation(r * u.km), obstime=Time(WHEN))
        expected = teme.transform_to(PrecessedGeocentric(obstime=Time(WHEN))).cartesian.xyz.to_value(u.km)
    assert iridium.state(WHEN)[:3] == pytest.approx(expected, abs=1e-4)
    assert np.linalg.norm((cosmos.state(WHEN) - iridium.state(WHEN))[:3]) == pytest.approx(0.698, abs=1e-3)
    assert iridium.orbit(WHEN).state() == pytest.approx(iridium.state([WHEN])[0])


def test_a_deep_space_set_keeps_sgp4s_radius_and_speed(read):
    lines = (
        changed(LINES[0], " 47668-4", "-11606-4"),
        changed(changed(LINES[1], "14.342", " 2.006"), "0002288", "7002288"),
    )
    _, r, v = Satrec.twoline2rv(*lines).sgp4(*jday(2009, 2, 10, 16, 55, 59.796))
    state = read("\n".join(lines))[0].state(WHEN)
    assert np.linalg.norm(state.reshape(2, 3), axis=1) == pytest.approx(
        np.linalg.norm([r, v], axis=1), abs=1e-5
    )


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *((omm(form), "utf-8") for form in ("json", "csv", "text", "xml")),
        (omm("csv").replace(",", ";"), "utf-8-sig"),
        (TLES.replace("\n", "  \r\n\r\n"), "utf-16"),
        ("\n".join(LINES), "ascii"),
        ("\n".join(line[:68] for line in LINES), "ascii"),
    ],
    ids=["json", "csv", "text", "xml", "semicolons", "notepad", "no names", "no checksums"],
)
def test_every_spelling_of_the_elements_gives_the_same_states(read, text, encoding):
    expected = [each.state(WHEN) for each in read(TLES)]
    assert np.abs(np.array([each.state(WHEN) for each in read(text, encoding)]) - expected).max() < 1e-4


def test_an_objects_history_is_one_entry_that_uses_the_nearest_set(read):
    later = changed(LINES[0], "09040", "09050"), LINES[1]
    (history,) = read("\n".join([*later, *LINES[:2]]))
    for lines, when in (LINES[:2], WHEN), (later, "2009-02-18"):
        assert np.array_equal(history.state(when), read("\n".join(lines))[0].state(when))


def test_large_catalogue_numbers_are_read(read):
    assert read("\n".join(changed(line, "24946", "J4946") for line in LINES[:2]))[0].identifier == "184946"
    assert np.isfinite(read(omm("json", NORAD_CAT_ID=799500001))[0].state(WHEN)).all()


def test_a_stale_set_warns_and_a_decayed_one_fails(read):
    with pytest.warns(relmo.InputWarning, match="days from its epoch"):
        read(TLES)[0].state("2010-02-10")
    with pytest.raises(ValueError, match="SGP4 fails"):
        read(omm("json", BSTAR=0.5, MEAN_MOTION=16.2))[0].state("2009-03-01")


TIMES = np.arange(0, 4801, 240.0)
STATES = coast(TIMES)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TLES.replace("86.3994", "86.3995"), "Line 3 ends in the checksum"),
        (TLES.replace("  ", " "), "Line 2 .* drop spaces"),
        (TLES[:-20], "Line 6 .* characters"),
        (TLES + "ANOTHER\n", "No set follows line 7"),
        (f"{LINES[0]}\n{LINES[3]}", "different objects"),
        (f"{changed(LINES[0], '-4 0 ', '-4 4 ')}\n{LINES[1]}", "SGP4-XP"),
        (omm("xml", REF_FRAME="EME2000"), "REF_FRAME on line .* 'EME2000'"),
        (omm("json", TIME_SYSTEM="TAI"), "TIME_SYSTEM is 'TAI'"),
        (omm("text", MEAN_ELEMENT_THEORY="DSST"), "DSST"),
        (omm("csv", EPOCH="49:39.3"), "EPOCH on line 2"),
        (omm("text", INCLINATION="1.5 [rad]"), r"\[rad\]"),
        ("No GP data found", "starts with 'No GP data found'"),
        (oem(TIMES, STATES, CENTER_NAME="MARS"), "MARS"),
        (oem(TIMES, STATES, REF_FRAME="RTN"), "REF_FRAME on line 6.*RTN"),
        (oem(TIMES, STATES, TIME_SYSTEM="MET"), "TIME_SYSTEM on line 7.*MET"),
        (oem(TIMES, STATES, REF_FRAME=""), "REF_FRAME on line 6 is empty"),
        (oem(TIMES, STATES * 1000), "km and km/s"),
        (oem(TIMES, STATES)[:-6], "cut short"),
        (oem(TIMES[:5], STATES[:5], STOP_TIME="2024-03-02T00:00:00"), "cut short"),
        (oem(TIMES[[0, 2, 1]], STATES[:3]), "line 14 is not later"),
    ],
    ids=lambda value: value[:25],
)
def test_a_doubtful_file_is_refused_by_name(read, text, cause):
    with pytest.raises(ValueError, match=rf"orbit\.txt: .*{cause}"):
        read(text)


@pytest.mark.parametrize("xml", [False, True])
@pytest.mark.parametrize(("step", "within"), [(30, 1e-6), (240, 1e-4), (600, 0.03)])
def test_an_oem_is_interpolated_to_the_true_path(read, xml, step, within):
    times = step * np.arange(21.0)
    (station,) = read(oem(times, coast(times), xml))
    between = step * np.array([0, 0.4, 7.5, 12.01, 19.7, 20])
    error = np.abs(station.state([at(t) for t in between]) - coast(between))
    assert error[:, :3].max() < within
    assert error[:, 3:].max() < within / 10
    with pytest.raises(ValueError, match="The file covers"):
        station.state(at(times[-1] + 0.01))


@pytest.mark.parametrize("step", [30, 240])
def test_a_burn_within_a_segment_does_not_spoil_the_rows_beside_it(read, step):
    times, burn = step * np.arange(25.0), 12.5 * step
    after = coast([burn])[0] + [0, 0, 0, 0.003, 0, 0]

    def truth(t):
        return coast([t])[0] if t < burn else reference.fly(after, t, burn, j2=reference.J2)

    (station,) = read(oem(times, list(map(truth, times))))
    for t in 11.5 * step, 13.5 * step:
        assert station.state(at(t))[:3] == pytest.approx(truth(t)[:3], abs=2e-4)


def test_rows_too_far_apart_warn(read):
    with pytest.warns(relmo.InputWarning, match="too far apart"):
        read(oem(TIMES[::10], STATES[::10]))[0].state(at(1000))


def test_an_oems_time_system_and_useable_span_are_honoured(read):
    (station,) = read(oem(TIMES, STATES, TIME_SYSTEM="GPS", USEABLE_START_TIME="2024-061T00:04:00"))
    assert station.state(at(480 - 18)) == pytest.approx(STATES[2], abs=1e-9)  # GPS time is 18 s ahead of UTC
    with pytest.raises(ValueError, match="no state"):
        station.state(at(100))


@pytest.mark.parametrize(
    "text",
    [
        TLES,
        *map(omm, ("json", "csv", "text", "xml")),
        oem(TIMES[:4], STATES[:4]),
        oem(TIMES[:4], STATES[:4], True),
    ],
    ids=["tle", "json", "csv", "text", "xml", "oem", "oem-xml"],
)
def test_a_damaged_file_gives_finite_states_or_a_value_error(read, text):
    rng, refused = random.Random(1), 0
    for _ in range(150):
        k = rng.randrange(len(text))
        patch = rng.choice(["", "\n", " ", "=", "<", "-", "e999", "NaN", "9", ",", '"', "é", text[k:][:40]])
        try:
            with warnings.catch_warnings(action="ignore", category=relmo.InputWarning):
                for each in read(text[:k] + patch + text[k + rng.choice([0, 1, 5, 80, 9999]) :]):
                    assert np.isfinite(each.state(at(100) if "OEM" in text else WHEN)).all()
        except ValueError:
            refused += 1
    assert 30 < refused < 150


@pytest.mark.parametrize("e", [0.001, 0.7])
def test_a_written_oem_follows_the_chaser_through_its_burns_and_a_leap_second(tmp_path, e):
    target = reference.state_from_elements(6900, e, 1.1, 1, 2, -1.5)
    model, epoch = relmo.TwoBodyJ2(relmo.Orbit.from_state(target)), "2016-12-31T23:50:00"
    burns = [
        relmo.Burn(100, [0, 0.002, 0]),
        relmo.Burn(1500.25, [0.001, 0, -0.002]),
        relmo.Burn(3000, [0, 0.001, 0]),
    ]
    plan = relmo.Plan(model, [1, -5, 2, 0, 0.001, 0], burns, t0=100)
    files.write_oem(plan, tmp_path / "plan.oem", epoch)
    (chaser,), table = files.read_ephemerides(tmp_path / "plan.oem"), files.burn_table(plan, epoch)

    def date(t):  # the leap second comes 600 s after the epoch
        return datetime.fromisoformat(epoch).replace(tzinfo=UTC) + timedelta(seconds=t - (t > 600))

    assert list(table.times) == [date(burn.time) for burn in burns]
    start = reference.fly(target, 100, j2=reference.J2)
    state, now = start + np.linalg.solve(reference.frame_matrix(start, reference.J2), plan.state), 100
    kicks = {burn.time: dv for burn, dv in zip(burns, table.dv, strict=True)}
    for t in 100, 333.3, 1500.2, 1500.25, 2222.2, 3000:
        state, now = reference.fly(state, t, now, reference.J2) + np.r_[0, 0, 0, kicks.get(t, [0, 0, 0])], t
        error = np.abs(chaser.state(date(t)) - state)
        assert error[:3].max() < 5e-6
        assert error[3:].max() < 1e-8
    table.write_csv(tmp_path / "burns.csv")
    rows = list(csv.reader((tmp_path / "burns.csv").read_text().splitlines()))
    assert rows[2][0] == "2017-01-01T00:14:59.250000Z"
    assert np.array(rows)[1:, 1:4].astype(float) == pytest.approx(table.dv, abs=1e-12)


def test_a_refused_oem_leaves_the_old_file_alone(tmp_path):
    (path := tmp_path / "plan.oem").write_text("old")
    moon = relmo.Orbit.circular(altitude=100, body=relmo.Body(4902.8, 1737.4))
    plan = relmo.Plan(relmo.TwoBody(moon), np.ones(6) / 1000, [], t_end=100)
    for options, cause in ({}, "not about Earth"), ({"centre": "MOON", "name": "A\nB"}, "one line"):
        with pytest.raises(ValueError, match=cause):
            files.write_oem(plan, path, "2024-01-01", **options)
    assert path.read_text() == "old"
