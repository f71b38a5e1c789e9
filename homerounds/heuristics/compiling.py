"""Keeps first-time compilation apart from the solve, so that it is announced and costs the solve no time."""

import time
from collections.abc import Callable

from numba.core import event


class _Announcer(event.Listener):
    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce, self.heard = announce, False

    def on_start(self, _: object) -> None:
        if not self.heard:
            self.heard = True
            self._announce()

    def on_end(self, _: object) -> None:
        pass


def compile_first(rehearse: Callable[[], object], announce: Callable[[], None]) -> float:
    """`rehearse` makes tiny calls of compiled code. Returns the seconds that it took if any had to compile."""
    began, announcer = time.monotonic(), _Announcer(announce)
    with event.install_listener("numba:compile", announcer):
        rehearse()
    return time.monotonic() - began if announcer.heard else 0.0
