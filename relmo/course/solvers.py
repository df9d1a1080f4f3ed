"""Reads the source code of a problem's solver, for three uses.

`solution_code` gives the code that students see. `working` runs it, to put numbers into the worked solution.
`miswritten` makes copies with one mistake each, whose results are compared with a student's wrong answer.
"""

import ast
import copy
import inspect
import re
import textwrap
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import dropwhile, takewhile
from typing import Any

import numpy as np

import relmo
from relmo.course.text import fill_in

Solver = Callable[..., Any]
_LONGEST_TERM = 36  # characters. Feedback quotes no longer term, since that would give the formula away.
_SPOKEN = {"omega": "ω", "rho": "ρ", "mu": "μ", "nu": "ν", "eta": "η", "gamma": "γ", "phi": "Φ", "pi": "π"}
_SPOKEN |= {"vx": "ẋ", "vy": "ẏ", "vz": "ż", "sqrt": "√", "eps": "ε", "psi": "ψ", "sigma": "σ", "theta": "θ"}


def _parse(solver: Solver) -> tuple[str, ast.FunctionDef]:
    """The solver's source, and its syntax tree without decorators."""
    source = textwrap.dedent(inspect.getsource(solver))
    function = ast.parse(source).body[0]
    assert isinstance(function, ast.FunctionDef)
    function.decorator_list = []
    return source, function


def _compile(function: ast.FunctionDef, like: Solver) -> Solver:
    """Compile a syntax tree into a function that sees the same global and enclosing names as ``like``."""
    made: dict[str, Solver] = {}
    module = ast.fix_missing_locations(ast.Module([function], []))
    exec(
        compile(module, "<solver>", "exec"),
        like.__globals__ | dict(inspect.getclosurevars(like).nonlocals),
        made,
    )
    return made[function.name]


def solution_code(solver: Solver) -> str:
    """The solver as a student would write it: imports first, and no decorator, annotations or docstring.

    The bank's solvers import SciPy in their first lines, so that importing the bank does not load it. Those lines
    are moved above the function. Imports for the usual module-level names are added.
    """
    source, function = _parse(solver)
    documented = bool(ast.get_docstring(function))
    imports = list(takewhile(_imports_scipy, function.body[documented:]))
    header = function.body[: documented + len(imports)]
    body = source.splitlines()[header[-1].end_lineno if header else function.body[0].lineno - 1 :]
    if imports:
        body = list(dropwhile(lambda line: not line.strip(), body))

    used = {node.id for line in function.body for node in ast.walk(line) if isinstance(node, ast.Name)}
    lines = [line for name, line in (("np", "import numpy as np"), ("relmo", "import relmo")) if name in used]
    for module, names in (
        ("numpy.linalg", {"norm", "solve"}),
        ("scipy.linalg", {"solve_discrete_are"}),
        ("scipy.optimize", {"brentq", "minimize_scalar"}),
        ("scipy.special", {"erfc"}),
        ("relmo", relmo.__all__),
    ):
        if wanted := sorted(used.intersection(names)):
            lines.append(f"from {module} import {', '.join(wanted)}")
    lines += [line for line in map(ast.unparse, imports) if line not in lines]
    arguments = ", ".join(argument.arg for argument in function.args.args)
    return "\n".join([*lines, "", f"def {function.name}({arguments}):", *body]).lstrip()


def _imports_scipy(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.ImportFrom) and (statement.module or "").split(".")[0] == "scipy"


def working(solver: Solver, arguments: tuple[Any, ...], given: Mapping[str, float]) -> str:
    """Run the solver, and fill each «expression» in its docstring from its local variables and ``answer``."""
    template = inspect.getdoc(solver) or ""
    if "«" not in template:
        return template
    function = _parse(solver)[1]
    for node in function.body:
        if isinstance(node, ast.Return) and node.value:
            node.value = ast.parse(f"dict(locals(), answer=({ast.unparse(node.value)}))", mode="eval").body
    variables = _compile(function, solver)(*arguments, **given)
    return fill_in(template, {"np": np} | solver.__globals__ | variables)


@cache
def miswritten(solver: Solver) -> list[tuple[str, Solver]]:
    """Copies of the solver with one algebra mistake each, such as a wrong sign, as (description, function)."""
    function, found = _parse(solver)[1], []
    function.body = function.body[1:] if ast.get_docstring(function) else function.body
    lines = {
        node: _spoken(line.targets[0])
        for line in ast.walk(function)
        if isinstance(line, ast.Assign) and isinstance(line.targets[0], ast.Name)
        for node in ast.walk(line)
    }
    for node in ast.walk(function):
        for how, replacement in _slips_of_the_pen(node):
            # deepcopy takes the memo's entry as the node's copy, which swaps the replacement into the new tree.
            changed = copy.deepcopy(function, {id(node): replacement})
            found.append(
                (how + (f", in finding {lines[node]}" if node in lines else ""), _compile(changed, solver))
            )
    for how, mistake in _HABITS.items():
        rewritten = _Everywhere(mistake).visit(copy.deepcopy(function))
        if isinstance(rewritten, ast.FunctionDef) and ast.dump(rewritten) != ast.dump(function):
            found.append((how, _compile(rewritten, solver)))
    return found


class _Everywhere(ast.NodeTransformer):
    """Makes one kind of mistake at every place where it can be made."""

    def __init__(self, mistake: Callable[[ast.AST], ast.AST | None]) -> None:
        self.mistake = mistake

    def visit(self, node: ast.AST) -> ast.AST:
        node = self.generic_visit(node)
        return self.mistake(node) or node


def _radius_and_altitude(node: ast.AST) -> tuple[ast.expr, ast.expr] | None:
    """The two terms of a body's radius plus an altitude, if this is such a sum."""
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add):
        for body, altitude in (node.left, node.right), (node.right, node.left):
            if re.fullmatch(r"(relmo\.)?\w*EARTH\.radius|6378(\.\d+)?|1737\.4", ast.unparse(body)):
                return body, altitude
    return None


def _altitude_for_radius(node: ast.AST) -> ast.AST | None:
    if isinstance(node, ast.keyword) and node.arg == "altitude":
        return ast.keyword("radius", node.value)
    return terms[1] if (terms := _radius_and_altitude(node)) else None


def _body_for_orbit(node: ast.AST) -> ast.AST | None:
    if isinstance(node, ast.keyword) and node.arg == "altitude":
        return ast.keyword("altitude", ast.Constant(0))
    return terms[0] if (terms := _radius_and_altitude(node)) else None


def _calls(*names: str, to: str) -> Callable[[ast.AST], ast.AST | None]:
    """The mistake of writing ``to`` for each call of these NumPy functions. It may use {name} and {argument}."""

    def mistake(node: ast.AST) -> ast.AST | None:
        match node:
            case ast.Call(ast.Attribute(ast.Name("np"), name), [argument]) if name in names:
                return ast.parse(to.format(name=name, argument=ast.unparse(argument)), mode="eval").body
        return None

    return mistake


# Mistakes that a student makes throughout a problem, and not in one step of it.
_HABITS = {
    "each altitude were used as a radius, without adding the body's": _altitude_for_radius,
    "the body's own radius were used for the orbit's, without adding the altitude": _body_for_orbit,
    "the angles were left in degrees, where radians are needed": _calls("radians", to="({argument})"),
    "your calculator were set to degrees, and given radians": _calls(
        "sin", "cos", "tan", to="np.{name}(np.radians({argument}))"
    ),
}
_CONVERSIONS = {
    1000: "metres and kilometres",
    60: "minutes and seconds",
    3600: "hours and seconds",
    86_400: "days and seconds",
}


def _spoken(node: ast.AST) -> str:
    """An expression in mathematical notation, for feedback: ``omega ** 2 * x0`` becomes ω²·x₀."""
    words = re.sub(r"\b(np|relmo|EARTH)\.", "", ast.unparse(node))
    words = re.sub(r"\b([a-z]+)(0?)\b", lambda m: _SPOKEN.get(m[1], m[1]) + "₀" * len(m[2]), words)
    for code, hand in (
        (" ** 2", "²"),
        (" ** 3", "³"),
        (" ** ", "^"),
        (" * ", "·"),
        (" @ ", "·"),
        (" / ", "/"),
        ("-", "−"),
    ):
        words = words.replace(code, hand)
    return words.replace("_", " ")


def _slips_of_the_pen(node: ast.AST) -> Iterator[tuple[str, ast.expr]]:
    """The usual mistakes in writing this one expression, as (description, the mistaken expression)."""
    whole = _spoken(node) if isinstance(node, ast.expr) else ""
    short = len(whole) <= _LONGEST_TERM
    match node:
        case ast.BinOp(left, ast.Add() | ast.Sub() as op, right):
            opposite = ast.Sub() if isinstance(op, ast.Add) else ast.Add()
            for term, rest in (right, left), (left, ast.BinOp(ast.Constant(0), op, right)):
                if len(words := _spoken(term)) <= _LONGEST_TERM:
                    words = f"the term {words}" + (f" of {whole}" if short else "")
                    yield f"{words} were left out", rest
                    if term is right:
                        yield f"{words} had the wrong sign", ast.BinOp(left, opposite, right)
        case ast.BinOp(left, ast.Mult(), right):
            for factor, rest in (left, right), (right, left):
                if isinstance(factor, ast.Constant) and factor.value in _CONVERSIONS:
                    yield f"a conversion between {_CONVERSIONS[factor.value]} were left out", rest  # type: ignore[index]
                elif short or len(_spoken(factor)) < 12:
                    yield f"the factor {_spoken(factor)} were missing" + f" from {whole}" * short, rest
        case ast.BinOp(left, ast.Div(), ast.Constant(int(size))) if size in _CONVERSIONS:
            yield f"a conversion between {_CONVERSIONS[size]} were left out", left
            yield (
                f"a conversion between {_CONVERSIONS[size]} went the wrong way",
                ast.BinOp(left, ast.Mult(), ast.Constant(size)),
            )
        case ast.BinOp(left, ast.Div(), right) if len(_spoken(right)) <= _LONGEST_TERM:
            where = f" in {whole}" * short
            if short:
                yield f"{whole} were upside down", ast.BinOp(right, ast.Div(), left)
            yield f"the division by {_spoken(right)} were left out{where}", left
            yield (
                f"you multiplied by {_spoken(right)}, where you should divide",
                ast.BinOp(left, ast.Mult(), right),
            )
        case ast.BinOp(base, ast.Pow(), ast.Constant(2 | 3 as power)) if short:
            yield (
                f"{whole} had the wrong power",
                base if power == 2 else ast.BinOp(base, ast.Pow(), ast.Constant(2)),
            )
        case ast.UnaryOp(ast.USub(), operand) if short:
            yield f"the minus sign were dropped from {whole}", operand
        case ast.Call(ast.Attribute(module, "sin" | "cos" as name), [angle]):
            other = "cos" if name == "sin" else "sin"
            yield (
                f"{other} stood in place of {whole if short else name}",
                ast.Call(ast.Attribute(module, other, ast.Load()), [angle], []),
            )
        case ast.Call(ast.Attribute(_, "sqrt"), [square]):
            yield "the square root were left out" + f" of {whole}" * short, square
        case ast.Call(ast.Attribute(_, "hypot"), [one, other_side]):
            a, b = _spoken(one), _spoken(other_side)
            if short:
                yield (
                    f"{a} and {b} were added directly, and not as squares",
                    ast.BinOp(one, ast.Add(), other_side),
                )
                yield (
                    f"only {a} were counted, and {b} left out",
                    ast.Call(ast.Name("abs", ast.Load()), [one], []),
                )
                yield (
                    f"only {b} were counted, and {a} left out",
                    ast.Call(ast.Name("abs", ast.Load()), [other_side], []),
                )
