"""Output helpers for every command: all-or-nothing writes, safe file names and CSV cells, and a progress bar."""

import csv
import hashlib
import json
import re
import secrets
import shutil
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """Iterate over the items, with a progress bar if there is a terminal to draw it on."""
    from tqdm import tqdm

    return tqdm(items, desc=label, total=total, unit="", disable=None, leave=False)


def file_stem(text: str) -> str:
    """Make text safe for a file name on any system. If it has to change, a hash is added to keep it unique."""
    if re.fullmatch(r"[A-Za-z0-9]+([._@-][A-Za-z0-9]+)*", text) and len(text) <= 60:
        return text
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    words = "-".join(re.findall(r"[A-Za-z0-9]+", plain))[:40]
    return f"{words}-{hashlib.sha256(text.encode()).hexdigest()[:8]}".lstrip("-")


def write_csv(path: Path, rows: Iterable[Sequence[object]]) -> None:
    """Write a CSV file with a byte-order mark, so that Excel reads it as UTF-8. No cell can act as a formula."""
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        csv.writer(file).writerows([inert(cell) for cell in row] for row in rows)


def inert(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+@-]|[\t\r]", cell) else cell


def _refuse(path: Path) -> ValueError:
    return ValueError(f"{path} already exists. Choose another --out, or add --force to replace it.")


@contextmanager
def _workspace(near: Path) -> Iterator[Path]:
    """Make a hidden temporary folder on the same disk as `near`, so that its files can be renamed into place."""
    home = next(folder for folder in [near, *near.absolute().parents] if folder.exists())
    if not home.is_dir():
        raise ValueError(f"{home} is a file, and a folder is needed there. Choose another --out.")
    work = home / f".relmo-unfinished-{secrets.token_hex(4)}"
    try:
        work.mkdir()
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(home)) from None
    try:
        yield work
    finally:
        shutil.rmtree(work, ignore_errors=True)


@contextmanager
def new_file(path: Path, force: bool) -> Iterator[Path]:
    """Yield a temporary path to write. It is renamed to `path` only if the block finishes."""
    if path.is_dir():
        raise ValueError(f"{path} is a folder. Give --out the name of a file.")
    if path.exists() and not force:
        raise _refuse(path)
    with _workspace(path.parent) as work:
        yield work / "draft"
        path.parent.mkdir(parents=True, exist_ok=True)
        (work / "draft").replace(path)


@contextmanager
def new_folder(path: Path, command: str, chief: str, force: bool) -> Iterator[Path]:
    """Yield a temporary folder to fill. Its files move into `path` only if the block finishes.

    With `force` they replace files of the same name. Any other file there is removed only if an earlier run of
    `command` made it and nobody has changed it since. `chief` names one of the files that will be written, so
    that we can refuse to overwrite it before doing the work.
    """
    record = f".relmo-{command}.json"
    if not force and any((path / name).exists() for name in (record, chief)):
        raise _refuse(path)
    with _workspace(path) as work:
        draft = work / "new"
        draft.mkdir()
        yield draft
        files = sorted(file for file in draft.rglob("*") if file.is_file())
        made = {file.relative_to(draft).as_posix(): _digest(file) for file in files}
        (draft / record).write_text(json.dumps(made, indent=1), "utf-8")
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.rename(path)
            return
        names = [*made, record]
        replaced = [name for name in names if (path / name).exists()]
        for name in replaced:
            if (path / name).is_dir():
                raise ValueError(
                    f"{path / name} is a folder, and a file must go there. Choose another --out."
                )
            if not force:
                raise _refuse(path / name)
        stale = [name for name in _unchanged(path, record) if name not in made]
        moves = [(path / name, work / "old" / name) for name in replaced + stale]
        _move_all(moves + [(draft / name, path / name) for name in names])


def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def _unchanged(folder: Path, record: str) -> list[str]:
    """List the files that an earlier run made in this folder, and whose hashes still match its record."""
    try:
        made = dict(json.loads((folder / record).read_bytes()))
    except (OSError, ValueError, TypeError):
        return []
    inside = [name for name in made if (folder / name).resolve().is_relative_to(folder.resolve())]
    return [name for name in inside if (folder / name).is_file() and _digest(folder / name) == made[name]]


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move or, if one fails or is interrupted, undo them all."""
    begun = []
    try:
        for source, destination in moves:
            destination.parent.mkdir(parents=True, exist_ok=True)
            if source.exists():  # on a case-insensitive disk, an earlier move may have taken it
                begun.append((source, destination))
                source.replace(destination)
    except BaseException:
        for source, destination in reversed(begun):
            if not source.exists():
                destination.replace(source)
        raise
