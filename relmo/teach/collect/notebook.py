"""Read a submitted notebook's code cells, and flag the faults that can be seen without running it."""

import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from relmo.teach.assign.assignment import FORMAT, too_new
from relmo.teach.assign.handout import UNANSWERED
from relmo.teach.collect.evidence import matches_a_solution, reads_the_bank

NAME = re.compile(r"(?i)\.ipynb(\.txt|\.json)?$")  # a browser may add .txt or .json
Saved = list[tuple[str, list[bool]]]  # a cell's code, and whether each check in its saved output was passed

LARGEST = 100_000_000  # bytes. Parsing a larger file could take the memory that the other notebooks need.
_MOST_CODE = 2_000_000  # characters
_HEADING = re.compile(r"\s*## Problem \d+")


@dataclass(frozen=True)
class Notebook:
    code: list[str] | None  # the code cells; None if there is nothing to run
    issued_to: str = ""
    saved: Saved = field(default_factory=list)
    notes: list[tuple[str, str]] = field(default_factory=list)
    written: dict[str, str] = field(default_factory=dict)  # the answers to written questions


def read_notebook(
    path: Path, course: str, problems: list[str], written: dict[str, str] | None = None
) -> Notebook:
    try:
        if path.stat().st_size > LARGEST:
            raise MemoryError
        notebook = json.loads(path.read_bytes())
        cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
        code = ["".join(cell["source"]) for cell in cells]
        stamp = notebook.get("metadata", {}).get("relmo")
        answers = _written(notebook["cells"], len(problems), written or {})
        if sum(map(len, code)) > _MOST_CODE:
            raise MemoryError
    except MemoryError:
        limits = f"The limits are {LARGEST // 10**6} MB, and {_MOST_CODE // 10**6} MB of code"
        return Notebook(
            None, notes=[("too large", f"The file is too large to read. {limits}. Clear its outputs.")]
        )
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
    if peek := reads_the_bank(code, problems):
        notes.append(("reads the answer", f"Its code asks the bank for the answer: `{peek}`."))
    if match := matches_a_solution(code, problems):
        notes.append(("published solution", match))
    saved = [(source, shown) for source, cell in zip(code, cells, strict=True) if any(shown := _shown(cell))]
    return Notebook(code, issued_to, saved, notes, answers)


def _written(cells: list[Any], before: int, questions: dict[str, str]) -> dict[str, str]:
    """The answer to each written question: all that stands between its heading and the next, less the question."""
    answers, texts = {}, ["".join(cell["source"]) for cell in cells] if questions else []
    for number, (id, question) in enumerate(questions.items(), start=before + 1):
        start = next(
            (k for k, text in enumerate(texts) if re.match(rf"\s*## Problem {number}\b", text)), None
        )
        if start is None:
            answers[id] = "[The question's heading is not in the notebook. Open it to look for the answer.]"
            continue
        end = next((k for k in range(start + 1, len(texts)) if _HEADING.match(texts[k])), len(texts))
        parts = [texts[start].strip().partition("\n")[2].replace(question, ""), *texts[start + 1 : end]]
        answers[id] = "\n\n".join(filter(None, (part.replace(UNANSWERED, "").strip() for part in parts)))[
            :20_000
        ]
        if any(cell.get("attachments") or cell.get("outputs") for cell in cells[start:end]):
            answers[id] += "\n\n[There are pictures or outputs too. Open the notebook to see them.]"
    return answers


def _shown(cell: dict[str, Any]) -> list[bool]:
    """List whether each check in a cell's saved output passed. A damaged output is ignored, so grading goes on."""
    try:
        texts = [one.get("text") or one.get("data", {}).get("text/plain", "") for one in cell["outputs"]]
        text = "\n".join(map("".join, texts))
    except (KeyError, TypeError, AttributeError):
        return []
    return [word == "Correct" for word in re.findall(r"\b(Correct|Not correct)\.", text)]
