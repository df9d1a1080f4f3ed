"""Read a CSV, TSV or xlsx file into rows of text, detecting its encoding and its separator."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Row = tuple[int, list[str]]  # the number that a spreadsheet shows beside the row, and its cells

_MARKS = [  # byte-order marks. UTF-32 is tried first, because its mark begins with that of UTF-16.
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
]
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))


@dataclass(frozen=True)
class Table:
    """One way to parse a file: a sheet of a workbook, or text split at one separator. Blank rows are dropped."""

    rows: list[Row]
    sheet: str = ""
    encoding: str = ""
    separator: str = ""
    # Cells of a workbook, by the row's number and the column's index:
    unsaved: set[tuple[int, int]] = field(default_factory=set)  # formulas with no saved value
    former: dict[tuple[int, int], str] = field(default_factory=dict)  # what release 0.1 read, if it differs


def cell_at(cells: list[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def readings(path: Path) -> list[Table]:
    """Return a table for each sheet of a workbook, or for each possible separator of a text file.

    The file's type is detected from its content, and its extension is ignored.
    """
    data = path.read_bytes()
    if data.startswith(b"PK\x03\x04"):
        return _sheets(data)
    if data.startswith((b"\xd0\xcf\x11\xe0", b"%PDF")):
        raise ValueError("it is a PDF, an old .xls or a workbook with a password. Save it as .xlsx or CSV.")
    text, encoding = _decode(data)
    declared = re.match(r'"?sep=(.)"?[^\r\n]*', text)  # a first line that Excel understands
    if declared:
        text = text[declared.end() :]
    separators = [declared[1]] if declared else [mark for mark in "\t;,|" if mark in text] or [","]
    tables, faults = [], []
    for separator in separators:
        try:
            tables.append(Table(_split(text, separator), encoding=encoding, separator=separator))
        except ValueError as fault:
            faults.append(fault)
    if not tables:
        raise faults[0]
    return tables


def _decode(data: bytes) -> tuple[str, str]:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "")
    if not encoding and data.rstrip(b"\0").count(0) > len(data) / 4:
        encoding = "UTF-16-BE" if data[0::2].count(0) > data[1::2].count(0) else "UTF-16-LE"
    if not encoding:
        # Any bytes decode as Windows-1252, so rule out what no Western name holds: an accent as UTF-8
        # writes it, or four accented letters in a row.
        western = not re.search(rb"[\xc2\xc3][\x80-\xbf]|[\x80-\x9f\xa1-\xff]{4}", data)
        encoding = "Windows-1252" if western and "\ufffd" in data.decode(errors="replace") else "UTF-8"
    advice = 'Save it as "CSV UTF-8" or .xlsx.'
    try:
        text = data.decode(encoding).rstrip("\0").translate(_INVISIBLE)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {line} is not text in UTF-8, UTF-16 or Windows-1252. {advice}") from None
    if control := re.search(r"[\x00-\x08\x0e-\x1f]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise ValueError(f"line {line} holds the control character {control[0]!r}. {advice}")
    return text, encoding


def _split(text: str, separator: str) -> list[Row]:
    text = re.sub(r"\r*\n|\r", "\n", text)
    text = re.sub(rf'" +(?={re.escape(separator)}|$)', '"', text, flags=re.MULTILINE)
    lines: list[list[str]] = []
    try:
        lines.extend(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        raise ValueError(f"row {len(lines) + 1} has a quotation mark that is not paired.") from None
    return _tidy(lines)


def _sheets(data: bytes) -> list[Table]:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(data), data_only=True)
            formulas = openpyxl.load_workbook(io.BytesIO(data))
    except Exception:  # a damaged file raises whatever its zip or XML parser does
        raise ValueError("it is damaged, or not an .xlsx workbook. Save it again as .xlsx or CSV.") from None
    return [
        _sheet(sheet, formulas[sheet.title]) for sheet in book.worksheets if sheet.sheet_state == "visible"
    ]


def _sheet(sheet: Any, formulas: Any) -> Table:
    """Read a worksheet's cells as a spreadsheet displays them. A formula with no saved value is read as its text."""
    table, lines = Table([], sheet.title), []
    for number, row in enumerate(sheet.rows, start=1):
        line = []
        for at, cell in enumerate(row):
            value = formulas[cell.coordinate].value if cell.value is None else cell.value
            if cell.value is None and value is not None and cell.data_type == "n":
                table.unsaved.add((number, at))
            elif cell.value is None:  # or a formula whose value is empty text
                value = ""
            if type(value) in (int, float) and value == int(value):
                value, former = _shown(int(value), cell.number_format)
                if former != value:
                    table.former[number, at] = former
            line.append(str(value))
        lines.append(line)
    table.rows.extend(_tidy(lines))
    return table


def _shown(value: int, layout: str) -> tuple[str, str]:
    """Apply a cell's number format to a whole number, so that 7 with the format 000 is "007".

    Returns that text, and the text that release 0.1 read from the same cell.
    """

    def filled(pattern: str, allowed: str) -> str:
        if not re.fullmatch(allowed, pattern) or pattern.count("0") < len(str(value)):
            return str(value)
        digits = iter(str(value).zfill(pattern.count("0")))
        return "".join(next(digits) if mark == "0" else mark for mark in pattern)

    # The first section is for positive numbers. Colours, locales, padding and optional digits show nothing.
    first = re.sub(r'\[[^\]]*\]|[_*].|#(?=#*0)|[\\"]', "", layout.split(";")[0])
    shown = filled(first, r"([A-Za-z]+[- ]?)?0[0 -]*")
    former = filled(re.sub(r'[\\"]', "", layout), r"[A-Za-z]*0[0 -]*")
    return shown.strip(), former.strip()


def _tidy(lines: list[list[str]]) -> list[Row]:
    rows = []
    for number, line in enumerate(lines, start=1):
        cells = [unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip() for cell in line]
        cells = [re.sub(r'^="([^"]*)"$', r"\1", cell) for cell in cells]  # ="007" keeps its zeros in Excel
        cells = [re.sub(r"^(\d+)\.0$", r"\1", cell) for cell in cells]  # a whole number saved as a float
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append((number, cells))
    return rows
