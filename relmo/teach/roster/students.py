"""The `Student` record, and an index for finding students by id, login, email address or name."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from relmo.course.personal import normalize
from relmo.teach.roster.course_systems import letters


@dataclass(frozen=True)
class Student:
    id: str
    name: str = ""
    aliases: tuple[str, ...] = ()  # their other identifiers in a course system: email, login or number


def bare(identifier: str) -> str:
    """Strip from an id what a spreadsheet may add or remove: a leading apostrophe, a # or leading zeros."""
    return re.sub(r"^0+(?=\d+$)", "", normalize(identifier).lstrip("'#"))


def listed(students: Iterable[Student]) -> str:
    """Join the students' ids for use in a message."""
    return " and ".join(sorted(repr(student.id) for student in students))


class Directory:
    """An index of the class. Each look-up returns the set of all matches, so that the caller can see ambiguity."""

    def __init__(self, students: Iterable[Student]) -> None:
        self._index: defaultdict[tuple[str, str], set[Student]] = defaultdict(set)
        for student in students:
            words = student.name.replace(",", " ").split()
            known = [bare(text) for text in (student.id, *student.aliases)]
            keys = [("id", normalize(student.id)), ("bare", known[0])]
            keys += [("alias", text) for text in known[1:]]
            keys += [("login", text.partition("@")[0]) for text in known if "@" in text]
            # The family name may come first or last.
            keys += [("name", letters("".join(words[at:] + words[:at]))) for at in range(len(words))]
            for key in keys:
                self._index[key].add(student)

    def _get(self, kind: str, key: str) -> set[Student]:
        return set(self._index.get((kind, key), ())) if key else set()

    def exactly(self, identifier: str) -> set[Student]:
        return self._get("id", normalize(identifier))

    def nearly(self, identifier: str) -> set[Student]:
        """Match an id, ignoring what `bare` strips."""
        return self._get("bare", bare(identifier))

    def aliased(self, text: str) -> set[Student]:
        return self._get("alias", bare(text))

    def account(self, text: str) -> set[Student]:
        """Match an id, or else an alias, or else the login that an email address begins with."""
        login = text.partition("@")[0]
        return (
            self.exactly(text)
            or self.nearly(text)
            or self.aliased(text)
            or self._get("login", bare(text))
            or (self.nearly(login) or self.aliased(login) if login != text else set())
        )

    def named(self, name: str) -> set[Student]:
        return self._get("name", letters(name))
