"""Settings for every test, notebooks included."""

import gc
import os
import random
from itertools import groupby

import numpy as np
import pytest
from hypothesis import settings
from nbval.plugin import IPyNbCell

from relmo._sockets import use_socket_files

use_socket_files()

# The notebooks' kernels inherit these.
os.environ["RELMO_STRICT"] = "1"  # a claim that no longer holds raises, where a reader gets only a note
os.environ["RELMO_SWEEP_SLIDERS"] = "1"  # each explorer moves its own sliders, so its callbacks are run
os.environ.setdefault("OMP_NUM_THREADS", "1")  # each worker has one core

# The slowest groups of tests go first, so that no core is left waiting for one of them at the end.
LONGEST = ("tests/teach", "book/chapters", "tests/browser")
SHORTENED = ("sweep", "shortened")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--exhaustive", action="store_true", help="run every sweep whole, and check the PDF and accessibility"
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "exhaustive: runs only with --exhaustive")
    config.addinivalue_line("markers", "sampled(count): runs so many of its cases, or all with --exhaustive")


def left_out(items):
    """The tests that run only with --exhaustive, each with the reason to report."""
    for _, cases in groupby(items, lambda item: item.nodeid.partition("[")[0]):
        first, *_ = cases = list(cases)
        if sampled := first.get_closest_marker("sampled"):
            rng = random.Random(0)
            # Cut the cases into equal runs and keep one from each, so that the sample is spread over them all.
            for run in map(list, np.array_split(cases, min(sampled.args[0], len(cases)))):
                run.pop(rng.randrange(len(run)))
                yield from ((case, "not in the seeded sample; add --exhaustive") for case in run)
        else:
            waiting = (case for case in cases if case.get_closest_marker("exhaustive"))
            yield from ((case, "runs only with --exhaustive") for case in waiting)


def pytest_collection_modifyitems(config, items):
    if not config.getoption("exhaustive"):
        # Skipped, and not deselected: pytest-xdist does not report what its workers deselect.
        for item, reason in left_out(items):
            item.add_marker(pytest.mark.skip(reason=reason))
        for item in items:
            if "sweep" in getattr(item, "fixturenames", ()):
                item.user_properties.append(SHORTENED)
    items.sort(key=lambda item: not item.nodeid.startswith(LONGEST))
    gc.freeze()  # otherwise each garbage collection scans every object that has been imported


def pytest_terminal_summary(terminalreporter):
    passed = terminalreporter.stats.get("passed", [])
    if count := sum(SHORTENED in map(tuple, report.user_properties) for report in passed):
        terminalreporter.line(f"{count} of the tests that passed ran a shortened sweep; add --exhaustive")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Fail a notebook's cell that writes to stderr, as a stray warning does. nbval alone would pass it."""
    result = yield
    if isinstance(item, IPyNbCell):
        stderr = "".join(out["text"] for out in item.test_outputs or [] if out.get("name") == "stderr")
        if stderr:
            item.raise_cell_error(f"The cell wrote to stderr:\n{stderr}")
    return result


@pytest.fixture(scope="session")
def sweep(request):
    """Chooses how many cases a sweep takes: all of them with --exhaustive, and otherwise the first few."""
    return lambda few, of: of if request.config.getoption("exhaustive") else few
