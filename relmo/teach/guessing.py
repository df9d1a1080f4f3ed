"""A switch on the guesses at a wrong answer's cause. They solve the problem many times, and change no mark."""

from collections.abc import Iterator
from contextlib import contextmanager

import relmo.course

_GUESSES = getattr(relmo.course, "guesses", None)  # the bank of a format 1 zip has none
_MAKERS = {name: getattr(_GUESSES, name) for name in ("mistaken_givens", "mistaken_steps") if _GUESSES}
_on = True


def set_guessing(on: bool) -> None:
    global _on
    _on = on
    for name, maker in _MAKERS.items():
        setattr(_GUESSES, name, maker if on else lambda *_: ())


@contextmanager
def guessing(on: bool) -> Iterator[None]:
    before = _on
    set_guessing(on)
    try:
        yield
    finally:
        set_guessing(before)
