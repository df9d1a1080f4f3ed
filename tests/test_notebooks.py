"""Every notebook runs as it does for a reader, with live sliders.

They share one kernel, since starting it is most of a short notebook's time. With --exhaustive, nbval
also gives each a new one.
"""

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbformat.v4 import new_code_cell, new_notebook

from tests.book import NOTEBOOKS, ROOT

# A reset collects garbage, which takes a quarter of a second unless the imported modules are frozen.
AFRESH = "import gc, os; os.chdir({!a}); gc.freeze(); get_ipython().reset()"


@pytest.fixture(scope="module")
def run():
    kernel = AsyncKernelManager()

    def run_cells(cells, folder=ROOT):
        fresh = new_code_cell(AFRESH.format(str(folder)))
        client = NotebookClient(new_notebook(cells=[fresh, *cells]), km=kernel, timeout=600)
        try:
            return client.execute()
        finally:
            client.kc.stop_channels()

    yield run_cells
    if kernel.has_kernel:
        run_sync(kernel.shutdown_kernel)(now=True)


@pytest.mark.parametrize("page", NOTEBOOKS)
def test_a_notebook_runs(run, page):
    path = ROOT / f"{page}.ipynb"
    ran = run(nbformat.read(path, 4).cells, path.parent)
    outputs = [output for cell in ran.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []


def test_a_notebook_cannot_lean_on_the_one_before(run):
    run([new_code_cell("left_over = 1")])
    with pytest.raises(CellExecutionError, match="left_over"):
        run([new_code_cell("left_over")])
