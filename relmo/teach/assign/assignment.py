"""The `Assignment` record, which `relmo assign` saves as assignment.json and the other commands load."""

import json
import math
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path

import relmo
from relmo.course import Problem, problem
from relmo.course.definition import Definition
from relmo.course.own import load
from relmo.teach.output import file_stem
from relmo.teach.roster import Student

FORMAT = 3  # the version of the folder, hand-outs and zip. Every earlier format must still open.
RECORD = "assignment.json"
AUTOGRADER = "autograder.zip"
PLUGIN = "relmo_plugin"  # the name under which Otter imports grade/otter_plugin.py, from the top of the zip


def answer_name(number: int) -> str:
    """The variable that holds the answer to a problem, counted from 1."""
    return f"answer_{number}"


@dataclass(frozen=True)
class Assignment:
    name: str
    course: str
    problems: list[str]
    students: list[Student]
    points: dict[str, float] = field(default_factory=dict)  # by problem id; the default is 1
    part_marks: bool = False  # whether each right part of an answer earns its share
    own: str = ""  # the text of the instructor's file of problems
    written: dict[str, str] = field(default_factory=dict)  # the text of each question that is marked by hand

    @property
    def questions(self) -> list[str]:
        """The id of everything that earns marks, in order."""
        return [*self.problems, *self.written]

    def worth(self, problem_id: str) -> float:
        return self.points.get(problem_id, 1)

    @property
    def possible(self) -> float:
        return round(sum(map(self.worth, self.questions)), 10)

    @cached_property
    def _own_problems(self) -> dict[str, Definition]:
        return load(self.own) if self.own else {}

    def task(self, problem_id: str, student: Student | None = None) -> Problem:
        """Return a problem with this student's numbers, or with the book's if there is no student."""
        who = student and student.id
        if problem_id in self._own_problems:
            return Problem(self._own_problems[problem_id], who, self.course)
        return problem(problem_id, who, self.course)

    def stem(self, student: Student) -> str:
        """The name of this student's hand-out and feedback, without the extension."""
        return f"{file_stem(self.name)}-{file_stem(student.id)}"

    def save(self, folder: Path) -> None:
        record = {"format": FORMAT, "relmo": relmo.__version__, **asdict(self)}
        (folder / RECORD).write_text(json.dumps(record, indent=1, ensure_ascii=False) + "\n", "utf-8")

    @classmethod
    def load(cls, folder: Path) -> "Assignment":
        path = folder / RECORD
        if not path.is_file():
            raise ValueError(f"{folder} has no {RECORD}. Give the folder that `relmo assign` wrote.")
        try:
            record = json.loads(path.read_bytes())
            if record["format"] <= FORMAT:
                students = [Student(s["id"], s["name"], tuple(s["aliases"])) for s in record["students"]]
                texts = [record["name"], record["course"], *record["problems"]]
                texts += [text for s in students for text in (s.id, s.name, *s.aliases)]
                points, own = dict(record.get("points", {})), record.get("own", "")
                written = dict(record.get("written", {}))
                if not all(0 <= value < math.inf for value in points.values()):
                    raise ValueError("a problem's points are negative or not finite")
                if not all(isinstance(text, str) for text in [*texts, own, *written.values()]):
                    raise TypeError("a name or an id is not in quotes")
                return cls(
                    record["name"],
                    record["course"],
                    record["problems"],
                    students,
                    points,
                    record.get("part_marks") is True,
                    own,
                    written,
                )
        except (ValueError, KeyError, TypeError) as error:
            raise ValueError(
                f"{path} is damaged ({type(error).__name__}: {error}). "
                "Run the same `relmo assign` again with --force: it gives everyone the same numbers."
            ) from None
        raise ValueError(f"{path} {too_new(record['format'])}")


def too_new(found: object) -> str:
    """Complete the message for a file that a later release wrote."""
    return f"has format {found}, and relmo {relmo.__version__} reads up to format {FORMAT}. Upgrade relmo."
