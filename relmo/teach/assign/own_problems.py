"""Load an instructor's own file of problems, and test them for every student before anything is handed out."""

import ast
import signal
import sys
import tempfile
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from importlib.util import decode_source
from pathlib import Path

from relmo._time_limit import Clock, TimeLimit
from relmo.course import own
from relmo.course.definition import BANK
from relmo.teach.assign.assignment import Assignment
from relmo.teach.output import progress

_INSTALLED = {"relmo", "numpy", "scipy", "sympy", "matplotlib", *sys.stdlib_module_names}
PATIENCE = 20.0  # s for one problem and one student. Grading allows a cell 30, and a check solves it too.


@contextmanager
def _in_time(what: str) -> Iterator[None]:
    usual = signal.getsignal(signal.SIGINT)
    clock = Clock(PATIENCE, None)
    try:
        yield
    except TimeLimit as error:
        if not clock.expired:  # the instructor pressed Ctrl+C
            raise KeyboardInterrupt from None
        line = own.describe(error).partition("TimeLimit")[0]
        raise ValueError(
            f"{what}: {line}it was still running after {PATIENCE:g} s. Look for an endless loop."
        ) from None
    finally:
        clock.stop()
        signal.signal(signal.SIGINT, usual)


@contextmanager
def _in_empty_folder() -> Iterator[None]:
    """Work in an empty folder, so that a problem which reads a local file fails now and not during grading."""
    with tempfile.TemporaryDirectory() as empty, chdir(empty):
        yield


def read_own_problems(file: str) -> tuple[str, list[str], list[str]]:
    """Run the file. Returns its text, the ids of the problems that it defines, and remarks to print."""
    source, remarks = read_text(Path(file)), []
    try:
        with _in_empty_folder(), _in_time("on loading"):
            defined = list(own.load(source))
    except ValueError as error:
        raise ValueError(f"{file}, {error}") from None
    if foreign := sorted(_imports(source) - _INSTALLED):
        remarks.append(
            f"{file} imports {', '.join(foreign)}, which relmo does not install. Your students will need "
            "to, and Gradescope will lack it."
        )
    return source, defined, remarks


def read_text(path: Path) -> str:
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


def try_own_problems(assignment: Assignment) -> list[str]:
    """Solve the instructor's own problems for every student. Raises ValueError if any fails, or returns remarks."""
    failures: dict[str, list[str]] = defaultdict(list)
    doubts: dict[str, list[str]] = defaultdict(list)
    names = [name for name in assignment.problems if name not in BANK]
    with _in_empty_folder():
        for student in progress(assignment.students if names else [], "Solving"):
            for name in names:
                task = assignment.task(name, student)
                given = ", ".join(f"{key} = {value:g}" for key, value in task.given.items())
                who = f"{student.id} ({given})" if given else student.id
                with _in_time(f"Nothing was written. {name}, for {who}"):
                    try:
                        with warnings.catch_warnings(record=True, action="always") as caught:
                            # Solve it twice, to catch a solver whose answer differs from one run to the next.
                            feedback = task.judge(assignment.task(name, student).answer, guess=False)
                            _ = task.statement
                            accepted = [
                                text for text, slip in task.slips.items() if task.judge(slip, guess=False)
                            ]
                    except (Exception, SystemExit) as error:
                        failures[f"{name}: {own.describe(error)}"].append(who)
                        continue
                if not feedback:
                    failures[f"{name}: the solver's own answer is refused. {feedback.message}"].append(who)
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
