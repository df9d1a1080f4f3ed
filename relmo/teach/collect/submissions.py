"""Turn a folder of submitted files into one `Submission` for each row of the grade sheet."""

import ast
import re
import shutil
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from relmo.teach.assign.assignment import Assignment
from relmo.teach.collect.archives import files_in, is_zip
from relmo.teach.collect.evidence import own_work, reads_the_bank
from relmo.teach.collect.notebook import NAME, Saved, read_notebook
from relmo.teach.collect.owners import Note, Owners
from relmo.teach.collect.uploads import Upload, Uploads, prefixes
from relmo.teach.roster.students import Directory, Student

_STUDENT = re.compile(
    r"""^student *= *(?:("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')|([\w.@-]+)\s*(?:[#;].*)?$)""", re.MULTILINE
)


@dataclass
class Submission:
    """One row of the grade sheet, before grading. A student who handed in nothing has one too."""

    student: Student | None
    file: str = ""
    code: list[str] | None = None  # the code cells; None if there is nothing to run
    notes: list[Note] = field(default_factory=list)
    beside: dict[str, Path] = field(default_factory=dict)  # supporting files, by their path from it
    trusted: bool = False  # whether its owner is known only from a file name or the id inside
    saved: Saved = field(default_factory=list)
    upload: Upload | None = None
    work: str = ""  # the student's own code, for comparing with classmates'
    written: dict[str, str] = field(default_factory=dict)  # the answers to written questions
    earlier: bool = False  # whether a later attempt is known


def collect(assignment: Assignment, folder: Path) -> list[Submission]:
    """Return at least one row for each student, in the roster's order, and then the notebooks with no known owner."""
    if not folder.is_dir():
        raise ValueError(f"{folder} is not a folder. Give the folder of notebooks.")
    paths = files_in(folder)
    notebooks = [path for path in paths if NAME.search(path.name)]
    if not notebooks:
        zips = [path.as_posix() for path in paths if is_zip(path)]
        advice = f" If they are in {zips[0]}, unpack it first." if zips else ""
        raise ValueError(f"{folder.name or folder} holds no notebooks (.ipynb files).{advice}")

    owners = Owners(assignment)
    download = Uploads(folder, notebooks, owners.directory, [assignment.name, assignment.course])
    uploads = {path: download.of(path) for path in paths}
    read = {path: _read(assignment, owners, folder, path, uploads[path]) for path in notebooks}
    whose = {
        path: (read[path] if path in read else owners.identify(path, upload, [])).student
        for path, upload in uploads.items()
    }
    _add_files(folder, read, uploads, whose)
    for row in read.values():
        modules = [
            path for path in row.beside.values() if path.suffix == ".py" and path.stat().st_size < 200_000
        ]
        if peek := reads_the_bank(
            [path.read_text("utf-8", "replace") for path in modules[:20]], assignment.problems
        ):
            row.notes.append(
                ("reads the answer", f"A file beside it asks the bank for the answer: `{peek}`.")
            )

    found: defaultdict[Student | None, list[Path]] = defaultdict(list)
    strays, groups = found.copy(), {}
    for path, upload in uploads.items():
        (found if path in read else strays)[whose[path]].append(path)
        if path in read and upload and len(upload.members) > 1:
            groups.update(dict.fromkeys(set().union(*upload.members), path))
    rows = []
    for student in assignment.students:
        if found[student]:
            rows += _attempts([(read[path], uploads[path]) for path in found[student]])
        elif student in groups:
            says = f"Their group handed in {groups[student].as_posix()}, which is on another member's row."
            rows.append(Submission(student, notes=[("group", says)]))
        else:
            others = f", only {', '.join(map(Path.as_posix, strays[student]))}" if strays[student] else ""
            rows.append(Submission(student, notes=[("missing", f"No notebook was found{others}.")]))
    return rows + [read[path] for path in found[None]]


def _attempts(own: list[tuple[Submission, Upload | None]]) -> list[Submission]:
    """Flag a student's notebooks if there are several, and sort them by time where the system gives it."""
    if len(own) == 1:
        return [own[0][0]]
    timed = sorted(((up and up.when, row) for row, up in own), key=lambda pair: pair[0] or datetime.min)
    ordered = all(when for when, _ in timed) and timed[-2][0] != timed[-1][0]
    for when, row in timed:
        which = "the latest" if when == timed[-1][0] else "an earlier one"
        row.earlier = bool(ordered and when != timed[-1][0])
        attempt = f" This is {which}, of {when:%Y-%m-%d %H:%M}." if ordered else ""
        row.notes.append(("duplicate", f"This student has {len(own)} notebooks, each with a row.{attempt}"))
    return [row for _, row in timed]


def _add_files(
    folder: Path,
    read: dict[Path, Submission],
    uploads: dict[Path, Upload | None],
    whose: dict[Path, Student | None],
) -> None:
    """Attach each notebook's supporting files, such as a module that it imports.

    They are the rest of its upload, or else the files in its folder if that holds no other student's notebook.
    """
    holders, contents = defaultdict(set), defaultdict(list)
    for path in read:
        for place in path.parents:
            holders[place].add(whose[path])
    for path, upload in uploads.items():
        inner = upload.inner if upload else path
        if upload and (inner.name in ("", upload.form.receipt[0]) or ".." in inner.parts):
            continue
        for place in inner.parents if upload else path.parents[:-1] or path.parents:
            contents[upload and upload.key, place].append((inner.relative_to(place).as_posix(), path))
    for path, row in read.items():
        upload = uploads[path]
        if upload:
            files = contents[upload.key, upload.inner.parent]
        elif holders[path.parent] == {row.student}:
            files = [pair for pair in contents[None, path.parent] if whose[pair[1]] in (None, row.student)]
        else:
            continue
        row.beside = {name: folder / other for name, other in files if other != path}
        for name, other in list(row.beside.items()) if upload and upload.form.renumbers else []:
            row.beside.setdefault(re.sub(r"-\d{1,2}(?=\.\w+$)", "", name), other)


def _read(
    assignment: Assignment, owners: Owners, folder: Path, path: Path, upload: Upload | None
) -> Submission:
    notebook = read_notebook(folder / path, assignment.course, assignment.problems, assignment.written)
    claims = [notebook.issued_to] if notebook.issued_to else []
    typed = _declared("\n".join(notebook.code or []), owners.directory)
    owner = owners.identify(path, upload, claims + typed, shared=not claims)
    code = notebook.code if owner.student else None
    notes = owner.notes + notebook.notes
    return Submission(
        owner.student,
        path.as_posix(),
        code,
        notes,
        {},
        owner.trusted,
        notebook.saved,
        upload,
        own_work(code or []),
        notebook.written,
    )


def _declared(source: str, directory: Directory) -> list[str]:
    """List the values that the code assigns to `student`, including an id that was typed without quotes."""
    found = []
    for literal, word in _STUDENT.findall(source):
        if literal:
            with suppress(SyntaxError, ValueError), warnings.catch_warnings(action="ignore"):
                found.append(ast.literal_eval(literal))
        elif word.isdecimal() or directory.exactly(word):
            found.append(word)
        elif word in ("None", "..."):
            found.append("")
    return found


@contextmanager
def alone(path: Path, directory: Directory) -> Iterator[Path]:
    """Yield a folder with one notebook, as it lay in its download: with its upload's name, and its other files."""
    if not path.is_file():
        raise ValueError(f"{path} does not exist.")
    home = path.resolve().parent
    own = any(not prefix.form.chosen for prefix in prefixes(home.name)) or bool(directory.exactly(home.name))
    start = next((path.name[: prefix.end] for prefix in prefixes(path.name)), "")
    others = files_in(home) if own else [Path(other.name) for other in home.iterdir() if other.is_file()]
    only = sum(".ipynb" in other.name for other in others) == 1
    with tempfile.TemporaryDirectory(prefix="relmo-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch, home.name if own else "")
        for other in others:
            theirs = own or (
                other.name.startswith(start.removesuffix("_")) if start else only and other.suffix == ".py"
            )
            if other.name == path.name == str(other) or (theirs and ".ipynb" not in other.name):
                (folder / other).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(home / other, folder / other)
        for manifest in (prefix.form.manifest for prefix in prefixes(home.name) if prefix.form.manifest):
            with suppress(OSError):
                shutil.copyfile(home.parent / manifest, Path(scratch, manifest))
        yield Path(scratch)
