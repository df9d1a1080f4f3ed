"""The grades of one assignment, kept from one command to the next, with the instructor's edits to grades.csv."""

import json
import re
from collections import defaultdict
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from relmo.teach.assign.assignment import FORMAT, Assignment, too_new
from relmo.teach.collect.evidence import alike_pairs
from relmo.teach.collect.owners import EARLIER
from relmo.teach.export.rows import Policy, Row, cells_of, days, mark_of
from relmo.teach.export.totals import number, read_table, whose
from relmo.teach.roster.course_systems import letters
from relmo.teach.roster.students import Directory, listed

GRADES, RECORD = "grades.csv", "record.json"
# The columns in which a change is no edit.
_FIXED = ("student", "name", "possible", "status", "notes", "file")
_FEEDBACK = re.compile(r"(?m)^Problem \d+ \((.+?)\): ([\d.e+-]+) of .*\n((?:.+\n?)*)")


@dataclass
class Sheet:
    assignment: Assignment
    rows: list[Row] = field(default_factory=list)
    policy: Policy = field(default_factory=Policy)
    remarks: list[str] = field(default_factory=list)  # to print

    @classmethod
    def open(cls, assignment: Assignment, grades: Path) -> "Sheet":
        """The grades in this file's folder, with the file's edits. It is empty if nothing has been graded."""
        sheet, record = cls(assignment), grades.with_name(RECORD)
        if record.is_file():
            sheet._load(record)
        if grades.is_file():
            try:
                sheet._take_edits(grades, recorded=record.is_file())
            except ValueError as error:
                raise ValueError(f"Cannot read the grades {grades}: {error}") from None
        return sheet

    def _load(self, path: Path) -> None:
        try:
            record = json.loads(path.read_bytes())
            if not (newer := record["format"] > FORMAT):
                self.policy, self.rows = Policy(**record["policy"]), [Row(**row) for row in record["rows"]]
                for row in self.rows:
                    row.notes = [(kind, text) for kind, text in row.notes]
                    row.marks = {  # the points may have been changed since
                        name: (score * self.assignment.worth(name) / (record["points"][name] or 1), message)
                        for name, (score, message) in row.marks.items()
                    }
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise ValueError(
                f"{path} is damaged ({error}). Restore it from the folder `earlier`, or delete it."
            ) from None
        if newer:
            raise ValueError(f"{path} {too_new(record['format'])}")

    def record(self) -> str:
        points = {name: self.assignment.worth(name) for name in self.assignment.problems}
        rows = [asdict(row) for row in self.rows]
        for row in rows:
            row["marks"] = {name: mark for name, mark in row["marks"].items() if name in points}
        return json.dumps({"format": FORMAT, "points": points, "policy": asdict(self.policy), "rows": rows})

    def kept(self) -> list[Row]:
        """The rows that are in the sheet."""
        return [row for row in self.rows if not (row.deleted or (row.earlier and self.policy.latest))]

    def cells(self, row: Row) -> dict[str, str]:
        name = next((one.name for one in self.assignment.students if one.id == row.student), "")
        return cells_of(row, name, self.assignment, self.policy)

    def _take_edits(self, path: Path, recorded: bool) -> None:
        """Compare each cell with what was last written there. A sheet from before there were records gets one."""
        known = [*self.cells(Row("")), *(name for row in self.rows for name in row.shown)]
        headings, directory = {letters(name): name for name in known}, Directory(self.assignment.students)
        unseen = [row for row in self.rows if row.shown]
        for at, typed in read_table(path):
            cells = {headings.get(letters(key), key): _unquoted(text) for key, text in typed.items()}
            fitting = whose(directory, cells["student"], cells.get("name", ""))
            by_file = {row.student for row in unseen if row.file and row.file == cells.get("file")}
            ids = {one.id for one in fitting} if len(fitting) == 1 else by_file
            if len(ids) != 1 and any(row.student == cells["student"] != "" for row in unseen):
                ids = {cells["student"]}  # someone who has since left the roster
            if len(ids) != 1 and len(fitting) > 1:
                raise ValueError(
                    f"row {at}, {cells['student']!r}, could be {listed(fitting)}. Correct its id."
                )
            if len(ids) != 1 and (recorded or not cells.get("file")):
                self.remarks.append(
                    f"Row {at} of the grades, {cells['student']!r}, is no student's, and is left out."
                )
                continue
            id = min(ids, default="")
            theirs = [row for row in unseen if row.student == id]
            found = [row for row in theirs if row.file == cells.get("file")] or theirs
            if found:
                unseen = [other for other in unseen if other is not found[0]]
            else:
                found = [
                    Row(id, cells.get("file", "")) if recorded else self._released_row(id, cells, path.parent)
                ]
                self.rows += found
            self._edit(found[0], cells, at)
        for row in unseen:
            row.deleted, row.shown = True, {}

    def _edit(self, row: Row, cells: dict[str, str], at: int) -> None:
        numeric = (*self.assignment.questions, "total", "penalty")
        changed = [
            key
            for key, text in cells.items()
            if key not in _FIXED and not _same(text, row.shown.get(key, ""), key in numeric)
        ]
        for key in changed:
            if not (text := cells[key]) and key == "total" and not row.edits.get(key):
                row.edits[key] = ""  # emptying the grader's own total holds the mark back
            elif not text:
                row.edits.pop(key, None)  # an emptied cell goes back to the grader's value
            elif key in numeric and number(text) is None:
                raise ValueError(f"the {key} in row {at}, {text!r}, is not a number.")
            elif key in ("late", "extension") and days(text) is None:
                raise ValueError(f"the {key} in row {at}, {text!r}, should be yes, no or a number of days.")
            else:
                row.edits[key] = text
        # A total that is only the sum of its row must go on following it. One typed earlier gives way to new marks.
        if "total" in row.edits and (row.edits["total"] or "total" not in changed):
            rest = replace(row, edits={key: text for key, text in row.edits.items() if key != "total"})
            added = mark_of(rest, self.assignment, self.policy).total
            overtaken = "total" not in changed and not set(changed).isdisjoint(numeric)
            if added is not None and (overtaken or _same(row.edits["total"], f"{added:g}", True)):
                del row.edits["total"]

    def _released_row(self, id: str, cells: dict[str, str], folder: Path) -> Row:
        """A row of an earlier release. Its page of feedback has the grader's own marks, so edits can still be told."""
        marks = {
            name: (score, "")
            for name in self.assignment.problems
            if (score := number(cells.get(name, ""))) is not None
        }
        stems = [self.assignment.stem(one) for one in self.assignment.students if one.id == id]
        pages = [
            page
            for stem in stems
            for page in (folder / "feedback").glob(f"{stem}*.txt")
            if page.stem.partition(" (")[0] == stem
        ]
        for text in (page.read_text("utf-8", "replace") for page in pages):
            if cells.get("file") in text.splitlines()[:3]:
                marks = {
                    name: (float(score), words.strip()) for name, score, words in _FEEDBACK.findall(text)
                } or marks
        # Its notes were joined into one text, which may hold a suspicion, so students are not shown it again.
        kinds = [kind for kind in cells.get("status", "").split("; ") if kind not in ("", "ok")]
        notes = [(cells["status"], f"{EARLIER}{cells.get('notes', '')}")] if kinds else []
        row = Row(id, cells.get("file", ""), marks, notes, late="_LATE_" in cells.get("file", ""))
        row.shown = self.cells(row)
        return row

    def merge(self, graded: list[Row], whole_class: bool) -> None:
        """Put newly graded rows in place of those students' old ones, and keep everybody else's."""
        old, new = defaultdict[str, list[Row]](list), defaultdict[str, list[Row]](list)
        for rows, by_student in (self.rows, old), (graded, new):
            for row in rows:
                by_student[row.student].append(row)
        self.rows = []
        for id in dict.fromkeys([*(one.id for one in self.assignment.students), *old, *new]):
            if not id:
                files = {row.file for row in graded}
                self.rows += [row for row in old[id] if not whole_class and row.file not in files] + new[id]
            elif old[id] and not any(row.file for row in new[id]):
                self.rows += old[id]
                if whole_class and any(row.file for row in old[id]):
                    self.remarks.append(
                        f"{id} has no notebook in this download, and keeps the row from before."
                    )
            else:
                self.rows += [self._carry(row, old[id], whole_class) for row in new[id]]
        self._compare()

    def _carry(self, row: Row, before: list[Row], whole_class: bool) -> Row:
        """Give a new row the edits of the one that it replaces."""
        same = [old for old in before if Path(old.file).name == Path(row.file).name]
        if not before:
            return row
        old = same[0] if same else max(reversed(before), key=lambda old: (not old.deleted, bool(old.edits)))
        row.edits, row.deleted = dict(old.edits), whole_class and bool(same) and old.deleted
        # A file that was saved by hand has lost the system's name.
        if not (whole_class or row.late or row.uploaded):
            row.late, row.uploaded = old.late, old.uploaded
        scores = [{name: score for name, (score, _) in each.marks.items()} for each in (old, row)]
        for name, text in row.edits.items():
            moved = scores[0] != scores[1] if name == "total" else scores[0].get(name) != scores[1].get(name)
            if moved or old.written.get(name) != row.written.get(name):
                self.remarks.append(
                    f"{row.student}: your {text or 'blank'} for {name} stands, but the work under it has changed."
                )
        return row

    def _compare(self) -> None:
        """Flag both of each pair of students whose code is alike."""
        rows = [row for row in self.rows if row.student and row.work]
        others: defaultdict[int, dict[str, float]] = defaultdict(dict)
        for pair, share in alike_pairs([row.work for row in rows]).items():
            for one, other in pair, pair[::-1]:
                if rows[one].student != rows[other].student:
                    others[one][rows[other].student] = share
        for at, row in enumerate(rows):
            row.notes = [note for note in row.notes if note[0] != "alike"]
            if others[at]:
                whom = ", ".join(f"{id} ({share:.0%})" for id, share in others[at].items())
                text = f"Most of its own code is also in the notebook of {whom}. That does not show who wrote it."
                row.notes.append(("alike", text))


def _unquoted(text: str) -> str:
    """Take off the apostrophe that stops a spreadsheet from running a cell."""
    return re.sub(r"^'(?=\s*[=+@-])", "", text)


def _same(one: str, other: str, numeric: bool) -> bool:
    """Whether two cells agree, allowing for how a spreadsheet rewrites numbers and spaces."""
    a, b = number(one), number(other)
    if numeric and a is not None and b is not None:
        return abs(a - b) <= 1e-5 * max(1, abs(b))
    return one.split() == other.split()
