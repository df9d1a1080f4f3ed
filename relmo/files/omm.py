"""Reading orbit mean-elements messages (OMM): CCSDS 502.0-B-3, *Orbit Data Messages*, 2023, section 4."""

from collections.abc import Iterable, Iterator

from relmo.files.ccsds import Field, Section
from relmo.files.element_sets import ElementSet
from relmo.files.records import Record
from relmo.files.times import parse_utc

# CelesTrak leaves these out of its JSON and CSV, and documents that they are as SGP4 needs them.
_CONVENTIONS = {
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME", "TEME OF DATE"),
    "TIME_SYSTEM": ("UTC",),
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "SGP4/SDP4", "TLE"),
}
_UNITS = {  # in the order of `ElementSet`
    "MEAN_MOTION": "rev/day",
    "ECCENTRICITY": "",
    "INCLINATION": "deg",
    "RA_OF_ASC_NODE": "deg",
    "ARG_OF_PERICENTER": "deg",
    "MEAN_ANOMALY": "deg",
    "BSTAR": "1/ER",
}
_USED = {*_CONVENTIONS, *_UNITS, "OBJECT_NAME", "OBJECT_ID", "NORAD_CAT_ID", "EPOCH", "EPHEMERIS_TYPE"}


def from_records(records: list[Record]) -> Iterator[ElementSet]:
    """The sets in a file of JSON or CSV."""
    for count, (line, record) in enumerate(records, 1):
        if "TCA" in record:
            raise ValueError("The file holds conjunctions. Read it with read_conjunctions.")
        yield _element_set(count, (Field(line, key, record[key]) for key in _USED & record.keys()), flat=True)


def from_fields(fields: list[Field], last_line: int) -> Iterator[ElementSet]:
    """The sets in a file of text or XML. ``last_line`` is the line of text that has no line end, if any."""
    messages: list[list[Field]] = []
    for field in fields:
        if field.key == "CCSDS_OMM_VERS":
            messages.append([])
        elif messages and field.key in _USED:
            messages[-1].append(field)
            if field.line == last_line and not field.unit:
                raise ValueError(
                    f"The file stops in {field.where}, which may be cut short. If not, end that line."
                )
    for count, message in enumerate(messages, 1):
        yield _element_set(count, message, flat=False)


def _element_set(count: int, fields: Iterable[Field], flat: bool) -> ElementSet:
    message = Section("the message")
    for field in fields:
        message.fields.setdefault(field.key, []).append(field)
    try:
        for key, allowed in _CONVENTIONS.items():
            if (not flat or key in message.fields) and (
                field := message.need(key)
            ).value.upper() not in allowed:
                raise ValueError(
                    f"{field.where} is {field.value!r:.30}. Only {allowed[0]} is supported in an OMM."
                )
        epoch = message.need("EPOCH")
        found = ElementSet(
            message.text("OBJECT_NAME"),
            message.text("NORAD_CAT_ID").lstrip("0") or message.text("OBJECT_ID"),
            parse_utc(epoch.value, epoch.where),
            *[message.need(key).number(unit) for key, unit in _UNITS.items()],
        )
        found.check(message.text("EPHEMERIS_TYPE"))
    except ValueError as error:
        raise ValueError(f"Element set {count}: {error}") from None
    return found
