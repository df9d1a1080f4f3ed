"""The Otter plugin in every autograder zip. It runs in Otter's process, and imports nothing from relmo."""

import os
import runpy
from pathlib import Path
from typing import Any

from nbformat.v4 import new_code_cell
from otter.plugins import AbstractOtterPlugin

_FIRST_CELL = """\
import sys
sys.path.insert(0, {source!a})
__import__("relmo.teach.kernel").teach.kernel.begin(get_ipython(), **{settings!a})
"""
_LAST_CELL = '__import__("relmo.teach.kernel").teach.kernel.end()'


class Plugin(AbstractOtterPlugin):
    """Puts a notebook between `kernel.begin` and `kernel.end`, and reports what they noticed."""

    @property
    def _root(self) -> Path:
        return Path(self.submission_path).parents[1]

    def before_execution(self, submission: Any) -> Any:
        if "RELMO_STUDENT" in os.environ:  # set by `relmo grade`
            uploader = [os.environ["RELMO_STUDENT"]]
            runpy.run_path(str(self._root / "source/relmo/teach/sockets.py"))["use_socket_files"]()
        else:
            users = self.submission_metadata.get("users", [])
            uploader = [str(user[key]) for user in users for key in ("sid", "email") if user.get(key)]
        stamp = submission.metadata.get("relmo")
        settings = {
            "course": self.plugin_config["course"],
            "accounts": self.plugin_config["accounts"],
            "uploader": uploader,
            "issued_to": str(stamp.get("student", "")) if isinstance(stamp, dict) else "",
            "limit": float(os.environ.get("RELMO_CELL_TIMEOUT", 30)),
            "log": str(self._root / "notes.txt"),
        }
        first = _FIRST_CELL.format(source=str(self._root / "source"), settings=settings)
        submission.cells = [new_code_cell(first), *submission.cells, new_code_cell(_LAST_CELL)]
        # The student's own kernel has a name that means nothing here.
        submission.metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
        return submission

    def after_grading(self, results: Any) -> None:
        log = self._root / "notes.txt"
        if log.exists():
            results.set_output(log.read_text("utf-8"))
        else:  # `begin` never ran, so the zeros would be the grader's fault and not the student's
            outputs = [output for cell in results.notebook.cells for output in cell.get("outputs", [])]
            cause = next((f"{o['ename']}: {o['evalue']}" for o in outputs if "ename" in o), "no reason given")
            results.set_output(f"crashed: The grader could not start ({' '.join(cause.split())}).")
        for test in results.results.values():
            for case in test.test_case_results:  # keep the advice, and drop the line of the test that failed
                case.message = case.message.split("AssertionError: ", 1)[-1]
