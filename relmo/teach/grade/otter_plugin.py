"""The Otter plugin. This file is copied to the top of every autograder zip, and runs in Otter's process."""

import os
import runpy
import sys
from pathlib import Path
from typing import Any

from nbformat.v4 import new_code_cell
from otter.execute import preprocessor
from otter.plugins import AbstractOtterPlugin

_FIRST_CELL = """\
__import__("sys").path.insert(0, {source!a})
__import__("relmo.teach.grade.kernel.session").teach.grade.kernel.session.Run(get_ipython());
"""
_LAST_CELL = '__import__("IPython").get_ipython().relmo_run.end()'


class Plugin(AbstractOtterPlugin):
    """Connects Otter to our grader, in one of two ways.

    When our runner started Otter (RELMO_RUN is set), it adds a first and a last cell, which begin and end a
    `session.Run`. When someone calls `otter run` directly, it calls our runner and hands the results to Otter.
    """

    def before_execution(self, submission: Any) -> Any:
        root = Path(self.submission_path).parents[1]
        if "RELMO_RUN" in os.environ:
            runpy.run_path(str(root / "source/relmo/_sockets.py"))["use_socket_files"]()
            # Otter's own first cell imports Otter into the kernel, which is a third of a run's time. All that it
            # does for us is to disarm a notebook's own calls of Otter.
            if not any("otter" in cell.source.lower() for cell in submission.cells):
                preprocessor.INIT_CELL_SOURCE = ""
            first = new_code_cell(_FIRST_CELL.format(source=str(root / "source")))
            submission.cells = [first, *submission.cells, new_code_cell(_LAST_CELL)]
        else:
            sys.path.insert(0, str(root / "source"))
            from relmo.teach.grade.gradescope import grade

            self._results = grade(root)
            self._results["tests"] = [test for test in self._results["tests"] if "score" in test]
            tests = {test["name"]: (test["status"], test["output"]) for test in self._results["tests"]}
            submission.cells = [new_code_cell(f"verdicts = {tests!a}")]
        # The kernel named in the student's notebook does not exist on this machine.
        submission.metadata["kernelspec"] = {"name": "python3", "display_name": "Python 3"}
        return submission

    def after_grading(self, results: Any) -> None:
        if "RELMO_RUN" in os.environ:  # the runner kills Otter once it has verdicts, so this run failed
            outputs = [output for cell in results.notebook.cells for output in cell.get("outputs", [])]
            cause = next((f"{o['ename']}: {o['evalue']}" for o in outputs if "ename" in o), "no reason given")
            sys.exit(" ".join(cause.split()))
        results.set_output(self._results["output"])
        for test in self._results["tests"]:
            results.update_score(test["name"], test["score"])
        for test in results.results.values():
            for case in test.test_case_results:  # keep the advice, and drop the line of the test that failed
                case.message = case.message.split("AssertionError: ", 1)[-1]
