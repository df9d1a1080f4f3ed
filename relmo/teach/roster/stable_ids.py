"""Keep each student's id the same when an assignment is set again, and report any id that changes.

A student's given values are derived from their id. So a different id, whether it comes from a new roster or from
a new release reading the same roster, gives them different numbers.
"""

from relmo.course.personal import normalize
from relmo.teach.roster.students import Directory, Student

# The headings that release 0.1 took ids from, best first. These describe that release, and never change.
_CANVAS = ["sisuserid", "sisloginid", "id"]
_KINDS = [
    "id ids sid uid idnumber userid sisuserid sisid orgdefinedid studentid studentids studentnumber studentno "
    "studentidnumber universityid matriculationnumber matrikelnummer matricule matricula",
    "username login loginid sisloginid netid",
    "email emailaddress mail",
]


def former_column(keys: list[str], filled: list[int]) -> int | None:
    """Return the column that release 0.1 would have taken the ids from, or None if it would have refused."""
    canvas = {"student", "id"} <= set(keys) and not {"sisuserid", "sisloginid", "section"}.isdisjoint(keys)
    for kind in _CANVAS if canvas else _KINDS:
        if found := [at for at in filled if at < len(keys) and keys[at] in kind.split()]:
            return found[0] if len(found) == 1 else None
    return None


def continued(
    students: list[Student], former: list[str], earlier: list[Student], chosen: bool
) -> tuple[list[Student], list[str]]:
    """Give the students the ids that they have in the `earlier` assignment. Returns them, and remarks to print.

    `former` is each student's id as release 0.1 read it. `chosen` is true if the instructor passed --id-column,
    in which case a change of column is taken to be deliberate.
    """
    before, now = Directory(earlier), Directory(students)
    # One student's old id may equal another's new id. Prefer the style of id that matches more of the class.
    old_style = sum(bool(before.exactly(text)) for text in former) > sum(
        bool(before.exactly(student.id)) for student in students
    )
    result, kept, moved, reread = [], [], [], []
    for student, old in zip(students, former, strict=True):
        same, as_read = before.exactly(student.id), before.exactly(old)
        by_alias = set().union(before.aliased(student.id), *map(before.nearly, student.aliases))
        # An earlier student whose id is still on the roster is someone else, and cannot be a match.
        found = (
            (as_read if old_style else set())
            or same
            or {
                one
                for one in as_read or before.nearly(student.id) or (set() if chosen else by_alias)
                if not now.exactly(one.id) and now.named(one.name) <= {student, *now.named(student.name)}
            }
        )
        identifier = student.id
        if len(found) == 1 and found != same:
            (one,) = found
            identifier = one.id
            kept.append(f"{one.id!r} for {student.id!r}")
        elif not same:
            alike = by_alias.union(before.named(student.name), *map(before.aliased, student.aliases))
            if gone := sorted(one.id for one in alike | found if not now.exactly(one.id)):
                moved.append(f"{gone[0]!r} is now {student.id!r}")
        if old and normalize(old) not in (normalize(identifier), normalize(student.id)):
            reread.append(f"{student.id!r} as {old!r}")
        aliases = (
            {*student.aliases, student.id} - {identifier} if identifier != student.id else student.aliases
        )
        result.append(Student(identifier, student.name, tuple(sorted(aliases))))

    if len({normalize(student.id) for student in result}) < len(result):
        raise ValueError(
            "two of its students fit one id of the assignment that is already set. "
            "Choose the column of ids with --id-column, or choose another --out."
        )
    remarks = []
    if kept:
        remarks.append(
            f"Kept {_some(kept)}, as in the assignment that is already set, so that nobody's numbers move."
        )
    if moved:
        remarks.append(f"These ids have changed, and so have those students' numbers: {'; '.join(moved)}.")
    stayed = sum(bool(before.exactly(student.id)) for student in result)
    if earlier and not stayed and not moved:
        remarks.append("None of these ids is in the assignment that is already set, so all numbers are new.")
    if reread:
        remarks.append(
            f"Release 0.1 read {_some(reread)}. Another id means other numbers: "
            "the assignments that it set keep their ids, and still grade."
        )
    return result, remarks


def _some(items: list[str]) -> str:
    return items[0] + (f", and {len(items) - 1} more like it" if len(items) > 1 else "")
