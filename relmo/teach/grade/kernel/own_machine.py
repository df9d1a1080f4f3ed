"""Let a cell go on past a statement that can work only on the student's own machine, such as an import from Colab.

Each top-level statement is put in a `try`. If it fails for a reason that lies in the machine, it is passed over, and
the names that it would have set are remembered. Any other error stops the cell, as usual.
"""

import ast
import re
from typing import Any

_MACHINE = {
    "get_ipython",
    "os",
    "sys",
    "platform",
    "subprocess",
    "ctypes",
    "locale",
    "input",
    "matplotlib",
    "mpl",
    "plt",
}
_ANSWER = re.compile(r"(?i)ans")  # how the name of an answer begins


class Excuses(ast.NodeTransformer):
    """`handle` is source code that finds this object from inside the notebook."""

    def __init__(self, shell: Any, handle: str) -> None:
        self._shell, self._handle = shell, handle
        self._statements: list[ast.stmt] = []
        self.unset: dict[
            str, str
        ] = {}  # each name that a statement failed to set, and the error that began it
        for name in "matplotlib", "gui":  # a window's event loop would take over the kernel
            shell.register_magic_function(lambda line: None, "line", name)

    def visit_Module(self, node: ast.Module) -> ast.Module:
        for at, statement in enumerate(node.body):
            if isinstance(statement, ast.ImportFrom) and statement.module == "__future__":
                continue
            self._statements.append(statement)
            source = (
                f"try: pass\nexcept Exception as _relmo_error:\n"
                f" if not {self._handle}.excused({len(self._statements) - 1}, _relmo_error): raise"
            )
            (guard,) = ast.parse(source).body
            assert isinstance(guard, ast.Try)
            guard.body = [statement]
            node.body[at] = guard
        return node

    def excused(self, index: int, error: Exception) -> bool:
        statement = self._statements[index]
        parts = list(ast.walk(statement))
        read = {part.id for part in parts if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Load)}
        written = {
            part.id for part in parts if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store)
        }
        written |= {
            part.asname or part.name.partition(".")[0] for part in parts if isinstance(part, ast.alias)
        }
        cause = f"{type(error).__name__}: {str(error)[:120].rstrip('.')}"
        body = self._under_a_cell_magic(statement)
        if isinstance(error, NameError):
            if not (cause := self.unset.get(error.name or "", self.unset.get("*", ""))):
                return False
        elif body is not None:
            if "not found" not in cause:
                return False
            self._shell.run_cell(body)
        elif (
            "relmo" in ast.unparse(statement) and isinstance(statement, ast.Import | ast.ImportFrom)
        ) or not (
            isinstance(error, ImportError | OSError)
            or isinstance(statement, ast.Import | ast.ImportFrom)
            or (read & _MACHINE and not any(map(_ANSWER.match, written)))
        ):
            return False
        self.unset |= dict.fromkeys(written, cause)
        return True

    @staticmethod
    def _under_a_cell_magic(statement: ast.stmt) -> str | None:
        """The rest of the cell, if this statement is what IPython makes of a cell that starts with %%."""
        match statement:
            case ast.Expr(ast.Call(ast.Attribute(attr="run_cell_magic"), [_, _, ast.Constant(str(body))])):
                return body
        return None

    def cost(self, name: str, message: str) -> str:
        """The error that kept the answer ``name`` from being set, or that its function later met. Empty if none did."""
        missing = re.search(r"NameError: name '(\w+)'", message)
        if re.search(r"raised (ModuleNotFound|Import|FileNotFound)Error", message):
            return message.partition("raised ")[2]
        return self.unset.get(missing[1] if missing else name, "")
