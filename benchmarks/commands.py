"""The README's commands, from end to end."""

import shutil
import subprocess
import sys
import time
from collections.abc import Iterator

from benchmarks.explorers import ROOT
from benchmarks.timing import print_table

CHAPTER = ROOT / "book/chapters/04-two-burns.ipynb"


def row(command: str, limit: str, case: str = "") -> list[str]:
    start = time.perf_counter()
    failed = subprocess.run([sys.executable, ROOT / "run.py", command], capture_output=True).returncode
    took = "failed" if failed else f"{time.perf_counter() - start:.0f}"
    return [f"`python run.py {command}`{case}", took, limit]


def rows() -> Iterator[list[str]]:
    shutil.rmtree(ROOT / "_build", ignore_errors=True)
    yield row("book", "180", ", from nothing")
    CHAPTER.touch()  # to Sphinx that is an edit, and the code is the same
    yield row("book", "30", ", after a change to one chapter's text")
    yield row("pdf", "")
    yield row("test", "420")


def report() -> None:
    print_table("Commands", ["Command", "s", "Limit (s)"], rows())
