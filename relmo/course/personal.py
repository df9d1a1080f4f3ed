"""Each student's own numbers.

Handed-out assignments depend on every detail here, and on each problem's ids, names and ranges.
None of them may ever change.
"""

import hashlib
import json
import unicodedata
from dataclasses import dataclass


def normalize(identifier: object) -> str:
    """An id without its surrounding spaces or letter case, and with its accents in one encoding."""
    return unicodedata.normalize("NFC", str(identifier).strip().casefold())


@dataclass(frozen=True)
class Given:
    """A given value: the book's, its unit, and the (low, high, step) that personal values come from."""

    value: float
    unit: str = ""
    personal: tuple[float, float, float] | None = None
    # How the statement puts it: the words for the book's value, and a pattern for any other.
    words: tuple[str, str] | None = None


@dataclass(frozen=True)
class Draw:
    """Numbers that depend only on SHA-256 of the course, the student, the problem and a name."""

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
