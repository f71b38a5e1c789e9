"""How long a solver may run, and how it is stopped."""

import itertools
import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Budget:
    """A deadline on `time.monotonic`, and an event that ends the work sooner, as Ctrl-C does.

    A counted budget has no clock: it is spent once it has been asked `looks` times, the same on every machine.
    """

    deadline: float = math.inf
    stop: threading.Event = field(default_factory=threading.Event)
    looks: int | None = None
    outer: "Budget | None" = None
    _asked: Iterator[int] = field(default_factory=itertools.count, init=False, repr=False)

    @classmethod
    def of(cls, seconds: float) -> "Budget":
        return cls(time.monotonic() + seconds)

    @property
    def is_counted(self) -> bool:
        return self.looks is not None

    @property
    def seconds_left(self) -> float:
        if self.stop.is_set() or (self.outer and self.outer.seconds_left <= 0):
            return 0.0
        return max(0.0, self.deadline - time.monotonic())

    @property
    def spent(self) -> bool:
        return self.seconds_left <= 0 or (self.looks is not None and next(self._asked) >= self.looks)

    def check(self, looks: int = 1) -> None:
        """Raise TimeoutError if it is spent. Long stretches of work count for several looks."""
        if any(self.spent for _ in range(looks)):
            raise TimeoutError

    def part(self, share: float, at_most: float = math.inf) -> "Budget":
        """The next `share` of what is left, stopped by the same event. With no clock, `at_most` has no effect."""
        seconds = min(self.seconds_left * share, at_most) if self.deadline < math.inf else math.inf
        looks = None if self.looks is None else int(self.looks * share)
        return Budget(time.monotonic() + seconds, self.stop, looks, self.outer)

    def with_own_stop(self) -> "Budget":
        """The same, but stopping it does not stop this one."""
        return Budget(self.deadline, outer=self)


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
