"""Read a submitted notebook's code cells, and flag the faults that can be seen without running it."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from relmo.teach.assign.assignment import FORMAT, too_new

NAME = re.compile(r"(?i)\.ipynb(\.txt|\.json)?$")  # a browser may add .txt or .json
Saved = list[tuple[str, list[bool]]]  # a cell's code, and whether each check in its saved output was passed

_ROUTES = r"(?:_?answer\b|answer_text\b|slips\b|solution\(|_definition\b)"
_HOLDER = re.compile(r"(?m)^\s*(\w+) *= *(?:[\w.]+\.)?problem(?:\(.*\)|_\d+) *(?:#.*)?$")


@dataclass(frozen=True)
class Notebook:
    code: list[str] | None  # the code cells; None if there is nothing to run
    issued_to: str = ""
    saved: Saved = field(default_factory=list)
    notes: list[tuple[str, str]] = field(default_factory=list)


def read_notebook(path: Path, course: str, problems: list[str]) -> Notebook:
    try:
        notebook = json.loads(path.read_bytes())
        cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
        code = ["".join(cell["source"]) for cell in cells]
        stamp = notebook.get("metadata", {}).get("relmo")
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        cause = f"{type(error).__name__}: {error}"
        return Notebook(None, notes=[("corrupt", f"The file cannot be read as a notebook ({cause:.120}).")])
    stamp = stamp if isinstance(stamp, dict) else {}  # what `relmo assign` wrote, if it is still there
    issued_to = stamp["student"] if isinstance(stamp.get("student"), str) else ""
    if isinstance(stamp.get("format"), int) and stamp["format"] > FORMAT:
        return Notebook(None, issued_to, notes=[("newer format", f"The notebook {too_new(stamp['format'])}")])
    notes = []
    if stamp and (stamp.get("course"), stamp.get("problems")) != (course, problems):
        notes.append(("wrong assignment", "It was handed out for another course, or for other problems."))
    if peek := _peek("\n".join(code)):
        notes.append(("reads the answer", f"Its code asks the bank for the answer: `{peek}`."))
    saved = [(source, shown) for source, cell in zip(code, cells, strict=True) if any(shown := _shown(cell))]
    return Notebook(code, issued_to, saved, notes)


def _peek(source: str) -> str:
    """Return the first piece of code that reads a problem's answer or solution, or "" if there is none."""
    holders = "".join(rf"|\b{name}" for name in set(_HOLDER.findall(source)))
    found = re.search(rf"(?m)^[^#\n]*(?:problem\w*|\){holders})\.{_ROUTES}", source)
    return found[0].strip()[-60:] if found else ""


def _shown(cell: dict[str, Any]) -> list[bool]:
    """List whether each check in a cell's saved output passed. A damaged output is ignored, so grading goes on."""
    try:
        texts = [one.get("text") or one.get("data", {}).get("text/plain", "") for one in cell["outputs"]]
        text = "\n".join(map("".join, texts))
    except (KeyError, TypeError, AttributeError):
        return []
    return [word == "Correct" for word in re.findall(r"\b(Correct|Not correct)\.", text)]
