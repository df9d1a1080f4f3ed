"""Run one notebook under Otter in a subprocess, enforce the limits of time and memory, and read back its marks."""

import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

import psutil

from relmo.teach.grade.scratch_folder import prepare, unpack

_MOST_SET_ASIDE = 4  # reruns. One bad function needs two: for the cell that checks it, and for its marking.
_CANNOT_TELL = ("setup failed", "own machine")  # with these, a low mark may not be the student's fault
_GRACE = 5.0  # seconds to wait after the kernel's own time limit before killing it
_OTTER = (
    "import sys; from otter.run.run_autograder import main; main(sys.argv[1], otter_run=True, logo=False)"
)


@dataclass(frozen=True)
class Limits:
    cell: float  # seconds for one cell, or for checking one answer
    notebook: float  # seconds for everything
    memory: float = 2e9  # bytes. A loop that appends for ever must not starve the other notebooks.


@dataclass(frozen=True)
class Result:
    marks: dict[str, tuple[float, str]] = field(default_factory=dict)  # score and feedback, by problem
    notes: list[tuple[str, str]] = field(default_factory=list)  # a status and a sentence


class _Halt(NamedTuple):
    """Why a run ended without marks."""

    status: str
    what: str  # a phrase that can follow either "The notebook" or "The cell"
    running: dict[str, str] | None = None  # the cell or the answer that was to blame, if one was


def run_otter(
    autograder: Path,
    code: list[str],
    student: str,
    limits: Limits,
    cancelled: Event,
    beside: dict[str, Path] | None = None,
    saved: Sequence[tuple[str, list[bool]]] = (),
) -> Result:
    """Grade these code cells against this student's numbers. `beside` holds their supporting files, by name."""
    return run_for(autograder, code, [[student]], "", limits, cancelled, beside or {}, saved)


def run_for(
    autograder: Path,
    code: list[str],
    users: list[list[str]],
    issued_to: str,
    limits: Limits,
    cancelled: Event,
    beside: dict[str, Path],
    saved: Sequence[tuple[str, list[bool]]] = (),
) -> Result:
    """Grade these code cells for one uploader or a group. `users` lists each member's ids and email addresses.

    If a cell or an answer kills or hangs the kernel, the notebook is run again without it.
    """
    notes: list[tuple[str, str]] = []
    set_aside: dict[str, str] = {}
    details = {"users": users, "issued_to": issued_to, "limit": limits.cell, "set_aside": set_aside}
    details["saved"] = saved
    while isinstance(result := _run_once(autograder, code, details, limits, cancelled, beside), _Halt):
        running = result.running if result.running and len(notes) < _MOST_SET_ASIDE else {}
        if "answer" in running:
            text = set_aside[running["answer"]] = f"`{running['answer']}` {result.what}."
        elif (cell := running.get("cell")) in code:
            text = (
                f"The cell that begins `{cell.strip().splitlines()[0]:.60}` {result.what}, and was left out."
            )
            code = [source for source in code if source != cell]
        else:
            return Result(notes=[*notes, (result.status, f"The notebook {result.what}.")])
        notes.append((result.status, text))
    return Result(result.marks, notes + result.notes)


def _run_once(
    autograder: Path,
    code: list[str],
    details: dict[str, Any],
    limits: Limits,
    cancelled: Event,
    beside: dict[str, Path],
) -> Result | _Halt:
    with tempfile.TemporaryDirectory(prefix="relmo-", ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        log, verdicts, marker = scratch / "otter.log", scratch / "verdicts.json", scratch / "running.json"
        settings = unpack(autograder, scratch / "source")
        (scratch / "settings.json").write_text(json.dumps(settings | details), "utf-8")
        environment = prepare(scratch, code, beside)
        # Two tries: on Windows, kernels that start together can pick the same port, through no student's fault.
        for _ in range(2):
            with log.open("wb") as output:
                process = subprocess.Popen(
                    [sys.executable, "-c", _OTTER, name],
                    cwd=scratch,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                )
                halt = _supervise(process, limits, cancelled, marker)
            for found in verdicts, scratch / "unexplained.json":
                if found.exists():
                    return _parse(json.loads(found.read_bytes()), settings.get("points", {}))
            if halt:
                return halt
            last = (log.read_text("utf-8", "replace").strip().splitlines() or ["no message"])[-1]
            if "kernel_info" not in last and "didn't respond" not in last:
                break
        if "DeadKernelError" in last:
            return _Halt("crashed", "ended the Python process that ran it", _running(marker))
    return _Halt("crashed", f"made Otter stop with no result ({last:.200})")


def _running(marker: Path, longer_than: float = -math.inf) -> dict[str, str] | None:
    """Return the cell or answer that the kernel is running, if it began more than `longer_than` seconds ago."""
    with suppress(OSError, ValueError):
        if time.time() - marker.stat().st_mtime > longer_than:
            return dict(json.loads(marker.read_bytes()))
    return None


def _supervise(
    process: "subprocess.Popen[bytes]", limits: Limits, cancelled: Event, marker: Path
) -> _Halt | None:
    """Wait for the verdicts, then kill Otter and its descendants. Returns the reason if it was stopped early."""
    deadline = time.monotonic() + limits.notebook
    # The kernel leaves Otter's process group, and orphans lose their parent, so descendants are remembered.
    family = {psutil.Process(process.pid)}

    def memory() -> int:
        for member in list(family):
            with suppress(psutil.Error):
                family.update(member.children(recursive=True))
        total = 0
        for member in list(family):
            try:
                total += member.memory_info().rss
            except psutil.Error:
                family.discard(member)
        return total

    try:
        while process.poll() is None and not marker.with_name("verdicts.json").exists():
            if memory() > limits.memory:
                return _Halt("crashed", f"used over {limits.memory / 1e9:g} GB of memory", _running(marker))
            if stuck := _running(marker, longer_than=limits.cell + _GRACE):
                return _Halt("timed out", f"ran for over {limits.cell:g} s and would not stop", stuck)
            if time.monotonic() > deadline:
                return _Halt("timed out", f"as a whole was stopped after {limits.notebook:g} s")
            if cancelled.is_set():
                return _Halt("crashed", "was interrupted")
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.1)
        return None
    finally:
        memory()
        for member in family:
            with suppress(psutil.Error):  # psutil will not signal a process id that has been reused
                member.kill()
        process.wait()


def _parse(verdicts: dict[str, Any], points: dict[str, float]) -> Result:
    """Convert the kernel's verdicts, which are shares from 0 to 1, into points."""

    def writable(text: str) -> str:
        return text.encode(errors="replace").decode()  # an exception's text can hold a lone surrogate

    marks = {
        name: (round(points.get(name, 1) * share, 10), writable(message))
        for name, (share, message) in verdicts["marks"].items()
    }
    notes = [(status, writable(text)) for status, text in verdicts["notes"]]
    if doubts := [status for status, _ in notes if status in _CANNOT_TELL]:
        earned = sum(score for score, _ in marks.values())
        return Result(
            {},
            [
                *notes,
                (doubts[0], f"So it has no mark until it is looked at. As it ran, it earned {earned:g}."),
            ],
        )
    return Result(marks, notes)
