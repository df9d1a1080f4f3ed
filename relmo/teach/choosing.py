"""What an instructor asks to set: which problems, for how many points, and whether their own ones work."""

import ast
import math
import sys
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager
from importlib.util import decode_source
from pathlib import Path

from relmo.course import own, problem
from relmo.course.definition import BANK
from relmo.course.personal import normalize
from relmo.teach.assignment import Assignment
from relmo.teach.guessing import guessing
from relmo.teach.output import progress

_INSTALLED = {"relmo", "numpy", "scipy", "sympy", "matplotlib", *sys.stdlib_module_names}


@contextmanager
def _elsewhere() -> Iterator[None]:
    """An empty folder, as in grading, so that a problem which reads a file beside it fails now."""
    with tempfile.TemporaryDirectory() as empty, chdir(empty):
        yield


def choose(arguments: Sequence[str]) -> tuple[list[str], str, list[str]]:
    """From ids and at most one Python file: the problems in order, that file's text, and remarks."""
    files = [word for word in arguments if word.lower().endswith(".py")]
    if len(files) > 1:
        raise ValueError(f"Put your own problems in one file; got {' and '.join(files)}.")
    source, defined, remarks = "", [], []
    if files:
        source = _read(Path(files[0]))
        try:
            with _elsewhere():
                defined = list(own.load(source))
        except ValueError as error:
            raise ValueError(f"{files[0]}, {error}") from None
        if foreign := sorted(_imports(source) - _INSTALLED):
            remarks.append(
                f"{files[0]} imports {', '.join(foreign)}, which relmo does not install. Your students will need "
                "to, and Gradescope will lack it."
            )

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


def _read(path: Path) -> str:
    data = path.read_bytes()
    try:
        if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
            return data.decode("utf-16").replace("\r\n", "\n")
        return decode_source(data)
    except (SyntaxError, UnicodeError):
        raise ValueError(f"{path} is not in UTF-8. Save it again with that encoding.") from None


def _imports(source: str) -> set[str]:
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names.append(node.module or "")
    return {name.partition(".")[0] for name in names}


def read_points(text: str, problems: list[str]) -> dict[str, float]:
    """From "2,3,1", one for each problem in order, or from "curtis-7.7=2,my-problem=3"."""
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


def rehearse(assignment: Assignment) -> list[str]:
    """Solve the instructor's own problems for every student. Raises if any fails, and returns remarks."""
    failures: dict[str, list[str]] = defaultdict(list)
    doubts: dict[str, list[str]] = defaultdict(list)
    names = [name for name in assignment.problems if name not in BANK]
    with _elsewhere(), guessing(False):
        for student in progress(assignment.students if names else [], "Solving"):
            for name in names:
                task = assignment.task(name, student)
                given = ", ".join(f"{key} = {value:g}" for key, value in task.given.items())
                who = f"{student.id} ({given})" if given else student.id
                try:
                    with warnings.catch_warnings(record=True, action="always") as caught:
                        # Solved twice over, since the grader's answer must be the student's.
                        verdict, _ = task.check(assignment.task(name, student).answer), task.statement
                        accepted = [text for text, slip in task.slips.items() if task.check(slip)]
                except (Exception, SystemExit) as error:
                    failures[f"{name}: {own.describe(error)}"].append(who)
                    continue
                if not verdict:
                    failures[f"{name}: the solver's own answer is refused. {verdict.message}"].append(who)
                for text in accepted:
                    doubts[f"{name}: this slip is so near the answer that it passes: {text}"].append(who)
                for kind, message in {w.category.__name__: w.message for w in caught}.items():
                    doubts[f"{name}: solving it gives a {kind}."].append(f"{who}: {message}")
    if failures:
        raise ValueError("\n".join(["Nothing was written, because a problem fails.", *_listed(failures)]))
    count = len(assignment.students)
    return [f"Solved {', '.join(names)} for all {count} students.", *_listed(doubts)] if names else []


def _listed(found: dict[str, list[str]]) -> Iterator[str]:
    for what, students in list(found.items())[:10]:
        rest = [who.partition(" (")[0] for who in students[3:]]
        yield f"{what}\n  For {'; '.join(students[:3])}" + (f"; and for {', '.join(rest)}" if rest else "")
    if len(found) > 10:
        rest = [who.partition(" (")[0] for students in list(found.values())[10:] for who in students]
        yield f"There is more, for {', '.join(dict.fromkeys(rest))}."
