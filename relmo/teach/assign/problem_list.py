"""Parse the arguments of `relmo assign` that say which problems to set, and how many points each is worth."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

from relmo.course import problem
from relmo.course.definition import BANK
from relmo.course.personal import normalize
from relmo.teach.assign.own_problems import read_own_problems, read_text
from relmo.teach.roster.course_systems import letters

_COLUMNS = (
    "student",
    "name",
    "total",
    "possible",
    "status",
    "notes",
    "file",
    "late",
    "extension",
    "penalty",
    "comment",
)


def read_written(arguments: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    """Take out the text files, each of which is a written question. Returns the other arguments, and the questions."""
    rest, written = [], dict[str, str]()
    for word in arguments:
        if not word.lower().endswith((".md", ".txt")):
            rest.append(word)
            continue
        id, text = re.sub(r"[\s,=]+", "-", normalize(Path(word).stem)), read_text(Path(word)).strip()
        if not text:
            raise ValueError(f"{word} is empty. It should hold the text of a written question.")
        if letters(id) in map(letters, ("", *BANK, *written, *_COLUMNS)):
            raise ValueError(
                f"A written question is named after its file, and {id!r} is taken. Rename {word}."
            )
        written[id] = text
    return rest, written


def read_problems(arguments: Sequence[str]) -> tuple[list[str], str, list[str]]:
    """Parse problem ids and at most one Python file of the instructor's own problems.

    Returns the ids in order, the text of that file, and remarks to print.
    """
    files = [word for word in arguments if word.lower().endswith(".py")]
    if len(files) > 1:
        raise ValueError(f"Put your own problems in one file; got {' and '.join(files)}.")
    source, defined, remarks = read_own_problems(files[0]) if files else ("", [], [])

    listed = [[] if word in files else word.replace(",", " ").split() for word in arguments]
    groups = [[problem(name).id for name in group] for group in listed]
    if named := {name for group in groups for name in group}.intersection(defined):
        if left := [name for name in defined if name not in named]:
            remarks.append(
                f"You named some of the problems in {files[0]}, so these are not set: {', '.join(left)}."
            )
    elif files:
        groups[list(arguments).index(files[0])] = defined
    names = [name for group in groups for name in group]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise ValueError(f"List each problem once; got {', '.join(repeated)} more than once.")
    if absent := [name for name in names if name not in BANK and name not in defined]:
        raise ValueError(
            f"{absent[0]!r} is not one of the book's problems. Name the file that defines it too."
        )
    if not names:
        raise ValueError("Name at least one problem. `relmo problems` lists them.")
    for name in names:
        if successor := problem(name).superseded_by:
            remarks.append(
                f"For some students' numbers a wrong method passes {name}. In a new set, use {successor}."
            )
    return names, source, remarks


def read_points(text: str, problems: list[str]) -> dict[str, float]:
    """Parse --points: either "2,3,1", with one number for each problem, or "curtis-7.7=2,my-problem=3"."""
    entries = [entry.rpartition("=") for entry in text.replace(",", " ").split()]
    names = [normalize(name) for name, _, _ in entries]
    if entries and not any(names):
        if len(entries) != len(problems):
            raise ValueError(
                f"--points has {len(entries)} numbers, for {len(problems)} problems: {', '.join(problems)}. "
                "Give one for each, with a point for decimals, or give ID=POINTS for those not worth 1."
            )
        names = problems
    points: dict[str, float] = {}
    for name, (_, _, value) in zip(names, entries, strict=True):
        if name not in problems or name in points:
            raise ValueError(
                f"--points must name each problem at most once, as ID=POINTS, out of {', '.join(problems)}; "
                f"got {text!r}. Write decimals with a point."
            )
        try:
            points[name] = float(value)
        except ValueError:
            points[name] = math.nan
        if not 0 <= points[name] <= 10_000:
            raise ValueError(f"The points for {name} must be a number from 0 to 10,000; got {value!r}.")
    return points
