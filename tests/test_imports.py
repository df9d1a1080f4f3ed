"""Imports run one way, and a student who needs little loads little."""

import subprocess
import sys
from importlib import metadata

import pytest

import relmo
from tests.book import ROOT

NEWLY_LOADED = """
import sys, numpy
before = set(sys.modules)
import {}
print(*{{name.partition(".")[0] for name in set(sys.modules) - before}})
"""


def test_the_layers_in_pyproject_are_kept():
    script = "import sys; from importlinter.cli import lint_imports; sys.exit(lint_imports(no_cache=True))"
    command = [sys.executable, "-X", "utf8", "-c", script]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("module", ["relmo", "relmo.course"])
def test_importing_loads_numpy_alone(module):
    loaded = subprocess.check_output([sys.executable, "-c", NEWLY_LOADED.format(module)], text=True).split()
    assert set(loaded) - sys.stdlib_module_names - {"numpy"} == {"relmo"}


def test_the_command_that_the_first_release_installed_still_runs():
    script = "from relmo.course.cli import main; main(['problems'])"
    assert "curtis-7.12" in subprocess.check_output(
        [sys.executable, "-X", "utf8", "-c", script], encoding="utf-8"
    )


def test_there_is_one_version_number():
    assert metadata.version("relmo") == relmo.__version__
