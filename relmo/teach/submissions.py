"""Reading a folder of submitted notebooks, and working out whose each one is."""

import ast
import json
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from relmo.course.personal import normalize
from relmo.teach.archives import unpacked as unpacked
from relmo.teach.assignment import FORMAT, Assignment, too_new
from relmo.teach.roster import Student, letters

Note = tuple[str, str]  # a word or two for the status column, and a sentence

_CANVAS = re.compile(r"(?P<name>[^_]*)_(?:late_)?(?P<user>\d+)_\d+_", re.IGNORECASE)
_MOODLE = re.compile(r"(?P<name>.+?)_\d+_assignsubmission_")
_STUDENT = re.compile(r"""^student\s*=\s*("(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')""", re.MULTILINE)
_PEEK = re.compile(r"^[^#\n]*(?:problem\w*|\))\.(answer\b|answer_text\b|solution\()", re.MULTILINE)


@dataclass
class Submission:
    """One row of the grade sheet. A student who handed in nothing has one too."""

    student: Student | None
    file: str = ""
    code: list[str] | None = None  # the code cells; None if there is nothing to run
    notes: list[Note] = field(default_factory=list)
    beside: dict[str, Path] = field(default_factory=dict)
    trusted: bool = False


def collect(assignment: Assignment, folder: Path) -> list[Submission]:
    """At least one row for each student, in the roster's order, then the notebooks that are nobody's."""
    if not folder.is_dir():
        raise ValueError(f"{folder} is not a folder. Give the folder of notebooks; unpack a zip first.")
    paths = [path.relative_to(folder) for path in sorted(folder.rglob("*")) if path.is_file()]
    paths = [path for path in paths if not any(part.startswith((".", "__MACOSX")) for part in path.parts)]
    # A browser may add .txt or .json to a notebook's name.
    notebooks = [path for path in paths if re.search(r"\.ipynb(\.txt|\.json)?$", path.name, re.IGNORECASE)]
    if not notebooks:
        raise ValueError(
            f"{folder} holds no notebooks (.ipynb files). If they are in a zip, unpack it first."
        )

    directory = _Directory(assignment)
    found, strays = defaultdict(list), defaultdict(list)
    for path in notebooks:
        submission = _read(assignment, directory, folder, path)
        found[submission.student].append(submission)
    for path in sorted(set(paths) - set(notebooks)):
        strays[directory.owner(path, [])].append(path.as_posix())

    rows = []
    for student in assignment.students:
        own = found[student]
        if not own:
            others = f", only {', '.join(strays[student])}" if strays[student] else ""
            rows.append(Submission(student, notes=[("missing", f"No notebook was found{others}.")]))
        for submission in own if len(own) > 1 else []:
            submission.notes.append(("duplicate", f"This student has {len(own)} notebooks, each with a row."))
        rows += own
    return rows + found[None]


def _read(assignment: Assignment, directory: "_Directory", folder: Path, path: Path) -> Submission:
    try:
        code, stamp = _open(folder / path)
        notes = []
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        cause = f"{type(error).__name__}: {error}"
        code, stamp, notes = None, {}, [("corrupt", f"The file cannot be read as a notebook ({cause:.120}).")]
    source = "\n".join(code or [])
    claims = [text for text in [stamp.get("student"), *_declared(source)] if isinstance(text, str)]
    student = directory.owner(path, claims)

    if student is None:
        says = (
            f"It carries the id {claims[0]!r}, which is not on the roster" if claims else "It carries no id"
        )
        notes.append(("unknown student", f"{says}. To grade it, name the file after a student's id."))
        code = None
    else:
        named = [other.id for other in directory.by_handout(path, claims)]
        others = sorted({text for text in claims + named if normalize(text) != normalize(student.id)})
        if others:
            carried = " and ".join(map(repr, others))
            notes.append(
                ("another id", f"It carries {carried}, and is graded with the numbers of {student.id!r}.")
            )
    if isinstance(stamp.get("format"), int) and stamp["format"] > FORMAT:
        notes.append(("newer format", f"The notebook {too_new(stamp['format'])}"))
        code = None
    elif stamp and (stamp.get("course"), stamp.get("problems")) != (assignment.course, assignment.problems):
        notes.append(("wrong assignment", "It was handed out for another course, or for other problems."))
    if peek := _PEEK.search(source):
        notes.append(
            ("reads the answer", f"Its code asks the bank for the answer: `{peek[0].strip()[-60:]}`.")
        )
    return Submission(student, path.as_posix(), code, notes)


def _open(path: Path) -> tuple[list[str], dict[str, Any]]:
    """A notebook's code cells, and what `relmo assign` stamped on it if that has survived."""
    notebook = json.loads(path.read_bytes())
    code = ["".join(cell["source"]) for cell in notebook["cells"] if cell["cell_type"] == "code"]
    stamp = notebook.get("metadata", {}).get("relmo")
    return code, stamp if isinstance(stamp, dict) else {}


def _declared(source: str) -> list[str]:
    try:
        return [ast.literal_eval(literal) for literal in _STUDENT.findall(source)]
    except (SyntaxError, ValueError):
        return []


def _holds(text: str, word: str) -> bool:
    """Whether `word` is in `text`, and not as part of a longer word or number."""
    return word in text and bool(re.search(rf"(?<![^\W_]){re.escape(word)}(?![^\W_])", text))


class _Directory:
    """The roster, looked up in each of the ways that a file can point to a student."""

    def __init__(self, assignment: Assignment) -> None:
        self.ids = {normalize(student.id): student for student in assignment.students}
        self.stems = {normalize(assignment.stem(student)): student for student in assignment.students}
        self.aliases, self.names = defaultdict(set), defaultdict(set)
        for student in assignment.students:
            for alias in (student.id, *student.aliases):
                self.aliases[normalize(alias)].add(student)
            words = student.name.replace(",", " ").split()
            for turn in range(len(words)):  # family name first or last
                self.names[letters("".join(words[turn:] + words[:turn]))].add(student)

    def owner(self, path: Path, claims: list[str]) -> Student | None:
        """The student that the best evidence points to. What a platform wrote beats what a student can edit."""
        claimed = [self.ids[key] for key in map(normalize, claims) if key in self.ids]
        places = [
            normalize(part) for part in (*path.parts[:-1], re.sub(r"(?i)\.ipynb.*|\.\w+$", "", path.name))
        ]
        evidence = [
            self.by_uploader(path),
            {self.ids[place] for place in places if place in self.ids},
            self.by_handout(path, claims),
            set(claimed[:1]),
            set() if claims else {one for key, one in self.ids.items() if _holds(places[-1], key)},
        ]
        for students in evidence:
            if len(students) > 1:  # namesakes, say
                students = students.intersection(claimed)
            if len(students) == 1:
                return next(iter(students))
        return None

    def by_uploader(self, path: Path) -> set[Student]:
        for part in path.parts:
            if moodle := _MOODLE.match(part):
                return self.names[letters(moodle["name"])]
            if canvas := _CANVAS.match(part):
                # Canvas's own number could by chance be someone's id, so a name on the roster comes first.
                named, numbered = self.names[letters(canvas["name"])], self.aliases[canvas["user"]]
                return (named & numbered) or named or numbered
        return set()

    def by_handout(self, path: Path, claims: list[str]) -> set[Student]:
        """Whose hand-out this is named after. "hw1-7-1" may be a second upload of "hw1-7", or of the id 7-1."""
        name = normalize(path.name)
        found = [self.stems[stem] for stem in sorted(filter(lambda s: _holds(name, s), self.stems), key=len)]
        claimed = [student for student in found if normalize(student.id) in map(normalize, claims)]
        return set((claimed or found)[-1:])
