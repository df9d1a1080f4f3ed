"""Settings for every test, notebooks included."""

import os

from hypothesis import settings

from relmo.teach.sockets import use_socket_files

use_socket_files()

os.environ["RELMO_STRICT"] = "1"  # a stale claim fails a test, though for a reader it is only a note
os.environ["RELMO_SWEEP_SLIDERS"] = "1"  # nbval's kernels inherit it, and so run each explorer's callbacks

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
