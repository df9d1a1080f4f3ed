"""Settings for every test, notebooks included."""

import gc
import os
import random
from itertools import groupby

import numpy as np
import pytest
from hypothesis import settings

from relmo._sockets import use_socket_files

use_socket_files()

os.environ["RELMO_STRICT"] = "1"  # a stale claim fails a test, though for a reader it is only a note
os.environ["RELMO_SWEEP_SLIDERS"] = (
    "1"  # the notebooks' kernels inherit it, and so run each explorer's callbacks
)
os.environ.setdefault("OMP_NUM_THREADS", "1")  # each worker has one core

# These go first, so that no core is left waiting for one of them at the end.
LONGEST = ("tests/test_notebooks", "tests/teach/test_marks", "tests/teach/test_grading", "tests/browser")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--exhaustive", action="store_true", help="run every sweep whole, and check the PDF and accessibility"
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "exhaustive: runs only with --exhaustive")
    config.addinivalue_line("markers", "sampled(count): runs so many of its cases, or all with --exhaustive")


def pytest_report_header(config):
    return [] if config.getoption("exhaustive") else ["sweeps: a seeded sample; add --exhaustive for all"]


def left_out(items, paths_given):
    """The tests that wait for --exhaustive."""
    for _, cases in groupby(items, lambda item: item.nodeid.partition("[")[0]):
        first, *_ = cases = list(cases)
        if sampled := first.get_closest_marker("sampled"):
            rng = random.Random(0)
            for stretch in map(list, np.array_split(cases, sampled.args[0])):  # one case from each
                stretch.pop(rng.randrange(len(stretch)))
                yield from stretch
        elif first.get_closest_marker("exhaustive") or (first.path.suffix == ".ipynb" and not paths_given):
            yield from cases  # nbval can wait, since tests/test_notebooks.py runs each notebook


def pytest_collection_modifyitems(config, items):
    if not config.getoption("exhaustive"):
        waiting = set(left_out(items, config.args_source is pytest.Config.ArgsSource.ARGS))
        items[:] = [item for item in items if item not in waiting]
    items.sort(key=lambda item: not item.nodeid.startswith(LONGEST))
    gc.freeze()  # or every collection of garbage would go through all that has been imported


@pytest.fixture(scope="session")
def sweep(request):
    """Chooses how many cases a sweep takes: all of them with --exhaustive, and otherwise the first few."""
    return lambda few, of: of if request.config.getoption("exhaustive") else few
