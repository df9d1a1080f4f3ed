"""Filling in the gradebook that a course system exported, so that it can be imported again."""

from pathlib import Path

from relmo.teach.assignment import Assignment


def fill(
    assignment: Assignment, grades: Path, exported: Path, out: Path | None, column: str | None, force: bool
) -> list[str]:
    raise NotImplementedError
