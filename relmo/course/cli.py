"""Forwards to `relmo.teach.cli`, for a `relmo` command that was installed by release 0.1 and still points here.

This is the one place where a lower layer imports `relmo.teach`.
"""

import sys

from relmo.teach.cli import main

__all__ = ["main"]

if __name__ == "__main__":
    sys.exit(main())
