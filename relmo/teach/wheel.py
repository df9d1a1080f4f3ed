"""Repack the installed relmo as a wheel, so that students can install it with no copy of the project.

The build backend cannot make this wheel. It needs pyproject.toml and the README, and `relmo assign` usually runs
from an installed package, which has neither. Giving it a made-up project, or calling `wheel pack`, would still
mean writing the metadata here, and would add a dependency to save only the few lines that write RECORD.

This module stays at this address because a released copy of the book's front page imports `NAME` from it.
"""

import base64
import hashlib
import zipfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

import relmo

NAME = f"relmo-{relmo.__version__}-py3-none-any.whl"
_INFO = f"relmo-{relmo.__version__}.dist-info"


def package_files() -> Iterator[tuple[str, bytes]]:
    """Yield each file of the installed package: its name in an archive, and its content."""
    package = Path(relmo.__file__).parent
    for file in sorted(package.rglob("*")):
        inner = file.relative_to(package)
        if file.is_file() and not any(part.startswith((".", "__pycache__")) for part in inner.parts):
            yield f"relmo/{inner.as_posix()}", file.read_bytes()


def write_wheel(folder: Path) -> Path:
    try:
        installed = metadata.metadata("relmo")
    except metadata.PackageNotFoundError:
        raise ValueError('relmo is not installed. In a clone, run: pip install ".[teach]"') from None
    fields = ["Metadata-Version: 2.1", "Name: relmo", f"Version: {relmo.__version__}"]
    for field in "Summary", "Requires-Python", "Provides-Extra", "Requires-Dist":
        fields += [f"{field}: {value}" for value in installed.get_all(field) or []]
    files = dict(package_files()) | {
        f"{_INFO}/METADATA": "\n".join([*fields, ""]).encode(),
        f"{_INFO}/WHEEL": b"Wheel-Version: 1.0\nGenerator: relmo\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        f"{_INFO}/entry_points.txt": b"[console_scripts]\nrelmo = relmo.teach.cli:main\n",
    }
    record = [f"{name},sha256={_digest(content)},{len(content)}" for name, content in files.items()]
    files[f"{_INFO}/RECORD"] = "\n".join([*record, f"{_INFO}/RECORD,,", ""]).encode()
    with zipfile.ZipFile(folder / NAME, "w") as archive:
        for name, content in files.items():
            entry = zipfile.ZipInfo(name)  # undated, so that the same release makes the same bytes
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return folder / NAME


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
