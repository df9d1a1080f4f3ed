"""Flat records of JSON or CSV, in which CelesTrak and Space-Track also give the CCSDS messages."""

import csv
import io
import json
import re

Record = tuple[int, dict[str, str]]  # its line, or 0 in JSON, and its values under keys in capitals


def read_records(text: str, headings: str) -> list[Record] | None:
    """The records of JSON, or of a CSV with a column that matches the pattern ``headings``. None for other text."""
    if re.match(r"\s*(\{|\[\s*[{\]])", text):
        records = _from_json(text)
    elif text.lstrip().startswith("<") or not (
        found := re.search(
            rf"""(?im)^(?=[^\n=,;\t]*([,;\t]))(?:[^\n=]*?\1)?[" ]*(?:{headings})[" ]*(?:\1|$)""",
            text[:20_000],
        )
    ):
        return None
    else:
        records = _from_csv(text, found.start(), found[1])
    if not records:
        raise ValueError("The file lists no messages. The query that made it may have found none.")
    return records


def _from_json(text: str) -> list[Record]:
    try:
        found = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise ValueError(f"The JSON is damaged or cut short on line {error.lineno}: {error.msg}.") from None
    except RecursionError:
        raise ValueError("The JSON is nested too deeply to be a message.") from None
    records = found if isinstance(found, list) else [found]
    if not all(isinstance(record, dict) for record in records):
        raise ValueError("The JSON is not a list of records.")
    return [
        (
            0,
            {
                key.strip().upper(): "" if value is None else str(value).strip()
                for key, value in record.items()
            },
        )
        for record in records
    ]


def _from_csv(text: str, start: int, delimiter: str) -> list[Record]:
    """Each row's line and record. The headings are at ``start``."""
    rows, skipped = (
        csv.reader(io.StringIO(text[start:]), delimiter=delimiter, strict=True),
        text.count("\n", 0, start),
    )
    records = []
    try:
        header = next(rows)
        keys = [key.strip().upper() for key in header]
        for row in rows:
            if not "".join(row).strip() or row == header:
                continue
            if len(row) < len(keys) or "".join(row[len(keys) :]).strip():
                raise csv.Error(f"it has {len(row)} values for {len(keys)} headings")
            records.append((rows.line_num + skipped, dict(zip(keys, map(str.strip, row), strict=False))))
    except csv.Error as error:
        raise ValueError(
            f"The CSV is damaged or cut short on line {rows.line_num + skipped}: {error}."
        ) from None
    return records
