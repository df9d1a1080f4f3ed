"""Signs, in a notebook's code, that an answer came from the bank, the published solution or a classmate.

None is proof. Each becomes a note for the staff, which says what was seen and leaves the mark as it is.
"""

import ast
import keyword
import re
import warnings
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache

import numpy as np

from relmo.course.definition import BANK
from relmo.course.solvers import solution_code

_MOST = 200_000  # characters of a notebook that are compared
_RUN = 8  # tokens in a row that count as one match
_TOKEN = re.compile(r"""#.*|\.?[^\W\d]\w*|[\d.]+(?:[eE][-+]?\d+)?|"[^"\n]*"|'[^'\n]*'|\S""")
_PRIVATE = {"_definition", "_answer", "_named", "_guessed", "_plain", "BANK", "OWN", "solution_code"}
_MODULES = re.compile(
    r"\brelmo\.course\.(bank\.\w|solvers|definition|guesses|rubric|observer)|\brelmo\.teach\b|\bch\d\d_[a-z]"
)
_ROUTES = r"(?:_?answer\b|answer_text\b|slips\b|solution\(|judge\()"
_HOLDER = re.compile(r"(?m)^\s*(\w+) *= *(?:[\w.]+\.)?problem(\(.*\)|_\d+) *(?:#.*)?$")


def statements(cells: Sequence[str]) -> Iterator[tuple[str, list[ast.stmt]]]:
    """Each cell that can be parsed, with its statements. Magics and shell lines are blanked."""
    room = _MOST
    for cell in cells:
        if len(cell) <= room:
            room -= len(cell)
            plain = re.sub(r"(?m)^(\s*)[%!].*", r"\1pass", cell)
            with (
                suppress(SyntaxError, ValueError, RecursionError, MemoryError),
                warnings.catch_warnings(action="ignore"),
            ):
                yield plain, ast.parse(plain).body


def reads_the_bank(cells: Sequence[str], assigned: Sequence[str]) -> str:
    """The first piece of code that reaches for an answer or a solver, or "". Practice on other problems is allowed."""
    source = "\n".join(cells)[:_MOST]

    def practice(text: str) -> bool:
        named = set(re.findall(r"""["']([\w.-]+)["']""", text)) & BANK.keys()
        return bool(named) and named.isdisjoint(assigned)

    holders = "".join(rf"|\b{name}" for name, call in set(_HOLDER.findall(source)) if not practice(call))
    for found in re.finditer(rf"(?m)^[^#\n]{{0,300}}(?:problem\w*|\){holders})\.{_ROUTES}", source):
        if not practice(found[0]):
            return found[0].strip()[-60:]
    for _, body in statements(cells):
        for node in (node for statement in body for node in ast.walk(statement)):
            match node:
                case ast.ImportFrom(module, names) if module and module.startswith("relmo"):
                    texts = [f"{module}.{each.name}" for each in names]
                case ast.Import(names):
                    texts = [each.name for each in names]
                case ast.Attribute(attr=name) | ast.Constant(str(name)) if name in _PRIVATE:
                    return ast.unparse(node)[-60:]
                case ast.Attribute(attr=name) if re.match(r"ch\d\d_[a-z]", name):
                    texts = [name]
                case ast.Call(
                    ast.Name("__import__" | "import_module" | "exec" | "eval")
                    | ast.Attribute(attr="import_module")
                ):
                    texts = [
                        "".join(str(part.value) for part in ast.walk(node) if isinstance(part, ast.Constant))
                    ]
                case _:
                    continue
            if any(_MODULES.search(text) or text.endswith("course.bank") for text in texts):
                return ast.unparse(node)[:80]
    return ""


def own_work(cells: Sequence[str]) -> str:
    """The code less what every notebook has: imports, the hand-out's lines, and answers that are bare numbers."""
    kept = []
    for plain, body in statements(cells):
        lines = plain.split("\n")
        for statement in body:
            parts = list(ast.walk(statement))
            text = "\n".join(lines[statement.lineno - 1 : statement.end_lineno])
            reads = {
                part.id for part in parts if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Load)
            }
            common = re.match(r"\s*(problem_\d+( = problem\(|\.check\(|\s*$)|sign_in\(|unpack\()", text)
            if common or (reads <= {"np", "relmo"} and not isinstance(statement, ast.FunctionDef)):
                blank = range(statement.lineno - 1, statement.end_lineno or 0)
            else:  # a function's first line and its placeholder come from the hand-out
                blank = (
                    range(statement.lineno - 1, statement.lineno)
                    if text.startswith("def answer")
                    else range(0)
                )
            lines = ["" if k in blank else line for k, line in enumerate(lines)]
        kept += [line for line in lines if line.strip() and "return ..." not in line]
    return "\n".join(kept)


def _runs(code: str, disguised: bool) -> set[int]:
    """A hash of each run of tokens. Numbers all count as one token, and so do names if ``disguised``."""
    tokens: list[str] = []
    for token in _TOKEN.findall(code):
        if token.startswith("#"):
            tokens += [] if disguised else token[1:].split()
        elif token[-1].isdigit() and not token.lstrip(".").isidentifier():
            tokens.append("0")
        else:
            tokens.append(
                "x" if disguised and token.isidentifier() and not keyword.iskeyword(token) else token
            )
    return {
        zlib.crc32(" ".join(tokens[k : k + _RUN]).encode(errors="replace"))
        for k in range(len(tokens) - _RUN + 1)
    }


@cache
def _published(id: str) -> tuple[str, set[int], set[int]]:
    """The name of a problem's published solver, and the runs of its body as they stand and with names disguised."""
    solver = BANK[id].solver
    body = solution_code(solver).partition(f"def {solver.__name__}(")[2].partition("\n")[2]
    return solver.__name__, _runs(body, False), _runs(body, True)


def matches_a_solution(cells: Sequence[str], assigned: Sequence[str]) -> str:
    """A sentence on the first problem whose published code is in the notebook, or "".

    Short code is alike by nature. So the shorter a solution is, the more exactly it must match, down to its name.
    """
    code = "\n".join(cells)[:_MOST]
    plain, disguised = _runs(code, False), _runs(code, True)
    for number, id in enumerate(assigned, start=1):
        if id not in BANK:
            continue
        name, exact, shape = _published(id)
        same, alike = len(exact & plain) / max(len(exact), 1), len(shape & disguised) / max(len(shape), 1)
        named = (
            re.search(rf"\bdef {name}\(", code)
            and solution_code(BANK[id].solver).splitlines()[-1].strip() in code
        )
        if (
            (named and (same > 0.8 or not exact))
            or (len(exact) >= 50 and same > 0.8)
            or (len(shape) >= 70 and alike > 0.85)
        ):
            share = f"{max(same, alike):.0%} of it" if exact else "all of it"
            return f"Its code matches the published solution to problem {number} ({id}): {share} is there."
    return ""


def alike_pairs(works: Sequence[str]) -> dict[tuple[int, int], float]:
    """The pairs of `own_work` texts that share most of the shorter one, with that share.

    A run that much of the class has is taken to come from the lectures or the book, and is not counted.
    """
    from scipy.sparse import csr_array

    pairs: dict[tuple[int, int], float] = {}
    for disguised, fewest, share in (True, 110, 0.85), (False, 45, 0.7):
        runs = [_runs(work, disguised) for work in works]
        owners = np.repeat(np.arange(len(works)), [len(each) for each in runs])
        _, column, count = np.unique(
            [run for each in runs for run in each], return_inverse=True, return_counts=True
        )
        if not (rare := count[column] <= max(5, 0.3 * len(works))).any():
            continue
        has = csr_array((np.ones(rare.sum()), (owners[rare], column[rare])), (len(works), len(count)))
        shared = (has @ has.T).toarray()
        shares = shared / np.maximum(np.minimum.outer(shared.diagonal(), shared.diagonal()), 1)
        for one, other in np.argwhere(np.triu((shared >= fewest) & (shares >= share), 1)).tolist():
            pairs[one, other] = max(pairs.get((one, other), 0), float(shares[one, other]))
    return pairs
