"""Find who uploaded each file, from the name prefixes and manifests that a course system puts in its download."""

import os
import re
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from relmo.teach.collect.archives import is_zip
from relmo.teach.roster.course_systems import SYSTEMS, Download, letters
from relmo.teach.roster.students import Directory, Student


@dataclass(frozen=True)
class Upload:
    """What a course system recorded about one uploaded file."""

    system: str
    form: Download
    key: tuple[object, ...]  # the same for all the files that were handed in together
    inner: Path  # the file's path as the student had it
    who: str  # the uploader as the system names them; empty if it does not say
    members: list[set[Student]]  # for each uploader, the students who fit. A group has several.
    time: str
    proof: bool  # whether only the system could have written the prefix
    prefix: str = ""  # as it stands in the download
    late: bool = False

    @property
    def when(self) -> datetime | None:
        for layout in self.form.times:
            with suppress(ValueError):
                return datetime.strptime(re.sub(r"\b(\d{3}) (?=[AP]M)", r"0\1 ", self.time), layout)
        return None


@dataclass(frozen=True)
class Prefix:
    """The start of a file's or a folder's name, parsed with one system's pattern."""

    system: str
    form: Download
    said: dict[str, str]
    end: int

    @property
    def uploader(self) -> tuple[str, ...]:
        return tuple(self.said.get(group, "") for group in ("name", "account", "number", "ticket"))


def prefixes(name: str) -> list[Prefix]:
    """Parse a name with each system's pattern. The shortest match comes first, as the student chose the rest."""
    found = []
    for system in SYSTEMS:
        form = system.download
        matches = [match for pattern in (form.prefixes if form else ()) if (match := re.match(pattern, name))]
        if form and matches:
            found.append(Prefix(system.name, form, matches[0].groupdict(""), matches[0].end()))
    return sorted(found, key=lambda prefix: prefix.end)


class Uploads:
    """The files of one download.

    A system names all its files in the same way. So where a name fits several systems' patterns, the other names
    in its folder decide between them.
    """

    def __init__(self, folder: Path, notebooks: list[Path], directory: Directory, titles: list[str]) -> None:
        """`titles` are words that a student might begin a file name with, such as the assignment's name."""
        self.folder, self.directory = folder, directory
        self.titles = set(map(letters, titles))
        self.manifests: dict[Path, Any] = {}
        entries = {entry for path in notebooks for entry in (path, *path.parents[:-1])}
        self.entries = Counter(entry.parent for entry in entries)
        self.uploaders: defaultdict[tuple[Path, str], set[tuple[str, ...]]] = defaultdict(set)
        self.explained: Counter[tuple[Path, str]] = Counter()
        for entry in entries:
            for prefix in prefixes(entry.name):
                self.explained[entry.parent, prefix.system] += 1
                self.uploaders[entry.parent, prefix.system].add(prefix.uploader)
        # Blackboard puts the assignment's title before each login. The names' common prefix includes it.
        self.beginnings = {
            place: os.path.commonprefix([account for _, account, *_ in people])  # noqa: RUF071
            for place, people in self.uploaders.items()
        }

    def of(self, path: Path) -> Upload | None:
        """Return what the system recorded about a file, or None if its path has no system's prefix.

        The outermost prefix is used, because the student chose the names of everything inside their folder.
        """
        for entry in (*reversed(path.parents[:-1]), path):
            if self.directory.exactly(entry.name):
                return None
            if prefix := self._best(entry, entry == path):
                inner = Path(entry.name[prefix.end :], path.relative_to(entry))
                who, members = self._members(entry, prefix)
                time = prefix.said.get("time", "")
                key = (entry.parent, prefix.system, prefix.uploader, time)
                proof = self._usual(entry, prefix) and not prefix.form.chosen
                return Upload(
                    prefix.system,
                    prefix.form,
                    key,
                    inner,
                    who,
                    members,
                    time,
                    proof,
                    entry.name[: prefix.end],
                    bool(prefix.said.get("late")),
                )
        return None

    def _usual(self, entry: Path, prefix: Prefix) -> bool:
        """Whether at least half of the names in this folder have the same system's prefix."""
        return 2 * self.explained[entry.parent, prefix.system] >= self.entries[entry.parent]

    def _evident(self, prefix: Prefix) -> bool:
        """Whether the prefix holds the name of a student on the roster, or the mark of anonymous grading."""
        return bool(prefix.said.get("hidden") or self.directory.named(prefix.said.get("name", "")))

    def _best(self, entry: Path, is_file: bool) -> Prefix | None:
        found = [prefix for prefix in prefixes(entry.name) if self._likely(entry, prefix, is_file)]
        found = [prefix for prefix in found if self._evident(prefix) or not prefix.form.chosen] or found
        most = max((self.explained[entry.parent, prefix.system] for prefix in found), default=0)
        found = [prefix for prefix in found if self.explained[entry.parent, prefix.system] == most]
        if found and self._evident(found[0]):
            return found[0]
        # A title such as "hw_1_2" looks like a prefix too, but it is the same for the whole class.
        return max(found, key=lambda prefix: len(self.uploaders[entry.parent, prefix.system]), default=None)

    def _likely(self, entry: Path, prefix: Prefix, is_file: bool) -> bool:
        """Whether a system wrote this prefix. Ordinary names such as "hw1_2026_10_final" match some by chance."""
        if not prefix.form.common or self._evident(prefix):
            return True
        name = prefix.said["name"]
        words = [name, *re.findall(r"[^\W_]+", name)]
        if any(letters(word) in self.titles or self.directory.exactly(word) for word in words):
            return False
        several = len(self.uploaders[entry.parent, prefix.system]) > 1
        return self._usual(entry, prefix) and (is_file or is_zip(entry) or several)

    def _members(self, entry: Path, prefix: Prefix) -> tuple[str, list[set[Student]]]:
        """Return the uploader as the system names them, and the matching students for each member of the group."""
        if prefix.form.manifest:
            people = self._listed(entry, prefix.form.manifest)
            who = " and ".join(name or " ".join(accounts) for name, accounts in people)
            return who, [self._person(name, accounts) for name, accounts in people]
        if prefix.said.get("hidden"):
            return "", []
        name, account, number, _ = prefix.uploader
        ending, pattern = prefix.form.receipt
        if ending:
            receipt = self.folder / entry.parent / (entry.name[: prefix.end].removesuffix("_") + ending)
            with suppress(OSError):
                if said := re.match(pattern, receipt.read_text("utf-8-sig", "replace")):
                    return said["account"], [self._person(said["name"], [said["account"]])]
        # A title comes before the login, and either may hold underscores.
        title = self.beginnings.get((entry.parent, prefix.system), account)
        title = title if account.startswith(title) else account
        endings = [account[mark.end() :] for mark in re.finditer("_", title)]
        accounts = [text for text in endings if self.directory.account(text)][:1]
        who = name or number or (accounts or endings[-1:] or [account])[0]
        return who, [self._person(name, accounts, number)]

    def _person(self, name: str, accounts: list[str], number: str = "") -> set[Student]:
        find = self.directory
        named = find.named(name)
        if known := set().union(*map(find.account, accounts)):
            return (known & named) or known | named
        # A system's internal number could equal someone's id by chance, so a name on the roster comes first.
        numbered = find.exactly(number) | find.aliased(number)
        if named or numbered:
            return (named & numbered) or named or numbered
        words = re.findall(r"[^\s(),]+", name)  # some sites add the id to the name
        for at, word in enumerate(words):
            fitting = find.named(" ".join(words[:at] + words[at + 1 :]))
            known = find.account(word)
            if fitting and (known & fitting or re.search(r"\d", word)):
                return (known & fitting) or known | fitting
            if known and re.search(r"\d", word) and len(word) > 3 and not any(one.name for one in known):
                return known
        return set()

    def _listed(self, entry: Path, manifest: str) -> list[tuple[str, list[str]]]:
        """Read each uploader's name and accounts from the manifest. Returns [] if it is missing or damaged."""
        import yaml

        path = self.folder / entry.parent / manifest
        if path not in self.manifests:
            self.manifests[path] = {}
            with suppress(OSError, yaml.YAMLError):  # this loader makes only text, so an id keeps its zeros
                loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
                self.manifests[path] = yaml.load(path.read_bytes(), loader)
        try:
            people = self.manifests[path][entry.name][":submitters"]
            return [
                (one.get(":name", "").strip(), [one.get(key, "").strip() for key in (":sid", ":email")])
                for one in people
            ]
        except (KeyError, TypeError, AttributeError):
            return []
