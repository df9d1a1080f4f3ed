"""Each student's own numbers.

Handed-out assignments depend on every detail here, and on each problem's ids, names and ranges.
None of them may ever change.
"""

import hashlib
import json
import unicodedata
from dataclasses import dataclass
from numbers import Real


def normalize(identifier: object) -> str:
    """An id without its surrounding spaces or letter case, and in Unicode's composed form (NFC)."""
    return unicodedata.normalize("NFC", str(identifier).strip().casefold())


def fingerprint(student: object, course: str) -> str:
    """A four-character hash of a student's id: enough to catch a typing error, too short to reveal the id."""
    return hashlib.sha256(json.dumps([normalize(course), normalize(student)]).encode()).hexdigest()[:4]


def sign_in(student: object, course: str, roster: str) -> None:
    """Tell a student who has typed an id whether it is one of those whose fingerprints are in ``roster``."""
    if student is None or not normalize(student):
        raise ValueError(
            "Type your student id between the quotes on the first line, and run this cell again."
        )
    if fingerprint(student, course) in (roster[k : k + 4] for k in range(0, len(roster), 4)):
        print(f"These are the numbers for {student}. Make sure that this is your own id.")
    else:
        print(
            f"STOP: {student!r} was not on the class list when this notebook was made. Type your id exactly as "
            "your instructor has it, with any leading zeros. If you joined late, ask them to add it."
        )


@dataclass(frozen=True)
class Given:
    """A value that a problem gives.

    Parameters
    ----------
    value : float
        What it is when no student is named.
    unit : str
        Shown after it. The solver gets the number as it stands, in this unit.
    personal : (float, float, float), optional
        The lowest value, the highest and the step of the grid from which each student's is drawn.
    words : (str, str), optional
        How the statement puts it: the words for ``value``, and a pattern with ``{}`` for any other.
    """

    value: float
    unit: str = ""
    personal: tuple[float, float, float] | None = None
    words: tuple[str, str] | None = None

    def __post_init__(self) -> None:
        grid = self.personal
        if not isinstance(self.unit, str) or not isinstance(self.value, Real):
            raise TypeError(
                'Given takes a number, a unit and a range, as in Given(400, "km", (300, 900, 10)).'
            )
        if grid is not None and not (len(grid) == 3 and grid[0] <= grid[1] and grid[2] > 0):
            raise ValueError(f"personal must be (low, high, step), with low ≤ high and step > 0; got {grid}.")
        if grid is not None and round((grid[1] - grid[0]) / grid[2]) - (grid[1] - grid[0]) / grid[2] > 1e-6:
            raise ValueError(f"Steps of {grid[2]:g} from {grid[0]:g} would pass {grid[1]:g}. Make them fit.")


@dataclass(frozen=True)
class Draw:
    """Repeatable random numbers. Each is made from the SHA-256 hash of the course, student, problem and a name."""

    course: str
    student: str
    problem: str

    def _integer(self, name: str) -> int:
        text = json.dumps([self.course, self.student, self.problem, name], separators=(",", ":"))
        return int(hashlib.sha256(text.encode("ascii")).hexdigest(), 16)

    def on_grid(self, name: str, low: float, high: float, step: float) -> float:
        return float(round(low + step * (self._integer(name) % (round((high - low) / step) + 1)), 10))

    def between(self, name: str, low: float, high: float) -> float:
        return low + (high - low) * (self._integer(name) % 10**9) / 10**9
