"""Imports run one way, and a student who needs little loads little."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib import metadata

import pytest

import relmo
from tests.book import ROOT

LAYERS = [
    "orbits",
    "frames",
    "models",
    "planning",
    "notebook",
    "course",
    "teach",
]  # private helpers come below them all
MODULES = sorted(path for path in (ROOT / "relmo").rglob("*.py") if path != ROOT / "relmo" / "__init__.py")


def layer(name):
    return LAYERS.index(name) if name in LAYERS else -1


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "use absolute imports"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_a_module_imports_only_from_its_own_layer_and_those_below():
    for path in MODULES:
        own = layer(path.relative_to(ROOT / "relmo").parts[0].removesuffix(".py"))
        for package, *rest in imports(path):
            if package == "relmo":
                through_top_level = not rest or rest[0] in relmo.__all__  # which loads all up to planning
                assert (layer("notebook") if through_top_level else layer(rest[0])) <= own, (path, rest)
            if package in ("matplotlib", "IPython", "ipywidgets"):
                assert own == layer("notebook"), (path, package)


@pytest.mark.parametrize("module", ["relmo", "relmo.course"])
def test_importing_loads_no_heavy_package(module):
    heavy = {"matplotlib", "IPython", "ipywidgets", "sympy", "otter", "pandas", "openpyxl"}
    loaded = subprocess.check_output(
        [sys.executable, "-c", f"import {module}, sys; print(*sys.modules)"], text=True
    )
    assert heavy.isdisjoint(loaded.split())


def test_no_modules_import_each_other_in_a_circle():
    names = {
        path: ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        for path in MODULES
    }
    known = set(names.values())
    needs = {
        name: {
            next(filter(known.__contains__, map(".".join, (parts, parts[:-1]))), "")
            for parts in imports(path)
        }
        for path, name in names.items()
    }
    assert set(TopologicalSorter(needs).static_order()) >= known


def test_the_command_that_the_first_release_installed_still_runs():
    script = "from relmo.course.cli import main; main(['problems'])"
    assert "curtis-7.12" in subprocess.check_output(
        [sys.executable, "-X", "utf8", "-c", script], encoding="utf-8"
    )


def test_there_is_one_version_number():
    assert metadata.version("relmo") == relmo.__version__
