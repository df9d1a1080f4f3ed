"""The `relmo` command: its arguments, and one function for each subcommand."""

import argparse
import io
import math
import os
import re
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import relmo
from relmo.course import problem, problem_ids
from relmo.teach.assign.assignment import AUTOGRADER, Assignment
from relmo.teach.assign.folder import CLASS, write_assignment
from relmo.teach.assign.key import remake_key, write_key
from relmo.teach.assign.own_problems import try_own_problems
from relmo.teach.assign.problem_list import read_points, read_problems, read_written
from relmo.teach.roster import read_roster

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_EXAMPLE = """\
example:
  relmo assign roster.csv curtis-7.7b curtis-7.12b --course "AE 401" --out hw1
  relmo key hw1
  relmo grade hw1 submissions.zip
  relmo gradebook hw1 exported.csv"""


def _require(*modules: str) -> None:
    missing = [name for name in modules if find_spec(name) is None]
    if missing:
        raise ValueError(
            f"This command needs the instructor's tools, and cannot find {', '.join(missing)}. "
            'In a clone of the project, run: pip install ".[teach]"'
        )


def _problems(options: argparse.Namespace) -> list[str]:
    bank = [problem(name) for name in problem_ids()]
    shown = [task for task in bank if options.chapter in (None, task.chapter)]
    if not shown:
        chapters = ", ".join(map(str, sorted({task.chapter for task in bank})))
        raise ValueError(f"There are no problems for chapter {options.chapter}. Choose from {chapters}.")
    rows = [("id", "chapter", "difficulty", "title")]
    current = [task for task in shown if not task.superseded_by]
    rows += [(task.id, str(task.chapter), task.difficulty, f"{task.number} {task.title}") for task in current]
    width = max(len(row[0]) for row in rows)
    return [f"{name:{width}}  {chapter:>7}  {level:10}  {title}" for name, chapter, level, title in rows]


def _assignment(options: argparse.Namespace) -> tuple[Assignment, list[str]]:
    """What `assign` or `exam` is asked to set, and remarks to print."""
    problems, written = read_written(options.problems)
    names, own, remarks = read_problems(problems)
    if twice := set(names) & set(written):
        raise ValueError(f"A problem and a written question are both called {min(twice)!r}. Rename the file.")
    # Written questions come last in the set, but their points are listed where they stand in the command.
    order = [
        id
        for word in options.problems
        for id in read_written([word])[1] or word.replace(",", " ").lower().split()
    ]
    points = read_points(
        options.points, order if sorted(order) == sorted([*names, *written]) else [*names, *written]
    )
    earlier = None
    with suppress(ValueError):  # no assignment is there yet, or it is damaged and will be replaced
        earlier = Assignment.load(options.out).students
    roster = read_roster(options.roster, options.id_column, earlier)
    name = options.name or options.out.resolve().name
    assignment = Assignment(
        name, options.course, names, roster.students, points, options.part_marks, own, written
    )
    return assignment, [*roster.remarks, *remarks, *try_own_problems(assignment)]


def _exam(options: argparse.Namespace) -> list[str]:
    _require("sphinx-mathjax-offline", "openpyxl", "tqdm")
    from relmo.teach.assign.exam import write_exam

    assignment, remarks = _assignment(options)
    write_exam(assignment, options.out, options.paper, options.force)
    return [
        *remarks,
        f"Wrote a paper for each of {len(assignment.students)} students in {options.out / 'papers.pdf'}, "
        f"and the key in {options.out / 'key.pdf'}.",
        "Homework with the same --course has the same numbers, and so does a student who guesses that name.",
    ]


def _assign(options: argparse.Namespace) -> list[str]:
    _require("otter", "openpyxl", "tqdm")
    assignment, remarks = _assignment(options)
    write_assignment(assignment, options.out, options.force, options.one_notebook)
    remarks += remake_key(assignment, options.out)
    if (options.out / "grades" / "grades.csv").exists():
        remarks.append(
            "The grades there were made before this. If a problem has changed, grade again with --force."
        )
    count = len(assignment.students)
    written = f"{count} hand-out{'s' * (count != 1)} in {options.out / 'handouts'}"
    if options.one_notebook:
        written = f"one notebook for all {count} and relmo's wheel in {options.out / CLASS}"
    return [*remarks, f"Wrote {written}, and {options.out / AUTOGRADER}."]


def _key(options: argparse.Namespace) -> list[str]:
    _require("tqdm")
    out = options.out or options.assignment / "key.csv"
    write_key(Assignment.load(options.assignment), out, options.force)
    return [f"Wrote {out}."]


def _grade(options: argparse.Namespace) -> list[str]:
    _require("otter", "ipykernel", "psutil", "tqdm")
    from relmo.teach.grade.batch import cores
    from relmo.teach.grade.runner import Limits
    from relmo.teach.pipeline import grade

    out = options.out or options.assignment / "grades"
    limits = Limits(options.cell_timeout, options.timeout, options.memory * 1e9)
    policy = options.late_penalty | {
        key: value for key in ("due", "latest") if (value := vars(options)[key]) is not None
    }
    jobs = options.jobs or cores()
    return grade(
        options.assignment, options.submissions, out, limits, jobs, options.force, policy, options.extension
    )


def _grades(options: argparse.Namespace) -> Path:
    return Path(options.grades or options.assignment / "grades" / "grades.csv")


def _feedback(options: argparse.Namespace) -> list[str]:
    _require("openpyxl", "psutil")
    from relmo.teach.pipeline import return_feedback

    out = options.out or _grades(options).with_name("feedback.zip")
    return return_feedback(options.assignment, options.download, _grades(options), out, options.force)


def _gradebook(options: argparse.Namespace) -> list[str]:
    _require("openpyxl", "psutil")
    from relmo.teach.export.gradebook import fill
    from relmo.teach.pipeline import totals

    assignment, grades = Assignment.load(options.assignment), _grades(options)
    return fill(
        assignment,
        totals(assignment, grades),
        grades,
        options.export,
        options.out,
        options.column,
        options.force,
    )


def _penalty(text: str) -> dict[str, Any]:
    match = re.fullmatch(r"(\d+(?:\.\d+)?) ?(%?)(/day)?", text.strip())
    if not match or float(match[1]) > 100 or (0 < float(match[1]) < 1 and not match[2]):
        raise argparse.ArgumentTypeError(f"must be a percentage, such as 10% or 10%/day; got {text!r}")
    return {"percent": float(match[1]), "daily": bool(match[3])}


def _due(text: str) -> str:
    """A date alone means the end of that day, and a time without seconds the end of that minute."""
    with suppress(ValueError):
        if re.fullmatch(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?", text):
            return datetime.fromisoformat(text + " 23:59:59"[len(text) - 10 :]).isoformat()
    raise argparse.ArgumentTypeError(
        f'must be like "2026-10-01 17:00", on the clock of the download; got {text!r}'
    )


def _positive(text: str) -> float:
    try:
        if 0 < float(text) <= 1e6:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be a positive number, up to a million; got {text!r}")


def _count(text: str) -> int:
    return math.ceil(_positive(text))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="relmo",
        description="Set and grade problems on relative motion, with personal numbers for each student.",
        epilog=_EXAMPLE,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"relmo {relmo.__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, summary: str, more: str = "") -> argparse.ArgumentParser:
        return commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}. {more}"
        )

    problems = command("problems", "list the bank of problems")
    problems.add_argument("--chapter", type=int, metavar="N", help="list only this chapter's")
    problems.set_defaults(run=_problems)

    assign = command("assign", "write a notebook for each student, and an autograder zip for Gradescope")
    exam = command("exam", "print a paper for each student, with their own numbers, and a key for the marker")
    for setter in assign, exam:
        setter.add_argument(
            "roster", type=Path, help="a CSV, TSV or xlsx file, or a list of ids, one to a line"
        )
        setter.add_argument(
            "problems",
            nargs="+",
            metavar="problem",
            help="an id from `relmo problems`, a .py file of your own, or a .md or .txt file with a written question",
        )
        setter.add_argument("--course", required=True, help="the numbers depend on it, so include the term")
        setter.add_argument("--out", type=Path, required=True, metavar="FOLDER", help="where to write")
        setter.add_argument("--name", help="the title (default: the folder's name)")
        setter.add_argument(
            "--id-column", metavar="COLUMN", help="the heading or number of the column of ids"
        )
        setter.add_argument(
            "--points",
            default="",
            metavar="LIST",
            help="one for each problem, as 2,3,1, or as ID=2 (default: 1)",
        )
    exam.add_argument("--paper", choices=["a4", "letter"], default="a4", help="its size (a4)")
    exam.set_defaults(run=_exam, part_marks=False)
    assign.add_argument(
        "--part-marks", action="store_true", help="each right part of an answer earns its share"
    )
    assign.add_argument(
        "--one-notebook",
        action="store_true",
        help="write one for the whole class, in which students type their id",
    )
    assign.set_defaults(run=_assign)

    key = command("key", "write each student's given values and answers, as CSV")
    key.add_argument("assignment", type=Path, help="the folder that `relmo assign` wrote")
    key.add_argument("--out", type=Path, metavar="FILE", help="default: key.csv in that folder")
    key.set_defaults(run=_key)

    grade = command(
        "grade",
        "grade submitted notebooks with Otter, and write scores and feedback",
        "This runs the students' code with your rights, unless you run it in a container.",
    )
    grade.add_argument("assignment", type=Path, help="the folder that `relmo assign` wrote")
    grade.add_argument(
        "submissions",
        type=Path,
        nargs="?",
        help="a folder or zip as it was downloaded, or one notebook. With none, your edits to grades.csv are applied",
    )
    grade.add_argument("--due", type=_due, metavar="TIME", help='the deadline, as "2026-10-01 17:00"')
    grade.add_argument(
        "--late-penalty",
        type=_penalty,
        default={},
        metavar="PERCENT",
        help="of the marks earned, as 10%% or 10%%/day",
    )
    grade.add_argument(
        "--extension",
        action="append",
        metavar="ID[=DAYS]",
        help="excuse this student's lateness, or so many days of it",
    )
    grade.add_argument(
        "--latest", action=argparse.BooleanOptionalAction, help="of several attempts, take the latest"
    )
    grade.add_argument(
        "--out", type=Path, metavar="FOLDER", help="default: grades in the assignment's folder"
    )
    for flag, default, unit, meaning in [
        ("--cell-timeout", 30, "SECONDS", "the time for one cell, or for checking one answer"),
        ("--timeout", 300, "SECONDS", "the time for a whole notebook"),
        ("--memory", 2, "GB", "the memory for one notebook"),
    ]:
        grade.add_argument(flag, type=_positive, default=default, metavar=unit, help=f"{meaning} ({default})")
    grade.add_argument("--jobs", type=_count, metavar="N", help="notebooks at once (one for each core)")
    grade.set_defaults(run=_grade)

    gradebook = command("gradebook", "fill in a course system's exported gradebook, ready to import")
    gradebook.add_argument("assignment", type=Path, help="the folder that `relmo assign` wrote")
    gradebook.add_argument(
        "export", type=Path, help="the gradebook from Canvas, Moodle, Blackboard or Brightspace"
    )
    gradebook.add_argument("--column", metavar="NAME", help="the column to fill (default: the assignment's)")
    gradebook.set_defaults(run=_gradebook)

    feedback = command("feedback", "zip everyone's feedback, named as Canvas or Moodle takes it back")
    feedback.add_argument("assignment", type=Path, help="the folder that `relmo assign` wrote")
    feedback.add_argument(
        "download", type=Path, help="the folder or zip of submissions, as it was downloaded"
    )
    feedback.set_defaults(run=_feedback)
    for reader in gradebook, feedback:
        reader.add_argument(
            "--grades", type=Path, metavar="FILE", help="default: grades/grades.csv in that folder"
        )
        reader.add_argument("--out", type=Path, metavar="FILE", help="default: beside grades.csv")

    for writer in (assign, exam, key, grade, gradebook, feedback):
        writer.add_argument("--force", action="store_true", help="replace what is already there")
    return parser


def _interrupt(_number: int, _frame: object) -> None:
    """Raise KeyboardInterrupt, and ignore further signals so that a second Ctrl+C cannot cut the clean-up short."""
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe cannot encode Δ, or some students' names
            stream.reconfigure(errors="replace")
    options = _parser().parse_args(arguments)
    previous = {number: signal.signal(number, _interrupt) for number in _STOP_SIGNALS}
    try:
        print("\n".join(options.run(options)), flush=True)
    except BrokenPipeError:  # as in: relmo problems | head
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}." if error.filename else error
        print(f"relmo: {cause}", file=sys.stderr)
        return 1
    except ValueError as error:
        print(f"relmo: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("relmo: Interrupted. Nothing was left half written.", file=sys.stderr)
        return 130
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
    return 0


if __name__ == "__main__":
    sys.exit(main())
