"""The entry point on Gradescope: grade one upload with the same runner as `relmo grade`, and write results.json."""

import json
from contextlib import suppress
from pathlib import Path
from threading import Event
from typing import Any

from relmo.teach.collect.archives import files_in
from relmo.teach.collect.notebook import NAME, read_notebook
from relmo.teach.collect.owners import for_students
from relmo.teach.grade.runner import Limits, Result, run_for
from relmo.teach.grade.scratch_folder import read_settings

STAFF = "Notes for the staff"  # a test with no score, which students are never shown
_CONTAINER = Path("/sys/fs/cgroup/memory.max"), Path("/sys/fs/cgroup/memory/memory.limit_in_bytes")


def _limits() -> Limits:
    """The defaults of `relmo grade`. But ours must be the first limit that is met, or the container dies unmarked."""
    sizes = [2e9]
    for path in _CONTAINER:
        with suppress(OSError, ValueError):
            sizes.append(0.8 * int(path.read_text()))
    return Limits(cell=30, notebook=300, memory=min(sizes))


def main(folder: str) -> None:
    """Called by the zip's script. A placeholder result is written first, in case grading is killed."""
    root = Path(folder).resolve()
    results = root / "results/results.json"
    results.parent.mkdir(exist_ok=True)
    unfinished = Result(notes=[("crashed", "Grading was stopped before it finished.")])
    results.write_text(json.dumps(_report(root, unfinished), indent=1), "utf-8")
    results.write_text(json.dumps(grade(root), indent=1), "utf-8")


def grade(root: Path) -> dict[str, Any]:
    """Return the contents of results.json. If several notebooks were uploaded, the highest score counts."""
    details, folder = root / "submission_metadata.json", root / "submission"
    users = (json.loads(details.read_bytes()).get("users") if details.exists() else None) or []
    uploaders = [[str(user[key]) for key in ("sid", "email") if user.get(key)] for user in users]
    files = [folder / path for path in files_in(folder)]
    notebooks = [path for path in files if NAME.search(path.name)]
    if not notebooks:
        return _report(root, Result(notes=[("missing", "No notebook (.ipynb file) was handed in.")]))
    results = {path: _run(root / "source", path, files, uploaders) for path in notebooks}
    best = max(
        results, key=lambda path: [sum(m[0] for m in results[path].marks.values()), len(results[path].marks)]
    )
    if len(notebooks) > 1:
        text = f"There are {len(notebooks)} notebooks, and the best counts: {best.relative_to(folder)}."
        results[best].notes.append(("duplicate", text))
    return _report(root, results[best])


def _run(source: Path, path: Path, files: list[Path], users: list[list[str]]) -> Result:
    settings = read_settings(source)
    notebook = read_notebook(path, settings["course"], settings["problems"])
    if notebook.code is None:
        return Result(notes=notebook.notes)
    near = [file for file in files if file != path and file.is_relative_to(path.parent)]
    beside = {file.relative_to(path.parent).as_posix(): file for file in near}
    result = run_for(
        source, notebook.code, users, notebook.issued_to, _limits(), Event(), beside, notebook.saved
    )
    return Result(result.marks, result.notes + notebook.notes)


def _lines(notes: list[tuple[str, str]]) -> str:
    return "".join(f"{status}: {text}\n" for status, text in notes)


def _report(root: Path, result: Result) -> dict[str, Any]:
    settings, tests = read_settings(root / "source"), []
    for name in settings["problems"]:
        score, message = result.marks.get(name, (0, "Not graded."))
        tests.append(
            {
                "name": name,
                "score": score,
                "max_score": settings["points"].get(name, 1),
                "status": "passed" if message.startswith("Correct.") else "failed",
                "output": message,
                "visibility": "after_published",
            }
        )
    shown = for_students(result.notes)
    if staff := [note for note in result.notes if note not in shown]:
        tests.append({"name": STAFF, "output": _lines(staff), "visibility": "hidden"})
    return {"tests": tests, "output": _lines(shown), "stdout_visibility": "hidden"}
