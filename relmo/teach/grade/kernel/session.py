"""Supervise a notebook from inside its kernel: choose the student, time each cell, and save the verdicts."""

import ast
import builtins
import io
import json
import math
import os
import re
import shutil
import sys
from pathlib import Path
from typing import Any

import numpy as np

from relmo._time_limit import Clock
from relmo.course import observer
from relmo.course.personal import normalize
from relmo.teach.grade.kernel.answers import Verdict
from relmo.teach.grade.kernel.marking import Marker, announce
from relmo.teach.grade.kernel.own_machine import Excuses

_RUN = '__import__("IPython").get_ipython().relmo_run'  # finds the Run without using a variable


class _Sink(io.TextIOBase):
    """A stream that discards what is printed, since an endless loop can print gigabytes."""

    encoding, errors = "utf-8", "replace"

    def reconfigure(self, **_: object) -> None:
        pass

    def write(self, text: str) -> int:
        return len(text)

    def __setattr__(self, name: str, value: object) -> None:
        """Ignore assignments, or IPython would replace `write` with a version that keeps a copy."""


def _confine_installs(shell: Any) -> None:
    """Send the notebook's pip commands to the environment that `grade/isolation.py` made, and disable conda."""
    os.environ["PATH"] = os.pathsep.join(
        [os.path.dirname(sys.executable), os.environ["PATH"]]
    )  # ahead of Otter's
    # Any other Python's pip then works on this environment. `pip.main` must not see the setting, or it would exit.
    os.putenv("PIP_PYTHON", sys.executable)
    for name in ("conda", "mamba", "micromamba"):
        shell.register_magic_function(lambda line: None, "line", name)


def whose(accounts: list[list[str]], uploader: list[str]) -> str | None:
    """Return the uploader's id on the roster, or None. Each account is an id followed by its aliases."""
    names = [normalize(name) for name in uploader]
    for name in names + [name.partition("@")[0] for name in names]:
        found = [account[0] for account in accounts if normalize(account[0]) == name]
        found = found or [account[0] for account in accounts if name in map(normalize, account[1:])]
        if len(found) == 1:
            return found[0]
    return None


class Run:
    """One run of a notebook. Our first cell constructs it, and our last cell calls `end`."""

    def __init__(self, shell: Any) -> None:
        self._folder = Path(os.environ["RELMO_RUN"])
        self._settings = settings = json.loads((self._folder / "settings.json").read_bytes())
        self._shell = shell
        self._clock: Clock | None = None
        self._members = sorted({whose(settings["accounts"], user) or "" for user in settings["users"]} - {""})
        self._student = self._members[0] if len(self._members) == 1 else self._choose(settings["issued_to"])
        self._marker = Marker(settings, shell.user_ns, self.student)
        self._notes = self._marker.notes
        self._originals = [(vars(module), dict(vars(module))) for module in (builtins, math, np, np.linalg)]
        self.look = self._marker.answers.look

        # Copy the student's files after our imports, so that their random.py or otter.py cannot shadow a module.
        shutil.copytree(self._folder / "beside", os.getcwd(), dirs_exist_ok=True)
        _confine_installs(shell)
        observer.install(self._marker)
        reset = shell.reset

        def look_and_reset(*args: Any, **kwargs: Any) -> None:
            self.look()
            reset(*args, **kwargs)

        shell.reset, shell.relmo_run = look_and_reset, self
        shell.kernel.do_shutdown = lambda restart=False: None  # students call it to restart after pip
        self.excuses = Excuses(shell, f"{_RUN}.excuses")
        shell.ast_transformers += [_LookFirst(), self.excuses]
        shell.display_formatter.active_types = ["text/plain"]  # nobody will see the figures
        shell.InteractiveTB.set_mode("Minimal")
        sys.stdout = sys.stderr = _Sink()
        shell.events.register("pre_run_cell", self._before_cell)
        shell.events.register("post_run_cell", self._after_cell)

    def _choose(self, claim: str) -> str:
        """Decide whether to trust the student id that the notebook declares. Returns the id, or "" if not.

        It is used only to pick one member of a group, or when the uploader is not on the roster.
        """
        if not self._members:
            return claim.strip()
        return next((member for member in self._members if normalize(member) == normalize(claim)), "")

    def _named(self) -> str:
        """Return the current value of the notebook's `student` variable."""
        named = self._shell.user_ns.get("student")
        return str(named).strip() if isinstance(named, str | int) else ""

    def student(self) -> str:
        """Return the id whose numbers are used for marking. Once it is known, the notebook cannot change it."""
        self._student = self._student or self._choose(self._named())
        return self._student

    def _before_cell(self, info: Any) -> None:
        names = self._shell.user_ns
        for name in ("exit", "quit"):
            if names.get(name) is self._shell.exiter:  # IPython's own exit would end the kernel
                names[name] = sys.exit
        if self._clock is None:  # a magic such as %%capture runs a cell inside a cell
            announce(cell=info.raw_cell)
            self._clock = Clock(self._settings["limit"], names)

    def _after_cell(self, result: Any) -> None:
        self.student()
        self._marker.end_cell(result.info.raw_cell if result else "")
        expired = self._stop_clock()
        if result is None:
            return
        source = result.info.raw_cell
        cell = f"The cell that begins `{source.strip().partition(chr(10))[0]:.60}`"
        error = result.error_in_exec if result.error_before_exec is None else result.error_before_exec
        if expired:
            self._notes.append(("timed out", f"{cell} was stopped after {self._settings['limit']:g} s."))
        elif error is not None:
            cause = f"{type(error).__name__}: {str(error)[:200].rstrip('.')}"
            setup = re.search(r"(?m)^from relmo\.course import problem\b", source) and re.search(
                r"(?m)^course *=", source
            )
            self._notes.append(("setup failed" if setup else "error", f"{cell} raised {cause}."))

    def _stop_clock(self) -> bool:
        clock, self._clock = self._clock, None
        if clock is not None:
            clock.stop()
        announce()
        return clock is not None and clock.expired

    def _identity(self) -> list[tuple[str, str]]:
        """Return notes on any doubt about whose notebook this is."""
        notes, student, issued_to = [], self._student, self._settings["issued_to"]
        if not self._members:
            notes.append(
                ("unverified", "The uploader is not on the roster, so the notebook's own id was used.")
            )
        elif len(self._settings["users"]) > 1:
            notes.append(
                ("group", f"A group handed this in, and it is graded with the numbers of {student!r}.")
            )
        if issued_to and normalize(issued_to) != normalize(student):
            notes.append(
                ("another id", f"The notebook was issued to {issued_to!r}, and is graded as {student!r}.")
            )
        named = self._named()
        if normalize(named) in {normalize(one[0]) for one in self._settings["accounts"]} - {
            normalize(student)
        }:
            notes.append(
                ("another id", f"The notebook sets student = {named!r:.60}, and is graded as {student!r}.")
            )
        return notes

    def end(self) -> None:
        """Mark the answers, and write the verdicts and notes to files for the runner to read."""
        for names, originals in self._originals:  # undo assignments such as `np.pi = 3.14`
            names.update(originals)
        self._stop_clock()
        self._shell.events.unregister("pre_run_cell", self._before_cell)
        self._shell.events.unregister("post_run_cell", self._after_cell)
        self._student = self.student() or "".join(self._members[:1])
        identity = self._identity()
        marks = self._marker.finish()
        for number, verdict in enumerate(marks.values(), start=1):
            if verdict.share < 1 and (cause := self.excuses.cost(f"answer_{number}", verdict.message)):
                text = f"Problem {number} needs something that the grader's machine lacks ({cause})."
                self._notes.append(("own machine", text))
        notes = [(status, " ".join(text.split())) for status, text in identity + self._notes]

        def leave(name: str, verdicts: dict[str, Verdict]) -> None:
            draft, plain = self._folder / "draft", {id: verdict[:2] for id, verdict in verdicts.items()}
            draft.write_text(json.dumps({"marks": plain, "notes": notes}), "utf-8")
            draft.replace(self._folder / name)

        leave("unexplained.json", marks)  # saved first, in case guessing at a cause hangs or crashes
        leave("verdicts.json", {id: self._marker.explain(id, verdict) for id, verdict in marks.items()})


class _LookFirst(ast.NodeTransformer):
    """Inserts a call to `Answers.look` before each statement that could erase an answer.

    Those are `del`, `def`, and an assignment of `...`, as in the hand-out's `answer_1 = ...`.
    """

    def visit_Module(self, node: ast.Module) -> ast.Module:
        body: list[ast.stmt] = []
        for line in node.body:
            blanks = isinstance(line, ast.Assign) and getattr(line.value, "value", None) is ...
            if blanks or isinstance(line, ast.Delete | ast.FunctionDef):
                body += ast.parse(f"{_RUN}.look()").body
            body.append(line)
        node.body = body
        return node
