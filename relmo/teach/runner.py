"""Handing one notebook to `otter run`, in a process of its own that can be ended."""

import json
import math
import os
import shutil
import subprocess
import sys
import tempfile
import textwrap
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

import psutil

from relmo.teach.submissions import Note

_MOST_SET_ASIDE = 4  # each costs another run. One bad function takes two: its check's cell, and its test.
_GRACE = 5.0  # seconds that code has to give way after the kernel's own limit


@dataclass(frozen=True)
class Limits:
    cell: float  # seconds for one cell, or for checking one answer
    notebook: float  # seconds for everything
    memory: float = 2e9  # bytes. A loop that appends for ever must not starve the other notebooks.


@dataclass(frozen=True)
class Result:
    marks: dict[str, tuple[float, str]] = field(default_factory=dict)  # score and feedback, by problem
    notes: list[Note] = field(default_factory=list)


class _Halt(NamedTuple):
    """A run that ended with no marks."""

    status: str
    what: str  # completes "The notebook ..." and "The cell ..." alike
    running: dict[str, str] | None = None  # the cell or the answer that was to blame, if one was


def run_otter(autograder: Path, code: list[str], student: str, limits: Limits, cancelled: Event) -> Result:
    """Otter's marks for these code cells, against this student's numbers.

    A cell or an answer that takes the kernel down with it is set aside, and the rest is run again.
    """
    notes: list[Note] = []
    zeros: dict[str, tuple[float, str]] = {}
    while isinstance(result := _run_once(autograder, code, student, limits, cancelled), _Halt):
        running = result.running if result.running and len(notes) < _MOST_SET_ASIDE else {}
        if "answer" in running:
            text = f"`{running['answer']}` {result.what}."
            code, zeros[running["problem"]] = [*code, f"{running['answer']} = None"], (0, text)
        elif (cell := running.get("cell")) in code:
            text = (
                f"The cell that begins `{cell.strip().splitlines()[0]:.60}` {result.what}, and was left out."
            )
            code = [source for source in code if source != cell]
        else:
            return Result(notes=[*notes, (result.status, f"The notebook {result.what}.")])
        notes.append((result.status, text))
    marks = {name: zeros.get(name, mark) for name, mark in result.marks.items()}
    return Result(marks, notes + result.notes)


def _run_once(
    autograder: Path, code: list[str], student: str, limits: Limits, cancelled: Event
) -> Result | _Halt:
    with tempfile.TemporaryDirectory(prefix="relmo-", ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        log, results, marker = scratch / "otter.log", scratch / "results.json", scratch / "running.json"
        environment = _prepare(scratch, autograder, code)
        environment |= {
            "RELMO_STUDENT": student,
            "RELMO_CELL_TIMEOUT": str(limits.cell),
            "RELMO_RUNNING": str(marker),
        }
        command = [sys.executable, "-m", "otter", "run", "submission.ipynb", "--no-logo"]
        # Two tries: on Windows, kernels that start together can pick the same port, through no student's fault.
        for _ in range(2):
            with log.open("wb") as output:
                process = subprocess.Popen(
                    command,
                    cwd=scratch,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=output,
                    stderr=output,
                )
                halt = _supervise(process, limits, cancelled, marker)
            if halt:
                return halt
            if results.exists():
                return _parse(json.loads(results.read_bytes()))
            last = (log.read_text("utf-8", "replace").strip().splitlines() or ["no message"])[-1]
            if "kernel_info" not in last and "didn't respond" not in last:
                break
        if "DeadKernelError" in last:
            return _Halt("crashed", "ended the Python process that ran it", _running(marker))
    return _Halt("crashed", f"made Otter stop with no result ({last:.200})")


def _running(marker: Path, longer_than: float = -math.inf) -> dict[str, str] | None:
    """What the kernel last said that it had begun, if it has been at it for so many seconds."""
    with suppress(OSError, ValueError):
        if time.time() - marker.stat().st_mtime > longer_than:
            return dict(json.loads(marker.read_bytes()))
    return None


def _prepare(scratch: Path, autograder: Path, code: list[str]) -> dict[str, str]:
    """Lay out the files for one run, and return an environment that keeps it to this folder and this Python."""
    shutil.copyfile(autograder, scratch / "autograder.zip")
    blank: dict[str, Any] = {"cell_type": "code", "execution_count": None, "metadata": {}, "outputs": []}
    sources = [source.encode(errors="replace").decode() for source in code]
    cells = [{**blank, "id": f"cell-{index}", "source": source} for index, source in enumerate(sources)]
    notebook = {"cells": cells, "metadata": {}, "nbformat": 4, "nbformat_minor": 5}
    (scratch / "submission.ipynb").write_text(json.dumps(notebook), "utf-8")

    kernel = scratch / "kernels" / "python3"
    kernel.mkdir(parents=True)
    argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (kernel / "kernel.json").write_text(json.dumps({"argv": argv, "display_name": "Python 3"}), "utf-8")

    # JupyterLab brings this optional part of jsonschema. It takes seconds to import, in Otter and again in
    # the kernel, and no notebook is validated with it.
    skipped = scratch / "skipped"
    skipped.mkdir()
    (skipped / "rfc3987_syntax.py").write_text("raise ImportError\n", "utf-8")

    # The plugin is imported straight from the zip.
    search = [str(skipped), str(scratch / "autograder.zip"), os.environ.get("PYTHONPATH", "")]
    return {
        **os.environ,
        **dict.fromkeys(["JUPYTER_PATH", "IPYTHONDIR", "TMPDIR", "TEMP", "TMP"], str(scratch)),
        **dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "PYTHONUTF8"], "1"),
        "PYTHONPATH": os.pathsep.join(filter(None, search)),
    }


def _supervise(
    process: "subprocess.Popen[bytes]", limits: Limits, cancelled: Event, marker: Path
) -> _Halt | None:
    """Wait for Otter, then end whatever it started. Returns the reason if it had to be stopped."""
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
        while process.poll() is None:
            if memory() > limits.memory:
                return _Halt("crashed", f"used over {limits.memory / 1e9:g} GB of memory", _running(marker))
            if stuck := _running(marker, longer_than=limits.cell + _GRACE):
                return _Halt("timed out", f"ran for over {limits.cell:g} s and would not stop", stuck)
            if time.monotonic() > deadline:
                return _Halt("timed out", f"as a whole was stopped after {limits.notebook:g} s")
            if cancelled.is_set():
                return _Halt("crashed", "was interrupted")
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.25)
        return None
    finally:
        memory()
        for member in family:
            with suppress(psutil.Error):  # psutil will not signal a process id that has been reused
                member.kill()
        process.wait()


def _parse(results: dict[str, Any]) -> Result:
    """Otter's results.json, which is in Gradescope's format."""
    lines = [line.partition(": ") for line in results.get("output", "").splitlines()]
    notes = [(status, text) for status, _, text in lines]
    marks = {}
    for test in results["tests"]:
        if "score" in test:
            advice = textwrap.dedent(test["output"].partition(" result:\n")[2])
            marks[test["name"]] = (test["score"], advice or "Correct.")
    if any(status == "crashed" for status, _ in notes):
        return Result(notes=notes)
    return Result(marks, notes) if marks else Result(notes=[("crashed", "Otter could not run its tests.")])
