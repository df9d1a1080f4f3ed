"""What the plain test command runs and reports, tried on a small project that has this one's settings."""

import re
import shutil
import subprocess
import sys

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from tests.book import NOTEBOOKS, ROOT

SWEEPS = """
import pytest

@pytest.mark.sampled(2)
@pytest.mark.parametrize("case", range(7))
def test_sampled(case): ...

@pytest.mark.exhaustive
def test_slow(): ...

def test_shortened(sweep):
    assert sweep(1, of=5) == 1
"""
CELLS = {
    "a-defines": ["import os; os.left_over = 1"],  # a reset of the kernel's variables would keep this
    "b-leans": ["import os; os.left_over", "import warnings; warnings.warn('stray')"],
}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    root = tmp_path_factory.mktemp("project")
    for name in ("conftest.py", "pyproject.toml"):
        shutil.copy(ROOT / name, root)
    for name in ("book", "tests"):
        (root / name).mkdir()
    (root / "tests/test_sweeps.py").write_text(SWEEPS)
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python"}}
    for name, sources in CELLS.items():
        notebook = new_notebook(cells=[new_code_cell(source) for source in sources], metadata=kernel)
        nbformat.write(notebook, root / f"book/{name}.ipynb")
    command = [sys.executable, "-m", "pytest", "-n", "1", "--dist", "loadscope", "-rA", "--color=no"]
    return subprocess.run(command, cwd=root, capture_output=True, encoding="utf-8").stdout


def test_nbval_runs_each_notebook_in_a_kernel_of_its_own(report):
    assert "PASSED book/a-defines.ipynb::Cell 0" in report
    assert "FAILED book/b-leans.ipynb::Cell 0" in report and "left_over" in report


def test_a_stray_warning_fails_its_cell(report):
    assert "FAILED book/b-leans.ipynb::Cell 1" in report and "wrote to stderr" in report


def test_what_is_left_out_is_reported(report):
    assert re.search(r"SKIPPED \[5\] .* not in the seeded sample", report)
    assert re.search(r"SKIPPED \[1\] .* runs only with --exhaustive", report)
    assert "1 of the tests that passed ran a shortened sweep" in report
    assert "2 failed, 4 passed, 6 skipped" in report


def test_every_notebook_of_the_book_is_where_pytest_looks(pytestconfig):
    folders = tuple(f"{folder}/" for folder in pytestconfig.getini("testpaths"))
    assert NOTEBOOKS and all(page.startswith(folders) for page in NOTEBOOKS)
