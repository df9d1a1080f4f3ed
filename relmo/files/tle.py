"""Reading two-line element sets (TLEs), with or without a name line.

The columns are those of Vallado, Crawford, Hujsak and Kelso, "Revisiting Spacetrack Report #3", AIAA 2006-6753, known
to us through the `sgp4` package. That package's fast reader checks nothing, so the lines are checked and read here.
"""

import calendar
import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from relmo.files.element_sets import ElementSet

_NUMBER, _ANGLE, _POWER = r"([\dA-HJ-NP-Z ][\d ]{3}\d)", r"([\d ]{3}\.[\d ]{4})", r"[ +-][\d ]{5}[ +-]\d"
_LAYOUTS = (
    re.compile(
        rf"1 {_NUMBER}. .{{8}} ([\d ]\d)([\d ]{{3}}\.[\d ]{{8}}) .{{10}} .{{8}} "
        rf"({_POWER}| {{8}}) ([\d ]) [\d ]{{4}}\d?",
        re.A,
    ),
    re.compile(
        rf"2 {_NUMBER} {_ANGLE} {_ANGLE} ([\d ]{{7}}) {_ANGLE} {_ANGLE} ([\d ]{{2}}\.[\d ]{{7}}\d)[\d ]{{5}}\d?",
        re.A,
    ),
)
_LOOKS_LIKE = re.compile(r"[12]\s+[A-Z]?\d{1,9}[A-Z]?\s.{20}")
_ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # as the first of five digits, A is 10; I and O are not used
_WORTH = bytes(code - 48 if 48 <= code <= 57 else code == 45 for code in range(256))  # a minus sign counts 1


def has_tles(text: str) -> bool:
    return any(_LOOKS_LIKE.match(line.strip()) for line in text.split("\n"))


def read_tles(text: str) -> Iterator[ElementSet]:
    """Every set. Blank lines and those that start with # are skipped, and any other line names the next set."""
    lines = (
        (n, line) for n, line in enumerate(map(str.strip, text.split("\n")), 1) if line and line[0] != "#"
    )
    name, named_at = "", 0
    for n, line in lines:
        if not _LOOKS_LIKE.match(line):
            name, named_at = line.removeprefix("0 ").strip(), n
            continue
        if line[0] == "2":
            raise ValueError(f"Line {n} is the second line of a set, but the first is missing or damaged.")
        first = _columns(n, line, 0)
        m, line = next(lines, (n + 1, ""))
        if not line.startswith("2"):
            raise ValueError(f"Line {n} starts a set, but its second line does not follow on line {m}.")
        second = _columns(m, line, 1)
        try:
            yield _element_set(name, first, second)
        except ValueError as error:
            raise ValueError(f"Lines {n} and {m}: {error}") from None
        name, named_at = "", 0
    if named_at:
        raise ValueError(f"No set follows line {named_at}, {name!r:.40}. The file may be cut short.")


def _columns(n: int, line: str, which: int) -> tuple[str, ...]:
    if not (match := _LAYOUTS[which].fullmatch(line)):
        cause = "a value is damaged or out of its columns"
        if len(line) != 69:
            cause = f"it has {len(line)} characters, and not 69. Copying from a web page can drop spaces"
        raise ValueError(f"Line {n} is not line {which + 1} of a two-line set: {cause}.")
    if len(line) == 69 and (total := sum(line[:68].encode().translate(_WORTH)) % 10) != int(line[68]):
        raise ValueError(
            f"Line {n} ends in the checksum {line[68]}, but its digits give {total}. It has been altered."
        )
    return match.groups()


def _catalogue_number(text: str) -> str:
    return str(_ALPHA_5.index(text[0]) + 10) + text[1:] if text[0].isalpha() else str(int(text))


def _element_set(name: str, first: tuple[str, ...], second: tuple[str, ...]) -> ElementSet:
    number, short_year, day, drag, kind = first
    again, inclination, node, eccentricity, pericentre, anomaly, motion = second
    if (identifier := _catalogue_number(number)) != _catalogue_number(again):
        raise ValueError(f"They are of different objects, {number.strip()} and {again.strip()}.")
    year = 1957 + (int(short_year) - 57) % 100
    if not 0 <= float(day) < 367 + calendar.isleap(year):  # a set made at the new year may run a day over
        raise ValueError(f"The epoch is day {day.strip()} of {year}, which has no such day.")
    found = ElementSet(
        *(name, identifier, datetime(year, 1, 1, tzinfo=UTC) + timedelta(float(day) - 1), float(motion)),
        float("." + eccentricity.replace(" ", "0")),
        *(float(inclination), float(node), float(pericentre), float(anomaly)),
        float(f"{drag[0]}.{drag[1:6].replace(' ', '0')}e{drag[6:].strip() or 0}"),
    )
    found.check(kind.strip())
    return found
