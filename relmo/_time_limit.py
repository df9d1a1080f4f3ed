"""A time limit on a student's or an instructor's code, which ends an endless loop and lets the program go on."""

import _thread
import signal
import sys
import threading
from types import FrameType
from typing import Any


class TimeLimit(BaseException):
    """Raised when time is up. It is not an Exception, so a student's `except Exception` does not swallow it."""


class Clock:
    """A timer that raises TimeLimit after `seconds`, and again each second until it is stopped.

    It raises only while code whose globals are `names` is on the call stack, so it never interrupts the kernel
    itself. With None, it interrupts any code.
    """

    def __init__(self, seconds: float, names: dict[str, Any] | None) -> None:
        self.expired = False
        self._names = names
        self._stopped = threading.Event()
        signal.signal(signal.SIGINT, self._interrupt)
        self._thread = threading.Thread(target=self._watch, args=(seconds,), daemon=True)
        self._thread.start()

    def _watch(self, seconds: float) -> None:
        while not self._stopped.wait(1.0 if self.expired else seconds):
            self.expired = True
            if sys.platform == "win32":
                _thread.interrupt_main()
            else:  # a real signal, which also ends a sleep
                signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGINT)

    def _interrupt(self, _signal: int, frame: FrameType | None) -> None:
        while frame is not None and not self._stopped.is_set():
            # Otherwise the cell is over, and this is the kernel's code.
            if self._names is None or frame.f_globals is self._names:
                raise TimeLimit
            frame = frame.f_back

    def stop(self) -> None:
        self._stopped.set()
        self._thread.join()
