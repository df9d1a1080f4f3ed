"""Reading who uploaded each file from the names, and the lists, that a course system puts in a download."""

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
    """What a system says of one of its files."""

    system: str
    form: Download
    key: tuple[object, ...]  # the same for all the files that were handed in together
    inner: Path  # the file's path as the student had it
    who: str  # the uploader, in the system's words; empty if it hides them or does not say
    members: list[set[Student]]  # for each uploader, the students who fit. A group has several.
    time: str
    proof: bool  # whether the system, and not a student, must have written this

    @property
    def when(self) -> datetime | None:
        for layout in self.form.times:
            with suppress(ValueError):
                return datetime.strptime(re.sub(r"\b(\d{3}) (?=[AP]M)", r"0\1 ", self.time), layout)
        return None


@dataclass(frozen=True)
class Prefix:
    """One way to read the start of a file's or a folder's name."""

    system: str
    form: Download
    said: dict[str, str]
    end: int

    @property
    def uploader(self) -> tuple[str, ...]:
        return tuple(self.said.get(group, "") for group in ("name", "account", "number", "ticket"))


def prefixes(name: str) -> list[Prefix]:
    """Each system's reading of a name, shortest first: what follows a prefix is the student's choice."""
    found = []
    for system in SYSTEMS:
        form = system.download
        matches = [match for pattern in (form.prefixes if form else ()) if (match := re.match(pattern, name))]
        if form and matches:
            found.append(Prefix(system.name, form, matches[0].groupdict(""), matches[0].end()))
    return sorted(found, key=lambda prefix: prefix.end)


class Uploads:
    """A download. Each name is read in the light of its neighbours, since a system names all its files alike."""

    def __init__(self, folder: Path, notebooks: list[Path], directory: Directory, titles: list[str]) -> None:
        """`titles` are what a student may well begin a name with, such as the assignment's."""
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
        # Where a title comes before each login, it is within what they all begin with.
        self.beginnings = {
            place: os.path.commonprefix([account for _, account, *_ in people])  # noqa: RUF071
            for place, people in self.uploaders.items()
        }

    def of(self, path: Path) -> Upload | None:
        """The outermost name decides, since whatever is inside a student's folder is that student's doing."""
        for entry in (*reversed(path.parents[:-1]), path):
            if self.directory.exactly(entry.name):
                return None
            if prefix := self._best(entry, entry == path):
                inner = Path(entry.name[prefix.end :], path.relative_to(entry))
                who, members = self._members(entry, prefix)
                time = prefix.said.get("time", "")
                key = (entry.parent, prefix.system, prefix.uploader, time)
                proof = self._usual(entry, prefix) and not prefix.form.chosen
                return Upload(prefix.system, prefix.form, key, inner, who, members, time, proof)
        return None

    def _usual(self, entry: Path, prefix: Prefix) -> bool:
        return 2 * self.explained[entry.parent, prefix.system] >= self.entries[entry.parent]

    def _evident(self, prefix: Prefix) -> bool:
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
        """Whether this is more than an ordinary name, as "hw1_2026_10_final" and "AE 401 - week 2" are."""
        if not prefix.form.common or self._evident(prefix):
            return True
        name = prefix.said["name"]
        words = [name, *re.findall(r"[^\W_]+", name)]
        if any(letters(word) in self.titles or self.directory.exactly(word) for word in words):
            return False
        several = len(self.uploaders[entry.parent, prefix.system]) > 1
        return self._usual(entry, prefix) and (is_file or is_zip(entry) or several)

    def _members(self, entry: Path, prefix: Prefix) -> tuple[str, list[set[Student]]]:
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
        # A system's own number could by chance be someone's id, so a name on the roster comes first.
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
        """The name and the accounts of each uploader of a folder. Nobody, if the list is lost or damaged."""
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
