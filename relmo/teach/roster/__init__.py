"""Step 1: read the class list, and look students up in it."""

from relmo.teach.roster.reader import read_roster
from relmo.teach.roster.students import Student

__all__ = ["Student", "read_roster"]
