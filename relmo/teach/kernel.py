"""What runs beside a student's code while Otter grades it: whose numbers to use, and a time limit.

Otter has no limit on a cell. Ours is what lets the answers around an endless loop keep their marks.
"""

import _thread
import io
import json
import os
import signal
import sys
import threading
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import Any

from relmo.course import problem
from relmo.course.personal import normalize


class TimeLimit(BaseException):
    """Not an Exception, so that a student's `except Exception` does not swallow it."""


class _Clock:
    """Raises TimeLimit in the notebook's code, and again each second until it is stopped."""

    def __init__(self, seconds: float, names: dict[str, Any]) -> None:
        self.expired = False
        self._names = names
        self._stopped = threading.Event()
        signal.signal(signal.SIGINT, self._interrupt)
        self._thread = threading.Thread(target=self._watch, args=(seconds,), daemon=True)
        self._thread.start()

    def _watch(self, seconds: float) -> None:
        while not self._stopped.wait(1.0 if self.expired else seconds):
            self.expired = True
            if sys.platform == "win32":
                _thread.interrupt_main()
            else:  # a real signal, which also ends a sleep
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)

    def _interrupt(self, _signal: int, frame: FrameType | None) -> None:
        while frame is not None and not self._stopped.is_set():
            if frame.f_globals is self._names:  # otherwise the cell is over, and this is the kernel's code
                raise TimeLimit
            frame = frame.f_back

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join()


class _Sink(io.TextIOBase):
    """Swallows what is printed, since an endless loop can print gigabytes."""

    def write(self, text: str) -> int:
        return len(text)

    def __setattr__(self, name: str, value: object) -> None:
        """IPython would replace `write` with one that keeps a copy."""


@dataclass
class _Run:
    shell: Any
    course: str
    student: str
    limit: float
    log: Path
    folder: str
    marker: str | None
    clock: _Clock | None = None

    def note(self, status: str, text: str) -> None:
        with self.log.open("a", encoding="utf-8", errors="replace") as file:
            file.write(f"{status}: {' '.join(text.split())}\n")

    def announce(self, **running: str) -> None:
        """Leave word of the student's code that is running, in case it never returns. With none, clear it."""
        if self.marker and running:
            Path(self.marker).write_text(json.dumps(running), "utf-8")
        elif self.marker:
            Path(self.marker).unlink(missing_ok=True)

    def before_cell(self, info: Any) -> None:
        if self.clock is None:  # a magic such as %%capture runs a cell inside a cell
            self.announce(cell=info.raw_cell)
            self.clock = _Clock(self.limit, self.shell.user_ns)

    def after_cell(self, result: Any) -> None:
        expired = self.stop_clock()
        if result is None:
            return
        cell = f"The cell that begins `{result.info.raw_cell.strip().partition(chr(10))[0]:.60}`"
        error = result.error_in_exec if result.error_before_exec is None else result.error_before_exec
        if expired:
            self.note("timed out", f"{cell} was stopped after {self.limit:g} s.")
        elif error is not None:
            self.note("error", f"{cell} raised {type(error).__name__}: {str(error)[:200].rstrip('.')}.")

    def stop_clock(self) -> bool:
        clock, self.clock = self.clock, None
        if clock is not None:
            clock.stop()
        self.announce()
        return clock is not None and clock.expired


_run: _Run


def whose(accounts: list[list[str]], uploader: list[str]) -> str | None:
    """The id of the student who uploaded. Each account is an id followed by its aliases."""
    names = [normalize(name) for name in uploader]
    for name in names + [name.partition("@")[0] for name in names]:
        found = [account[0] for account in accounts if normalize(account[0]) == name]
        found = found or [account[0] for account in accounts if name in map(normalize, account[1:])]
        if len(found) == 1:
            return found[0]
    return None


def begin(
    shell: Any,
    course: str,
    accounts: list[list[str]],
    uploader: list[str],
    issued_to: str,
    limit: float,
    log: str,
) -> None:
    """Before the first cell: settle whose numbers count, so that nothing in the notebook can change it."""
    global _run
    student = whose(accounts, uploader)
    _run = _Run(
        shell, course, student or issued_to, limit, Path(log), os.getcwd(), os.environ.get("RELMO_RUNNING")
    )
    _run.log.touch()
    if student is None:
        _run.note("unverified", "The uploader is not on the roster, so the notebook's own id was used.")
    elif issued_to and normalize(issued_to) != normalize(student):
        _run.note("another id", f"The notebook was issued to {issued_to!r}, and is graded as {student!r}.")
    shell.user_ns.update(exit=sys.exit, quit=sys.exit)  # IPython's own would end the kernel
    shell.display_formatter.active_types = ["text/plain"]  # nobody will see the figures
    shell.InteractiveTB.set_mode("Minimal")
    sys.stdout = sys.stderr = _Sink()
    shell.events.register("pre_run_cell", _run.before_cell)
    shell.events.register("post_run_cell", _run.after_cell)


def end() -> None:
    """After the last cell: put back what Otter's tests rely on."""
    _run.stop_clock()
    _run.shell.events.unregister("pre_run_cell", _run.before_cell)
    _run.shell.events.unregister("post_run_cell", _run.after_cell)
    os.chdir(_run.folder)
    _run.shell.user_ns.pop("open", None)
    named = _run.shell.user_ns.get("student")
    if isinstance(named, str) and not _run.student:
        _run.student = named
    elif isinstance(named, str) and normalize(named) != normalize(_run.student):
        _run.note(
            "another id", f"The notebook sets student = {named!r:.60}, and is graded as {_run.student!r}."
        )


def check(problem_id: str, names: dict[str, Any], answer: str) -> tuple[bool, str]:
    """Whether the notebook's variable `answer` is right for this student's numbers, and the feedback."""
    if not _run.student.strip():
        return False, "This notebook does not say whose it is. Hand in the one that you were given."
    if answer not in names:
        return False, f"`{answer}` was never set. Its cell is missing, or did not run to the end."
    task = problem(problem_id, student=_run.student, course=_run.course)
    _ = task.answer  # our own solver is not on the student's clock
    _run.announce(problem=problem_id, answer=answer)
    clock = _Clock(_run.limit, names)
    try:
        verdict = task.check(names[answer])
        clock.stop()
    except TimeLimit:
        clock.stop()
    except BaseException as error:  # such as sys.exit(), which would end Otter's run of the other tests
        clock.stop()
        return False, f"`{answer}` raised {type(error).__name__}."
    finally:
        _run.announce()
    if clock.expired:
        _run.note("timed out", f"`{answer}` was stopped after {_run.limit:g} s.")
        return False, f"`{answer}` was still running after {_run.limit:g} s. Look for a loop that never ends."
    return bool(verdict.correct), verdict.message
