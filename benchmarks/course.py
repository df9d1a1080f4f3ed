"""What a class costs: writing its hand-outs, and grading them."""

import csv
import json
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

from benchmarks.timing import print_table, seconds
from relmo.course import problem
from relmo.course.definition import BANK
from relmo.course.solvers import solution_code
from relmo.teach.assign.assignment import Assignment
from relmo.teach.assign.folder import write_assignment
from relmo.teach.collect import evidence
from relmo.teach.grade.batch import cores
from relmo.teach.grade.runner import Limits
from relmo.teach.pipeline import grade
from relmo.teach.roster import read_roster

COURSE = "AE 401"
PROBLEMS = ["curtis-7.7", "curtis-7.10", "curtis-7.12", "curtis-7.13", "curtis-7.17"]


def assign(folder: Path, students: int) -> Assignment:
    roster = folder / "roster.csv"
    roster.write_text("id,name\n" + "".join(f"{k:04},Student {k}\n" for k in range(students)))
    assignment = Assignment("hw1", COURSE, PROBLEMS, read_roster(roster).students)
    write_assignment(assignment, folder / "hw1", force=True)
    return assignment


def assigning(students: int) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        took = seconds(lambda: assign(Path(name), students))
        tracemalloc.start()
        assign(Path(name), students)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return [str(students), f"{took:.2f}", f"{peak / 1e6:.2f}"]


def grading(students: int) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        assignment = assign(folder, students)
        for student in assignment.students:
            path = folder / "hw1/handouts" / f"{assignment.stem(student)}.ipynb"
            notebook = json.loads(path.read_bytes())
            empty = [cell for cell in notebook["cells"] if cell["source"].startswith("answer_")]
            for cell, problem_id in zip(empty, PROBLEMS, strict=True):
                answer = problem(problem_id, student.id, COURSE).answer
                cell["source"] = cell["source"].replace("...", f"np.{np.array(answer)!r}", 1)
            path.write_text(json.dumps(notebook))
        tracemalloc.start()
        start = time.perf_counter()
        grade(folder / "hw1", folder / "hw1/handouts", folder / "out", Limits(30, 300), cores(), force=False)
        took = time.perf_counter() - start
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        with (folder / "out/grades.csv").open(encoding="utf-8-sig", newline="") as file:
            full = sum(row["total"] == row["possible"] for row in csv.DictReader(file))
    return [str(students), str(full), str(cores()), f"{took:.0f}", f"{peak / 1e6:.2f}"]


def comparing(students: int) -> list[str]:
    """Each notebook is eight of the published solutions, which is more code than most students write."""
    rng = np.random.default_rng(0)
    codes = [solution_code(definition.solver) for definition in BANK.values()]
    notebooks = [[codes[k] for k in rng.choice(len(codes), 8)] for _ in range(students)]

    def job() -> None:
        for cells in notebooks:
            evidence.reads_the_bank(cells, PROBLEMS)
            evidence.matches_a_solution(cells, PROBLEMS)
        evidence.alike_pairs([evidence.own_work(cells) for cells in notebooks])

    return [str(students), f"{seconds(job):.1f}"]


def report() -> None:
    header = ["Students", "Time after imports (s)", "Peak allocated (MB)"]
    print_table(f"Assigning {len(PROBLEMS)} problems", header, map(assigning, [30, 300]))
    print_table("Looking for copied code", ["Notebooks", "Time (s)"], [comparing(300)])
    header = ["Students", "With full marks", "Cores", "Time (s)", "Peak allocated, less the kernels (MB)"]
    print_table(f"Grading {len(PROBLEMS)} problems", header, map(grading, [30, 300]))
