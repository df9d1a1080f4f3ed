"""Runs a reader's code for the workbench on a built page. The page calls `run` in Pyodide, which has only NumPy."""

import ast
import io
import json
import linecache
import traceback
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

import numpy as np

import relmo
from relmo.course import problem

FILE = "your code"
MOST_PRINTED = 20_000  # characters
_ABSENT = {"scipy": "SciPy", "matplotlib": "Matplotlib", "sympy": "SymPy", "sgp4": "sgp4", "erfa": "pyerfa"}
_ABSENT |= {"IPython": "IPython", "pandas": "pandas", "ipywidgets": "ipywidgets"}


class _Printer(io.TextIOBase):
    """Passes text on as it is printed, so that a loop that never ends still shows its first lines."""

    def __init__(self, show: Callable[[str], object]) -> None:
        self.show, self.room = show, MOST_PRINTED

    def write(self, text: str) -> int:
        if self.room > 0 and text:
            self.show(text[: self.room] + "\n[The rest is left out.]\n" * (len(text) >= self.room))
            self.room -= len(text)
        return len(text)


def run(code: str, id: str, show: Callable[[str], object]) -> str:
    """Run the code, and check its ``answer`` if ``id`` names a problem. ``show`` gets whatever it prints.

    The result is JSON, with a ``message``, and perhaps ``correct``, a ``traceback`` and the panels of a ``sketch``.
    """
    linecache.cache[FILE] = len(code), None, code.splitlines(keepends=True), FILE
    names: dict[str, Any] = {"__name__": "__main__", "np": np, "relmo": relmo, "input": _no_input}
    errors: list[BaseException] = []
    result: dict[str, Any] = {"correct": False} if id else {}
    printer: Any = _Printer(show)
    with redirect_stdout(printer), redirect_stderr(printer), warnings.catch_warnings(action="default"):
        try:
            _execute(code, names)
            result |= _verdict(id, names, errors) if id else {"message": "Done."}
        except BaseException as error:  # sys.exit() too must not end the interpreter
            errors.append(error)
            result["message"] = f"Your code stopped with {type(error).__name__}."
    if errors:
        result["traceback"] = _readers_traceback(errors[0])
        if isinstance(errors[0], ImportError) and (name := _ABSENT.get(str(errors[0].name).split(".")[0])):
            result["message"] = (
                f"This needs {name}, which cannot run on the page. Use NumPy alone, or download the notebook and run "
                "it in Jupyter."
            )
    return json.dumps(result)


def _no_input(*_: object) -> str:
    raise RuntimeError("input() cannot ask for anything on this page. Write the value in your code.")


def _execute(code: str, names: dict[str, Any]) -> None:
    """Run the code. As in a notebook, the value of a last line that is an expression is shown."""
    tree = ast.parse(code, FILE)
    last = tree.body[-1] if tree.body else None
    if isinstance(last, ast.Expr):
        tree.body.pop()
    exec(compile(tree, FILE, "exec"), names)
    if (
        isinstance(last, ast.Expr)
        and (value := eval(compile(ast.Expression(last.value), FILE, "eval"), names)) is not None
    ):
        print(value)


def _verdict(id: str, names: dict[str, Any], errors: list[BaseException]) -> dict[str, Any]:
    """`Problem.check`'s verdict. That reports an exception in words alone, so ``errors`` keeps the exception itself."""
    task = problem(id)
    if "answer" not in names:
        return {"message": f"Nothing is called answer yet. Leave your {task.kind} in it."}
    answer = names["answer"]

    def watched(*arguments: Any) -> Any:
        try:
            return answer(*arguments)
        except BaseException as error:
            errors.append(error)
            raise

    feedback = task.check(watched if task.kind == "function" and callable(answer) else answer)
    sketch = feedback.sketch() if feedback.sketch else []
    return {"correct": feedback.correct, "message": feedback.message, "sketch": sketch}


def _readers_traceback(error: BaseException) -> str:
    """The traceback, with only the reader's own lines."""
    report = traceback.TracebackException.from_exception(error)
    own = traceback.StackSummary.from_list([frame for frame in report.stack if frame.filename == FILE])
    return "".join([*own.format(), *report.format_exception_only()])[-MOST_PRINTED:]
