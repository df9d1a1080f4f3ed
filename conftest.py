"""Settings for every test, notebooks included."""

import os

import pytest
from hypothesis import settings

from relmo.teach.sockets import use_socket_files

use_socket_files()

os.environ["RELMO_STRICT"] = "1"  # a stale claim fails a test, though for a reader it is only a note
os.environ["RELMO_SWEEP_SLIDERS"] = "1"  # nbval's kernels inherit it, and so run each explorer's callbacks

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--exhaustive", action="store_true", help="run every sweep whole, and check the PDF and accessibility"
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "exhaustive: runs only with --exhaustive")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("exhaustive"):
        items[:] = [item for item in items if not item.get_closest_marker("exhaustive")]


@pytest.fixture(scope="session")
def sweep(request):
    """Chooses how many cases a sweep takes: all of them with --exhaustive, and otherwise the first few."""
    return lambda few, of: of if request.config.getoption("exhaustive") else few
