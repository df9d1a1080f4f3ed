"""Starting several Jupyter kernels at once, as the book's build, the tests and grading all do.

Jupyter picks a kernel's TCP ports a second before the kernel opens them, so two kernels that start together
sometimes get the same one. Socket files cannot collide. This module imports nothing from relmo.
"""

import os
import secrets
import tempfile
from typing import Any

_LONGEST_PATH = 100  # bytes, for a socket file on macOS and Linux, less the number that Jupyter adds


def use_socket_files() -> None:
    """Give every kernel that this process starts its own socket files, except on Windows, which has none."""
    from jupyter_client import KernelManager

    usual = KernelManager.__init__

    # myst-nb, nbval and Otter each make their own manager, and none of them passes settings on to it.
    def with_files(self: KernelManager, *args: Any, **settings: Any) -> None:
        path = os.path.join(tempfile.gettempdir(), f"kernel-{secrets.token_hex(6)}")
        if os.name != "nt" and len(os.fsencode(path)) <= _LONGEST_PATH:
            settings |= {"transport": "ipc", "ip": path}
        usual(self, *args, **settings)

    KernelManager.__init__ = with_files  # type: ignore[method-assign]
