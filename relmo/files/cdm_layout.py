"""Finding the conjunction data messages in a file, and the header and two objects in each.

The standard spells a message as text or XML. Space-Track also gives it as one flat record of JSON or CSV, in which an
object's keys start with SAT1_ or SAT2_, and a unit has a key of its own. All four become the same list of fields.
"""

import re
from itertools import pairwise

from relmo._checks import warn
from relmo.files.ccsds import Field, Section, kind_of, read_fields
from relmo.files.records import read_records

_VERSION = "CCSDS_CDM_VERS"


class Message:
    """One message's fields, sorted into sections."""

    def __init__(self, fields: list[Field]) -> None:
        self.header = section = Section("the header")
        self.comments = [field for field in fields if field.key == "COMMENT"]
        objects: dict[str, Section] = {}
        for field in fields:
            if field.key == "OBJECT":
                name = field.value.upper().replace(" ", "")
                if name not in ("OBJECT1", "OBJECT2") or name in objects:
                    raise ValueError(
                        f"{field.where} is {field.value!r:.30}, but a message has one OBJECT1 and one OBJECT2."
                    )
                objects[name] = section = Section(name)
            section.fields.setdefault(field.key, []).append(field)
        if (version := self.header.text(_VERSION)) and not re.fullmatch(r"[12](\.\d+)?", version):
            raise ValueError(
                f"{self.header.need(_VERSION).where} is {version!r:.30}. Versions 1 and 2 are supported."
            )
        for name in "OBJECT1", "OBJECT2":
            if name not in objects:
                raise ValueError(f"The field OBJECT = {name} is missing. The message may be cut short.")
        self.first, self.second = objects["OBJECT1"], objects["OBJECT2"]


def split_messages(text: str) -> list[list[Field]]:
    """The fields of each message in a file. There is at least one message."""
    if (records := read_records(text, "SAT1_X|SAT_1_ID")) is not None:
        return [_from_record(line, record) for line, record in records]
    fields = read_fields(text)
    if (kind := kind_of(fields)) != "CDM" and not any(field.key == "TCA" for field in fields):
        found = f"is an {kind}" if kind in ("OEM", "OMM") else f"has neither {_VERSION} nor TCA"
        raise ValueError(
            f"The file {found}, so it is no conjunction data message. "
            "read_ephemerides reads an OEM, an OMM or two-line sets."
        )
    messages: list[list[Field]] = [[]]
    for field in fields:
        if field.key.startswith("CCSDS_") and field.key.endswith("_VERS"):
            messages.append([])
        messages[-1].append(field)
    # What stands before the first version line, such as an e-mail's header, is no message unless it has a TCA.
    messages = [m for m in messages if any(field.key in (_VERSION, "TCA") for field in m)]
    if not text.lstrip().startswith("<"):
        for message in messages:
            _check_whole(message, last_line=text.count("\n") + 1)
    return messages


def _check_whole(fields: list[Field], last_line: int) -> None:
    """Refuse text that is wrapped or cut short where it would still read, but as other numbers. XML cannot be."""
    for before, field in pairwise(fields):
        if (
            not field.key
            and before.key not in ("", "COMMENT")
            and re.match(r"[\d.\[]|[eE]?[+-]?\d", field.value)
        ):
            raise ValueError(
                f"Line {field.line} has no key. It may be the end of {before.where}, broken in two."
            )
    last = fields[-1]
    earlier = {field.key: field for field in fields[:-1]}
    lost_unit = last.line == last_line and not last.unit and earlier.get(last.key, last).unit
    if lost_unit or (last.key == "CN_N" and "CRDOT_R" in earlier):
        raise ValueError(
            f"The message seems to be cut short at {last.where}, since the other object has more."
        )


def _from_record(line: int, record: dict[str, str]) -> list[Field]:
    if "SAT_1_ID" in record:
        raise ValueError(
            "This is Space-Track's public summary of conjunctions (cdm_public), which has no states or covariances. "
            "A probability needs the full message, which the spacecraft's operator receives."
        )
    if "SAT1_X" not in record:
        raise ValueError(
            "The record has no SAT1_X, so it is not Space-Track's form of a conjunction data message. "
            "Use the message's text (KVN) or XML. For an OMM, use read_ephemerides."
        )
    # Older records keep the milliseconds apart. With fewer than three digits, "23" may be 0.023 s or 0.23 s.
    if re.search(r":\d\d$", record.get("TCA", "")) and (fraction := record.get("TCA_FRACTION", "")).strip(
        "0"
    ):
        if len(fraction) >= 3:
            record["TCA"] += "." + fraction
        else:
            warn(
                f"TCA_FRACTION = {fraction} is ambiguous, so it is left out. The time may be up to 1 s early."
            )
    parts = {"": [], "SAT1_": [Field(line, "OBJECT", "OBJECT1")], "SAT2_": [Field(line, "OBJECT", "OBJECT2")]}
    for full, value in record.items():
        prefix = full[:5] if full[:5] in parts else ""
        key = full.removeprefix(prefix)
        if key != "OBJECT":
            key = "COMMENT" if key.startswith("COMMENT") else key.replace("REFERENCE_FRAME", "REF_FRAME")
            parts[prefix].append(Field(line, key, value, record.get(f"{full}_UNIT", "")))
    return [field for part in parts.values() for field in part]
