"""Unpack a download of submissions. It may be a folder or a zip, and may have more zips inside it."""

import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

_DEPTH = 3  # levels of nesting: a zip of downloads, a download, and a student's own zip
_LARGEST = 2**30  # the most bytes that one inner zip may unpack to
_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError, UnicodeError)


def files_in(folder: Path) -> list[Path]:
    """List the files under a folder, relative to it, skipping hidden ones such as Jupyter's checkpoints."""
    paths = [path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file()]
    return [path for path in paths if not any(part.startswith((".", "__MACOSX")) for part in path.parts)]


def is_zip(path: Path) -> bool:
    return path.suffix.lower() == ".zip"


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """Yield a folder with the contents of `path`, in which each inner zip has become a folder of the same name.

    An inner zip that cannot be read is left as a file, so it affects no other student. `path` is never changed.
    """
    if not path.exists():
        raise ValueError(f"{path} does not exist. Give the folder or the zip that holds the notebooks.")
    if path.is_dir() and not any(map(is_zip, files_in(path))):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="relmo-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch) / path.resolve().name
        if path.is_dir():
            for file in files_in(path):
                (folder / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(path / file, folder / file)
        else:
            try:
                _extract(path, folder, None)
            except _FAULTS as error:
                if not is_zip(path):
                    raise ValueError(
                        f"{path} is not a folder or a zip. Give the one that holds the notebooks."
                    ) from None
                cause = "it has a password" if "password" in str(error) else error
                raise ValueError(f"Cannot unpack {path}: {cause}. Download it again, or unpack it.") from None
        _open_zips(folder, _DEPTH)
        yield folder


def _open_zips(folder: Path, depth: int) -> None:
    for path in [folder / file for file in files_in(folder) if depth and is_zip(file)]:
        opened = path.with_name(".opened")
        try:
            _extract(path, opened, _LARGEST)
        except (*_FAULTS, OSError):
            shutil.rmtree(opened, ignore_errors=True)
        else:
            path.unlink()
            _open_zips(opened.rename(path), depth - 1)


def _extract(path: Path, folder: Path, largest: int | None) -> None:
    with zipfile.ZipFile(path) as archive:
        if largest and sum(entry.file_size for entry in archive.infolist()) > largest:
            raise RuntimeError("it is too large")
        folder.mkdir()
        for entry in archive.infolist():
            name = _name(entry).replace("\\", "/")
            parts = [_safe(part) for part in name.split("/") if part.strip(". ")]
            if parts and not name.endswith("/"):
                target = folder.joinpath(*parts)
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(entry) as source, _unused(target).open("wb") as file:
                    shutil.copyfileobj(source, file)


def _name(entry: zipfile.ZipInfo) -> str:
    """Decode a zip entry's name. If it is not flagged as UTF-8, try UTF-8 and then the DOS and Windows code pages."""
    if entry.flag_bits & 0x800:
        return entry.filename
    data = entry.filename.encode("cp437", "replace")
    with suppress(UnicodeError):
        return data.decode()
    readings = [data.decode(encoding, "replace") for encoding in ("cp850", "cp1252")]
    return max(readings, key=lambda text: sum("À" <= mark <= "ÿ" for mark in text))


def _safe(part: str) -> str:
    """Make one part of a path legal on every system. A long one is shortened in the middle."""
    part = re.sub(r'[<>:"|?*\x00-\x1f]', "_", part).rstrip(". ")
    data = part.encode(errors="replace")
    return part if len(data) <= 240 else (data[:200] + data[-40:]).decode(errors="ignore")


def _unused(path: Path) -> Path:
    """Number a file's name if it is taken. A zip can hold the same name twice, and both files must be kept."""
    names = (path.with_stem(f"{path.stem} ({n})") if n > 1 else path for n in count(1))
    return next(name for name in names if not name.exists())
