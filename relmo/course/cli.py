"""Where a `relmo` command that was installed by release 0.1 looks for its code, which is `relmo.teach.cli`."""

import sys
from collections.abc import Sequence
from importlib import import_module


def main(arguments: Sequence[str] | None = None) -> int:
    return int(import_module("relmo.teach.cli").main(arguments))


if __name__ == "__main__":
    sys.exit(main())
