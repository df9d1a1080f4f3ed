"""The two spellings of a CCSDS message, ``KEY = value`` text (KVN) and XML, read into one list of fields."""

import re
from contextlib import suppress
from typing import NamedTuple
from xml.parsers import expat

from relmo.files.text import number

BLANK = ("", "NAN", "N/A", "NULL")
_KEY = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_COMMENT = re.compile(r"COMMENT\b[\s=]*", re.IGNORECASE)
_UNIT = re.compile(r"(km|m)(2?)(?:/(?:sec|s)(2?))?")


class Field(NamedTuple):
    """One entry of a message.

    ``key`` is in capitals. It is "COMMENT" for a comment, and "" for a line of text with no key, such as
    META_START or a row of numbers. An XML element that holds others gives the key "<" where it opens and ">" where it
    closes, with its name in capitals as the value.
    """

    line: int
    key: str
    value: str
    unit: str = ""

    @property
    def where(self) -> str:
        return f"{self.key} on line {self.line}" if self.line else self.key

    def number(self, standard: str = "", wanted: str = "") -> float:
        """The value in the ``wanted`` unit. It is in the ``standard`` unit unless the file states another."""
        value = number(self.value, self.where)
        given, wanted = self.unit or standard, wanted or standard
        if given == wanted:
            return value
        (size, kind), (wanted_size, wanted_kind) = _measure(given), _measure(wanted)
        if standard and kind != wanted_kind:
            raise ValueError(f"{self.where} is in [{given:.20}], where [{standard}] is expected.")
        return value * (size / wanted_size) if standard else value


class Section:
    """The fields of one part of a message, such as its header. A field that is empty or NaN counts as absent."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.fields: dict[str, list[Field]] = {}

    def get(self, key: str) -> Field | None:
        first, *others = self.fields.get(key) or [Field(0, key, "")]
        for other in others:
            if (other.value, other.unit) != (first.value, first.unit):
                raise ValueError(f"{other.where} repeats {first.where} in {self.name}, with another value.")
        return None if first.value.upper() in BLANK else first

    def text(self, key: str) -> str:
        return field.value if (field := self.get(key)) else ""

    def need(self, key: str) -> Field:
        if field := self.get(key):
            return field
        if key in self.fields:
            field = self.fields[key][0]
            raise ValueError(
                f"{field.where} is {field.value or 'empty'}, but {self.name} needs a value for it."
            )
        raise ValueError(f"{key} is missing from {self.name}.")

    def optional(self, key: str, unit: str = "") -> float | None:
        """A number on which no result depends, or None if it cannot be read."""
        with suppress(ValueError):
            return self.need(key).number(unit)
        return None


def _measure(unit: str) -> tuple[float, object]:
    """A unit's size in metres and seconds, and its dimensions. An unknown unit matches only itself."""
    plain = re.sub(r"[\s*^]", "", unit.lower().replace("²", "2"))
    if not (match := _UNIT.fullmatch(plain)):
        return 1.0, plain
    power = 2 if match[2] else 1
    return (1000.0 if match[1] == "km" else 1.0) ** power, (power, match[3])


def read_fields(text: str) -> list[Field]:
    """Every field of a message, in order. In both spellings, a message opens with a key like CCSDS_OEM_VERS."""
    return _from_xml(text) if text.lstrip().startswith("<") else _from_kvn(text)


def kind_of(fields: list[Field]) -> str:
    """The kind that the first message declares, such as "CDM", "OEM" or "OMM", or "" if there is none."""
    return next((f.key[6:-5] for f in fields if f.key.startswith("CCSDS_") and f.key.endswith("_VERS")), "")


def kvn_field(line: int, text: str) -> Field:
    """One line of text. A unit's closing bracket may be missing, as it is in some real messages."""
    if comment := _COMMENT.match(text):
        return Field(line, "COMMENT", text[comment.end() :])
    key, equals, value = text.partition("=")
    if not equals or not _KEY.fullmatch(key := key.strip()):
        return Field(line, "", text)
    key, value = key.upper(), value.strip()
    if key.endswith("NAME") or "[" not in value:  # a name may have brackets of its own
        return Field(line, key, value)
    value, _, unit = value.partition("[")
    return Field(line, key, value.strip(), unit.removesuffix("]").strip())


def _from_kvn(text: str) -> list[Field]:
    return [kvn_field(n, line) for n, line in enumerate(map(str.strip, text.split("\n")), 1) if line]


def _from_xml(text: str) -> list[Field]:
    fields: list[Field] = []
    pieces: list[str] = []
    leaf: Field | None = None  # the element that opened last, until it closes or proves to hold others
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    parser = expat.ParserCreate("utf-8")  # the text is decoded already, whatever its declaration says

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal leaf
        if leaf:
            fields.append(Field(leaf.line, "<", leaf.key))
        line, name = parser.CurrentLineNumber + skipped, tag.rpartition(":")[2].upper()
        if name in ("CDM", "OEM", "OMM") or attributes.get("id", "").startswith("CCSDS_"):
            fields.append(Field(line, f"CCSDS_{name}_VERS", attributes.get("version", "")))
        leaf = Field(line, name, "", attributes.get("units", "").strip())
        pieces.clear()

    def end(tag: str) -> None:
        nonlocal leaf
        if leaf:
            fields.append(Field(leaf.line, leaf.key, "".join(pieces).strip(), leaf.unit))
        else:
            fields.append(Field(parser.CurrentLineNumber + skipped, ">", tag.rpartition(":")[2].upper()))
        leaf = None

    def refuse(*_: object) -> None:
        # Entities can be declared only there, so none can expand without bound or name another file.
        raise ValueError("The file has a DOCTYPE, which no CCSDS message has. It may be a saved web page.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = pieces.append, refuse
    try:
        parser.Parse(body.encode(), True)
    except expat.ExpatError as error:
        if expat.ErrorString(error.code) == expat.errors.XML_ERROR_JUNK_AFTER_DOC_ELEMENT:
            raise ValueError(
                f"The XML ends before line {error.lineno + skipped}, but the file goes on. If it is several files "
                "joined together, read them one at a time."
            ) from None
        raise ValueError(
            f"The XML is damaged or cut short on line {error.lineno + skipped}: {expat.ErrorString(error.code)}."
        ) from None
    return fields
