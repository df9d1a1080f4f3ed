"""Decide which student a notebook belongs to.

The best evidence is the uploader that the course system recorded. Next come the names of the file and its
folders, and last the id inside the notebook. Where the evidence conflicts, a note says so.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from relmo.course.personal import normalize
from relmo.teach.assign.assignment import Assignment
from relmo.teach.collect.uploads import Upload
from relmo.teach.roster.students import Directory, Student, listed

Note = tuple[str, str]  # a word or two for the status column, and a sentence

EARLIER = "From the earlier sheet: "
_SUSPICIONS = {"another id", "reads the answer", "unverified", "published solution", "alike", "tried options"}
_FOLDER = "the name of its folder"
_SETTLE = "put it at the top of the folder, with the student's id as its whole name"


def for_students(notes: list[Note]) -> list[Note]:
    """The notes less any suspicion, which only the staff may read."""
    return [(kind, text) for kind, text in notes if kind not in _SUSPICIONS and not text.startswith(EARLIER)]


@dataclass(frozen=True)
class Ownership:
    """The student whom a file belongs to, or None if that is unknown, with notes for the grade sheet."""

    student: Student | None
    notes: list[Note]
    trusted: bool = False  # whether it rests only on a file name or an id that the student could have typed


def _spans(text: str) -> list[str]:
    """List every run of consecutive words in a text, longest first."""
    words = list(re.finditer(r"[^\W_]+", text))
    runs = [
        text[first.start() : last.end()] for at, first in enumerate(words) for last in words[at : at + 16]
    ]
    return sorted(runs, key=len, reverse=True)


def _telling(identifier: str) -> bool:
    """Whether an id is long enough to count as evidence. A short one, such as 2, is in many file names by chance."""
    return len(identifier) > 2


class Owners:
    def __init__(self, assignment: Assignment) -> None:
        self.directory = Directory(assignment.students)
        self.stems = {normalize(assignment.stem(student)): student for student in assignment.students}
        self.assignment = assignment
        self.titles = {
            normalize(text) for title in (assignment.name, assignment.course) for text in _spans(title)
        }

    def identify(
        self, path: Path, upload: Upload | None, claims: list[str], shared: bool = False
    ) -> Ownership:
        """Decide whose file this is.

        `claims` are the student ids found inside it, which may be blank. `shared` is true for a copy of the
        notebook that the whole class was given.
        """
        find = self.directory
        typed = [text for text in claims if text.strip()]
        claimed = [find.account(text) for text in typed]
        inside = set().union(*claimed)
        path = upload.inner if upload else path
        name = re.sub(r"(?i)\.ipynb.*|\.\w+$", "", path.name)
        places = [re.sub(r"(?i)\.zip$", "", part) for part in path.parts[:-1]]
        spans = _spans(name)

        # "hw1-7-1" may be a second upload of "hw1-7", or the hand-out of the id 7-1. And "hw1-2" may be a
        # second upload of the class's notebook.
        stems = [self.stems[text] for text in map(normalize, [*spans, *places]) if text in self.stems]
        stems = [one for one in stems if _telling(one.id) or not (shared and (typed or upload))]
        handout = set(([one for one in stems if one in inside] or stems)[:1])
        mentions = {
            text: find.exactly(text) | find.exactly(f"#{text}") | find.named(text)
            for text in map(normalize, spans)
            if _telling(text) and text not in self.titles
        }
        evidence = [
            *((_FOLDER, self._called(place)) for place in places),
            ("the file's name", self._called(name)),
            ("the file's name", handout),
            ("the file's name", set().union(*mentions.values())),
            *(("the id inside it", students) for students in claimed[:1]),
        ]
        fitting = set().union(*upload.members) if upload else set()
        student, ground = _first(evidence, inside, fitting) or _first(evidence, inside, None) or (None, "")
        notes = []

        if upload and len(upload.members) > 1 and fitting:
            student = student if student in fitting else min(fitting, key=lambda one: one.id)
            graded = f"It is graded once, with the numbers of {student.id!r}."
            notes.append(("group", f"{upload.system} says that {upload.who} handed it in together. {graded}"))
        elif upload and len(fitting) == 1:
            (student,) = fitting
        elif upload:
            doubt = _doubt(upload, fitting)
            if student is None:
                return Ownership(None, [("unknown student", f"{doubt} {_nobody(typed)}")])
            notes.append(("unverified", f"{doubt} It is taken for that of {student.id!r}, from {ground}."))
        elif student is None:
            chance = set() if typed else set().union(*map(find.exactly, spans))
            if len(chance) != 1:
                return Ownership(None, [("unknown student", _nobody(typed))])
            (student,) = chance
            notes.append(("unverified", f"It carries no id. Only its name suggests {student.id!r}."))

        elif ground != _FOLDER and (rivals := self._rivals(student, mentions)):
            notes.append(
                (
                    "unverified",
                    f"It is taken for that of {student.id!r}, but its name also has {listed(rivals)}.",
                )
            )

        trusted = not notes and not (upload and upload.proof)
        others = sorted(
            {
                text
                for text in [*typed, *(one.id for one in handout)]
                if normalize(text) != normalize(student.id)
            }
        )
        numbers = f"is graded with the numbers of {student.id!r}."
        if others:
            mistyped = shared and not any(map(find.exactly, others))
            carried = " and ".join(map(repr, others))
            notes.append(
                ("mistyped id" if mistyped else "another id", f"It carries {carried}, and {numbers}")
            )
        elif claims and not typed:
            notes.append(("no id", f"No id was typed into it, and it {numbers}"))
        return Ownership(student, notes, trusted)

    def _called(self, text: str) -> set[Student]:
        """Find the students whose id, login or name is the whole of a file's or a folder's name."""
        find = self.directory
        if not _telling(text) or normalize(text) in self.titles:
            return find.exactly(text)
        return find.account(text) or find.named(text)

    def _rivals(self, student: Student, mentions: dict[str, set[Student]]) -> set[Student]:
        """Find other students that a file's name mentions, ignoring words within this student's own name or id."""
        own = [text for text, students in mentions.items() if student in students]
        spans = {span for text in [*own, normalize(self.assignment.stem(student))] for span in _spans(text)}
        others = [text for text in mentions if spans.isdisjoint([text, re.sub(r"-\d$", "", text)])]
        return set().union(*(mentions[text] for text in others))


def _first(
    evidence: list[tuple[str, set[Student]]], inside: set[Student], among: set[Student] | None
) -> tuple[Student, str] | None:
    """Return the student that the strongest unambiguous evidence points to, and a description of that evidence."""
    for ground, students in evidence:
        students = students if among is None else students & among
        if len(students) > 1:  # for example, two students with the same name
            students = students & inside
        if len(students) == 1:
            return next(iter(students)), ground
    return None


def _doubt(upload: Upload, fitting: set[Student]) -> str:
    if fitting:
        return f"{upload.system} names the uploader {upload.who!r}, which fits {listed(fitting)}."
    if upload.who.strip():
        return (
            f"{upload.system} names the uploader {upload.who!r}, whom the roster does not list in that way."
        )
    if upload.form.manifest:
        return f"{upload.system}'s {upload.form.manifest} is missing or damaged, or names no uploader for it."
    return f"{upload.system} hides who uploaded it."


def _nobody(typed: list[str]) -> str:
    says = f"It carries the id {typed[0]!r}, which is not on the roster" if typed else "It carries no id"
    return f"{says}. To grade it, {_SETTLE}."
