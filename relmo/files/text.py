"""Opening a text file as people save it, and naming it in every error."""

import codecs
import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PathLike = str | os.PathLike[str]

LARGEST = 100_000_000  # bytes
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eEdD][+-]?\d+)?", re.ASCII)
_PACKED = {b"PK\x03\x04": "a zip archive or a workbook", b"\x1f\x8b": "compressed by gzip", b"%PDF": "a PDF"}


@contextmanager
def opened(path: PathLike) -> Iterator[str]:
    """A file's text, with Unix line ends. A ValueError raised in the block gains the file's name."""
    if not isinstance(path, str | os.PathLike) or "\n" in str(path):
        raise ValueError(
            f"path must be a file's name, and not its contents or an open file; got {path!r:.60}."
        )
    file = Path(path).expanduser()
    try:
        if file.is_dir():
            raise ValueError("This is a folder. Name one file in it.")
        with file.open("rb") as stream:
            # A pipe has no size to ask for, so the read has a limit too.
            if file.stat().st_size > LARGEST or len(data := stream.read(LARGEST + 1)) > LARGEST:
                raise ValueError(f"The file is over the limit of {LARGEST // 10**6} MB.")
        yield _decoded(data)
    except ValueError as error:
        raise ValueError(f"{file.name or file}: {error}") from None


def _decoded(data: bytes) -> str:
    for start, kind in _PACKED.items():
        if data.startswith(start):
            raise ValueError(f"The file is {kind}. Unpack it, or save it as plain text.")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in data[:2]:  # UTF-16 with no byte order mark
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise ValueError("The file is not text, or is cut short.") from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in text:
        raise ValueError("The file is not text: it holds zero bytes.")
    # Joined files keep their byte order marks, text from a web page has no-break spaces, and DOS ends on Ctrl-Z.
    text = text.replace("\ufeff", "").replace("\xa0", " ").removesuffix("\x1a")
    if not text.strip():
        raise ValueError("The file is empty.")
    return re.sub(r"\r+\n?", "\n", text) if "\r" in text else text


def number(text: str, what: str) -> float:
    """A finite number. Unlike `float`, this refuses "nan" and "1_0", and takes "1D3" and a typeset minus."""
    if _NUMBER.fullmatch(text := text.strip().replace("−", "-")):
        value = float(text.lower().replace("d", "e"))
        if math.isfinite(value):
            return value
    raise ValueError(f"{what} must be a number; got {text!r:.40}.")
