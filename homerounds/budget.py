"""How long a solver may run, and how it is stopped."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Budget:
    """A deadline on `time.monotonic`, and an event that ends the work sooner, as Ctrl-C does."""

    deadline: float = math.inf
    stop: threading.Event = field(default_factory=threading.Event)

    @classmethod
    def of(cls, seconds: float) -> "Budget":
        return cls(time.monotonic() + seconds)

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - time.monotonic())

    @property
    def spent(self) -> bool:
        return self.seconds_left <= 0

    def check(self) -> None:
        if self.spent:
            raise TimeoutError

    def part(self, share: float, at_most: float = math.inf) -> "Budget":
        """The next `share` of the time that is left, stopped by the same event."""
        return Budget(time.monotonic() + min(self.seconds_left * share, at_most), self.stop)


@contextmanager
def stop_on_interrupt(stop: threading.Event) -> Iterator[None]:
    """Inside this, a first Ctrl-C sets `stop`, and a second interrupts as usual."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def on_interrupt(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.SIG_DFL if previous is None else previous)
