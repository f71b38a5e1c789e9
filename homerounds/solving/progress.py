"""What a solve says about itself while it runs."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """`stage` is a short phrase for people. The objective and the bound are the best so far."""

    stage: str
    objective: float | None = None
    lower_bound: float | None = None


Listener = Callable[[Progress], None]
COMPILING = "compiling the solver for this machine; this happens once and takes up to a minute"
