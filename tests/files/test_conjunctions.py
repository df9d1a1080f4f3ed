"""Conjunction data messages, written here in each of their four spellings."""

import csv
import io
import json
import random
import re
import subprocess
import sys
import warnings
from datetime import UTC, datetime

import numpy as np
import pytest
from astropy import coordinates, units
from astropy.time import Time
from astropy.utils import iers

from relmo import InputWarning, collision_probability, files

TCA = "2021-03-24T15:10:47.417"
STATES = np.array([[4100.0, -3300, 4600, 5.1, 5.5, -0.6], [4100.03, -3300.02, 4600.04, -5.6, -0.5, 4.7]])
AXES = ["R", "T", "N", "RDOT", "TDOT", "NDOT"]
NUMBERS = ("state1", "covariance1", "state2", "covariance2")


def covariance(seed):
    """In metres, with every term different."""
    root = (
        np.array([20, 150, 15, 0.15, 0.02, 0.02])[:, None]
        * np.random.default_rng(seed).normal(size=(6, 12))
        / 3
    )
    return root @ root.T


def rows(states=STATES, frame="EME2000", size=6):
    """A message as (key, value, unit). Its summary is always that of the inertial states."""
    r, v = np.split(STATES[0], 2)
    normal = np.cross(r, v)
    axes = [axis / np.linalg.norm(axis) for axis in (r, np.cross(normal, r), normal)]
    offset, velocity = np.split(1000 * (STATES[1] - STATES[0]), 2)
    found = [
        ("CCSDS_CDM_VERS", "1.0", ""),
        ("CREATION_DATE", "2021-03-23T00:00:00", ""),
        ("ORIGINATOR", "TEST", ""),
    ]
    found += [
        ("MESSAGE_ID", "1", ""),
        ("TCA", TCA, ""),
        ("MISS_DISTANCE", f"{np.linalg.norm(offset):.0f}", "m"),
    ]
    found += [
        (f"RELATIVE_VELOCITY_{n}", f"{a @ velocity:.1f}", "m/s") for n, a in zip("RTN", axes, strict=True)
    ]
    found += [("COLLISION_PROBABILITY", "1.5e-3", ""), ("COMMENT", "HBR = 15 [m]", "")]
    for k, state in enumerate(states.tolist(), 1):
        found += [("OBJECT", f"OBJECT{k}", ""), ("OBJECT_NAME", ["SAT [A]", "DEBRIS"][k - 1], "")]
        found += [("COVARIANCE_METHOD", "CALCULATED", ""), ("REF_FRAME", frame, "")]
        found += [("COMMENT", "EXCLUSION_VOLUME_RADIUS = 5 [m]", ""), ("AREA_PC", "NaN", "m**2")]
        found += [(axis, repr(x), "km") for axis, x in zip("XYZ", state[:3], strict=True)]
        found += [(f"{axis}_DOT", repr(x), "km/s") for axis, x in zip("XYZ", state[3:], strict=True)]
        terms = covariance(k)
        for i, j in zip(*np.tril_indices(size), strict=True):
            unit = ["m**2", "m**2/s", "m**2/s**2"][int(i > 2) + int(j > 2)]
            found.append((f"C{AXES[i]}_{AXES[j]}", f"{terms[i, j]:.16e}", unit))
    return found


def kvn(message):
    lines = (f"{k} {v}" if k == "COMMENT" else f"{k} = {v}" + (f" [{u}]" if u else "") for k, v, u in message)
    return "\n".join(lines) + "\n"


def xml(message):
    lines = ['<cdm id="CCSDS_CDM_VERS" version="1.0"><body><relativeMetadataData>']
    for key, value, unit in message[1:]:
        if key == "OBJECT":
            lines.append(("</relativeMetadataData>" if value == "OBJECT1" else "</segment>") + "<segment>")
        lines.append(f"<{key}" + (f' units="{unit}"' if unit else "") + f">{value}</{key}>")
    return "\n".join([*lines, "</segment></body></cdm>"])


def record(message):
    found, prefix = {}, ""
    for key, value, unit in message:
        prefix = f"SAT{value[-1]}_" if key == "OBJECT" else prefix
        found[prefix + key] = value
        if unit:
            found[f"{prefix}{key}_UNIT"] = unit
    return found


def as_json(*messages):
    return json.dumps([record(message) for message in messages])


def as_csv(*messages, delimiter=","):
    table = io.StringIO()
    lines = [record(messages[0]), *(record(message).values() for message in messages)]
    csv.writer(table, delimiter=delimiter, lineterminator="\n").writerows(lines)
    return table.getvalue()


TEXT = kvn(rows())
SPELLINGS = [kvn, xml, as_json, as_csv]


def changed(key, line, text=TEXT):
    """The text with its first line for this key replaced."""
    text, count = re.subn(rf"(?m)^{key}\b.*$", line, text, count=1)
    assert count
    return text


@pytest.fixture
def read(tmp_path):
    def read(content, reader=files.read_conjunction):
        path = tmp_path / "event.cdm"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return reader(path)

    return read


def assert_whole(event):
    assert event.time == datetime(2021, 3, 24, 15, 10, 47, 417000, UTC)
    np.testing.assert_allclose([event.state1, event.state2], STATES, rtol=1e-15)
    np.testing.assert_allclose(event.covariance1, covariance(1) / 1e6, rtol=1e-14)
    np.testing.assert_allclose(event.covariance2, covariance(2) / 1e6, rtol=1e-14)
    assert event.radius == pytest.approx(0.015)


@pytest.mark.parametrize("spell", SPELLINGS)
def test_each_spelling_gives_kilometres(read, spell):
    event = read(spell(rows()))
    assert_whole(event)
    assert (event.name1, event.name2, event.stated_probability) == ("SAT [A]", "DEBRIS", 1.5e-3)


FORMS = {
    "windows": TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "latin-1": ("COMMENT é\n" + TEXT).encode("cp1252"),
    "e-mail": "From: a sender\nSubject: TCA, and more\n\n" + TEXT + "\nRegards\n",
    "no last line end": TEXT.strip(),
    "no units": re.sub(r" \[k?m.*\]", "", TEXT).strip(),
    "lower case": TEXT.lower().replace("24t15", "24T15"),
    "day of year": changed("TCA", "TCA=2021-083T15:10:47.417Z"),
    "time system": changed("TCA", "TIME_SYSTEM = GPS\nTCA = 2021-03-24T15:11:05.417"),
    "pasted from a PDF": TEXT.replace("= -", "=\xa0−"),
    "metres": changed("X", "X = 4100000 [m]"),
    "open bracket": changed("AREA_PC", "RESIDUALS_ACCEPTED = 76.6   ["),
    "unneeded field in a wrong unit": changed("RELATIVE_VELOCITY_R", "RELATIVE_VELOCITY_R = 1 [m]"),
    "9 by 9": TEXT + "CDRG_R = 1 [m**3/kg]\nCSRP_SRP = NaN [m**4/kg**2]\nCTHR_THR = 2 [m**2/s**4]\n",
    "objects swapped": "OBJECT = ".join(TEXT.split("OBJECT = ")[k] for k in (0, 2, 1)),
    "namespace": re.sub(r"<(/?)(?=\w)", r"<\1ndm:", xml(rows())),
    "semicolons under a title": "My query\n\n" + as_csv(rows(), delimiter=";") + "\n;;\n",
    "milliseconds apart": json.dumps(record(rows()) | {"TCA": "2021-03-24 15:10:47", "TCA_FRACTION": 417}),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_message_reads_as_people_save_it(read, form):
    assert_whole(read(FORMS[form]))


def test_the_probability_agrees_with_drawing_errors_in_each_objects_own_axes(read):
    rng, miss = np.random.default_rng(1), 1000 * (STATES[1, :3] - STATES[0, :3])
    for k, (r, v) in enumerate(STATES.reshape(2, 2, 3), 1):
        axes = np.array([r, np.cross(np.cross(r, v), r), np.cross(r, v)])
        axes /= np.linalg.norm(axes, axis=1, keepdims=True)
        miss = miss + rng.multivariate_normal(np.zeros(3), covariance(k)[:3, :3], 200_000) @ axes
    velocity = STATES[1, 3:] - STATES[0, 3:]
    hits = np.linalg.norm(np.cross(miss, velocity), axis=1) / np.linalg.norm(velocity) < 15
    assert hits.sum() > 500
    for curved in True, False:
        assert read(TEXT).probability(curved=curved) == pytest.approx(
            hits.mean(), rel=4 / np.sqrt(hits.sum())
        )


def test_probability_passes_on_its_arguments(read):
    event = read(TEXT)
    numbers = [getattr(event, name) for name in NUMBERS]
    assert event.probability(0.005) == collision_probability(*numbers, 0.005, curved=True)
    assert event.probability(curved=False) == collision_probability(*numbers, event.radius)


@pytest.fixture(scope="module")
def earth_fixed():
    """The states as astropy turns them, with Earth's measured orientation."""
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        time = Time(TCA)
        velocity = coordinates.CartesianDifferential(STATES.T[3:] * units.km / units.s)
        data = coordinates.CartesianRepresentation(STATES.T[:3] * units.km, differentials=velocity)
        fixed = coordinates.GCRS(data, obstime=time).transform_to(coordinates.ITRS(obstime=time))
        return np.vstack([fixed.cartesian.xyz.to_value("km"), fixed.velocity.d_xyz.to_value("km/s")]).T


@pytest.mark.parametrize("spell", SPELLINGS)
def test_earth_fixed_states_give_the_same_probability(read, spell, earth_fixed):
    event = read(spell(rows(earth_fixed, "ITRF")))
    np.testing.assert_allclose(event.state1[:3], STATES[0, :3], atol=0.1)  # UT1 was 0.17 s behind UTC
    np.testing.assert_allclose(event.state2[3:], STATES[1, 3:], atol=1e-4)
    assert event.probability() == pytest.approx(read(TEXT).probability(), rel=1e-4)


def test_a_mislabelled_frame_warns(read, earth_fixed):
    with pytest.warns(InputWarning, match="REF_FRAME is EME2000, but .* fit Earth-fixed"):
        read(kvn(rows(earth_fixed)))
    with pytest.warns(InputWarning, match="REF_FRAME is ITRF, but .* fit inertial"):
        read(kvn(rows(frame="ITRF")))


@pytest.mark.parametrize(
    "text",
    [
        kvn(rows(size=3)),
        re.sub(r"(?m)^(C.DOT_\w+) = \S+", r"\1 = NaN", TEXT),
        re.sub(r"(?m)^(C.DOT_\w+) = \S+", r"\1 = 0", TEXT),
    ],
    ids=["absent", "NaN", "zero"],
)
def test_a_message_without_velocity_terms_gives_the_position_covariance(read, text):
    event = read(text)
    np.testing.assert_allclose(event.covariance2, covariance(2)[:3, :3] / 1e6, rtol=1e-14)
    assert event.probability(curved=False) == pytest.approx(read(TEXT).probability(curved=False))


@pytest.mark.parametrize(
    "line", ["HBR = 15", "HBR=15.0 m", "HBR: 15m", "HBR 0.015 [km]", "HBR = 15 [m", "=HBR = 15"]
)
def test_spellings_of_the_radius(read, line):
    assert read(changed("COMMENT HBR", f"COMMENT {line}")).radius == pytest.approx(0.015)


def test_each_objects_own_radius_is_added(read):
    text = changed("COMMENT HBR", "").replace("AREA_PC = NaN [m**2]", "HBR = 4 [m]")
    assert read(text).radius == pytest.approx(0.008)
    with pytest.warns(InputWarning, match="the other object has none"):
        assert read(changed("HBR", "", text)).radius is None


@pytest.mark.parametrize("line", ["", "COMMENT HBR = NaN [m]", "COMMENT HBR = 0", "COMMENT HBR is not known"])
def test_a_missing_radius_is_asked_for_and_not_taken_from_the_exclusion_volume(read, line):
    event = read(changed("COMMENT HBR", line))
    assert event.radius is None
    with pytest.raises(ValueError, match=r"probability\(radius=0.02\)"):
        event.probability()
    assert event.probability(0.015) == pytest.approx(read(TEXT).probability())


@pytest.mark.parametrize("value", ["15,5 [m]", "15 [ft]", "-15", "15\nCOMMENT HBR = 5"])
def test_a_doubtful_radius_is_not_used(read, value):
    with pytest.warns(InputWarning, match="HBR.*left as None"):
        assert read(changed("COMMENT HBR", f"COMMENT HBR = {value}")).radius is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (changed("X", "X = 4101 [km]"), "MISS_DISTANCE on line 6 is 54 m, but the two states are 971"),
        (
            changed("COVARIANCE_METHOD", "COVARIANCE_METHOD = DEFAULT"),
            "OBJECT1 has COVARIANCE_METHOD = DEFAULT",
        ),
        (
            json.dumps(record(rows()) | {"TCA": TCA[:-4], "TCA_FRACTION": "23"}),
            "TCA_FRACTION = 23 is ambiguous",
        ),
    ],
    ids=["miss", "default", "fraction"],
)
def test_a_doubtful_message_warns(read, text, words):
    with pytest.warns(InputWarning, match=words):
        read(text)


REFUSED = {
    "REF_FRAME is missing from OBJECT1": changed("REF_FRAME", ""),
    "REF_FRAME on line 15: The reference frame 'MCI'": changed("REF_FRAME", "REF_FRAME = MCI"),
    "is EME2000, but OBJECT1's is ITRF": changed("REF_FRAME", "REF_FRAME = ITRF"),
    "ORBIT_CENTER on line 17 is 'MOON'": changed("AREA_PC", "ORBIT_CENTER = MOON"),
    "COV_REF_FRAME on line 17 is 'TNW'": changed("AREA_PC", "COV_REF_FRAME = TNW"),
    "Only a covariance in RTN axes": changed("CR_R", "CX_X = 1"),
    "TCA: '24/03/2021' on line 5 is not a time": changed("TCA", "TCA = 24/03/2021"),
    "TCA is missing": changed("TCA", ""),
    "X on line 18 is NaN": changed("X", "X = NaN [km]"),
    "X on line 18 must be a number; got '4100,0'": changed("X", "X = 4100,0 [km]"),
    "X on line 18 is in [km/s], where [km]": changed("X", "X = 4100 [km/s]"),
    "CR_R on line 24 is in [m], where [m**2]": changed("CR_R", "CR_R = 20 [m]"),
    "CR_R on line 24 is a variance": changed("CR_R", "CR_R = -20"),
    "CTDOT_N is missing from OBJECT1": changed("CTDOT_N", ""),
    "X on line 19 repeats X on line 18": changed("X", "X = 4100\nX = 4200"),
    "Line 19 has no key": changed("X", "X = 4100.0\n03 [km]"),
    "X, Y and Z of OBJECT1 put it 4.1e+06 km": changed("X", "X = 4100000"),
    "Z_DOT of OBJECT1 give 5100 km/s": changed("X_DOT", "X_DOT = 5100"),
    "a message has one OBJECT1 and one OBJECT2": TEXT.replace("OBJECT2", "OBJECT1"),
    "Versions 1 and 2 are supported": changed("CCSDS_CDM_VERS", "CCSDS_CDM_VERS = 3.0"),
    "The file is an OEM": "CCSDS_OEM_VERS = 2.0\n",
    "neither CCSDS_CDM_VERS nor TCA": "<html><body>Please log in</body></html>",
    "DOCTYPE": '<!DOCTYPE cdm [<!ENTITY a "b">]>' + xml(rows()),
    "several files joined": xml(rows()) * 2,
    "(cdm_public)": '[{"CDM_ID": "1", "TCA": "2021-03-24T15:10:47", "SAT_1_ID": "5"}]',
    "has no states or covariances": "CDM_ID,TCA,SAT_1_ID\n1,2021-03-24T15:10:47,5\n",
    "has no SAT1_X": '{"error": "You must be logged in"}',
    "lists no messages": "[]",
    "nested too deeply": '{"a":' * 100_000,
    "is empty": " \n",
    "gzip": b"\x1f\x8b\x08",
}


@pytest.mark.parametrize("words", REFUSED)
def test_an_error_names_the_file_the_place_and_the_cause(read, words):
    with pytest.raises(ValueError, match=rf"^event\.cdm: .*{re.escape(words)}"):
        read(REFUSED[words])


def test_a_file_over_100_mb_is_refused(tmp_path):
    with (path := tmp_path / "large.cdm").open("wb") as stream:
        stream.truncate(100_000_001)
    with pytest.raises(ValueError, match=r"large\.cdm: .*100 MB"):
        files.read_conjunction(path)


@pytest.mark.parametrize(
    "join", [lambda a, b: kvn(a) + kvn(b), lambda a, b: f"<ndm>{xml(a)}{xml(b)}</ndm>", as_json, as_csv]
)
def test_several_messages_are_all_read_and_none_is_picked_in_silence(read, join):
    text = join(rows(), [(k, "2021-03-25T00:00:00" if k == "TCA" else v, u) for k, v, u in rows()])
    assert [event.time.day for event in read(text, files.read_conjunctions)] == [24, 25]
    with pytest.raises(ValueError, match=r"holds 2 messages\. read_conjunctions"):
        read(text)
    with pytest.raises(ValueError, match=r"event\.cdm: Message 2: REF_FRAME"):
        read(join(rows(), rows(frame="MCI")), files.read_conjunctions)


@pytest.mark.parametrize("spell", SPELLINGS)
def test_a_download_cut_short_is_refused_or_whole(read, spell):
    text = spell(rows())
    ends = [match.end() for match in re.finditer("\n", text)]
    for end in [*ends, *range(len(text) - 60, len(text))]:
        try:
            event = read(text[:end])
        except ValueError as error:
            assert str(error).startswith("event.cdm: ")
        else:
            assert_whole(event)


@pytest.mark.parametrize("spell", SPELLINGS)
def test_a_damaged_file_gives_finite_numbers_or_an_error_that_names_it(read, spell):
    rng, whole, outcomes = random.Random(21), spell(rows()).encode(), set()
    scraps = [
        b"",
        b"\n",
        b"=",
        b"[",
        b"<",
        b'"',
        b",",
        b"-",
        b"9",
        b"e300",
        b"NaN",
        b"\xff",
        b"\0",
        b"null",
        b"{}",
    ]
    for _ in range(200):
        data = bytearray(whole)
        for _ in range(rng.choice([1, 1, 3])):
            at, other = rng.randrange(len(data)), rng.randrange(len(data))
            data[at : at + rng.choice([0, 1, 1, 40])] = rng.choice([*scraps, data[other : other + 60]])
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", InputWarning)
                event = read(bytes(data))
        except ValueError as error:
            assert re.fullmatch(r"event\.cdm: .{10,400}", str(error), re.DOTALL)
            outcomes.add("refused")
        else:
            assert all(np.isfinite(getattr(event, name)).all() for name in NUMBERS)
            assert "Closest approach" in repr(event)
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


def test_the_summary_shows_a_name_as_text(read):
    event = read(changed("OBJECT_NAME", "OBJECT_NAME = <b>A</b>"))
    assert "<b>" not in event._repr_html_()
    assert "53.9 m apart at 13.36 km/s. The combined radius is 15.0 m" in repr(event)


def test_importing_the_readers_loads_numpy_alone():
    code = "import sys; from relmo import files; assert not {'erfa', 'sgp4', 'scipy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
