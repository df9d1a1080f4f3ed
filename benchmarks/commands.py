"""The README's two commands, from end to end."""

import subprocess
import sys
import time
from collections.abc import Iterator

from benchmarks.explorers import ROOT
from benchmarks.timing import print_table


def rows() -> Iterator[list[str]]:
    for command, limit in (("book", 180), ("test", 300)):
        start = time.perf_counter()
        failed = subprocess.run([sys.executable, ROOT / "run.py", command], capture_output=True).returncode
        yield [
            f"`python run.py {command}`",
            "failed" if failed else f"{time.perf_counter() - start:.0f}",
            str(limit),
        ]


def report() -> None:
    print_table("Commands", ["Command", "s", "Limit (s)"], rows())
