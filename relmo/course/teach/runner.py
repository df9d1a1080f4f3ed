"""Handing one notebook to `otter run`, in a process of its own that can be ended."""

import json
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
from typing import Any

import psutil

from relmo.course.teach.submissions import Note


@dataclass(frozen=True)
class Limits:
    cell: float  # seconds for one cell, or for checking one answer
    notebook: float  # seconds for everything
    memory: float = 2e9  # bytes. A loop that appends for ever must not starve the other notebooks.


@dataclass(frozen=True)
class Result:
    marks: dict[str, tuple[float, str]] = field(default_factory=dict)  # score and feedback, by problem
    notes: list[Note] = field(default_factory=list)


def run_otter(autograder: Path, code: list[str], student: str, limits: Limits, cancelled: Event) -> Result:
    """Otter's marks for these code cells, against this student's numbers."""
    with tempfile.TemporaryDirectory(prefix="relmo-", ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        environment = _prepare(scratch, autograder, code)
        environment |= {"RELMO_STUDENT": student, "RELMO_CELL_TIMEOUT": str(limits.cell)}
        command = [sys.executable, "-m", "otter", "run", "submission.ipynb", "--no-logo"]
        log, results = scratch / "otter.log", scratch / "results.json"
        # Two tries: kernels that start together can pick the same port, through no fault of a student.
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
                stopped = _supervise(process, limits, cancelled)
            if stopped:
                return Result(notes=[stopped])
            if results.exists():
                return _parse(json.loads(results.read_bytes()))
            last = (log.read_text("utf-8", "replace").strip().splitlines() or ["no message"])[-1]
            if "kernel_info" not in last and "didn't respond" not in last:
                break
    if "DeadKernelError" in last:
        return Result(notes=[("crashed", "The notebook's code ended the Python process that ran it.")])
    return Result(notes=[("crashed", f"Otter stopped with no result ({last:.200}).")])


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


def _supervise(process: "subprocess.Popen[bytes]", limits: Limits, cancelled: Event) -> Note | None:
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
                return (
                    "crashed",
                    f"The notebook was stopped for using over {limits.memory / 1e9:g} GB of memory.",
                )
            if time.monotonic() > deadline:
                return "timed out", f"The whole notebook was stopped after {limits.notebook:g} s."
            if cancelled.is_set():
                return "crashed", "Grading was interrupted."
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
