"""Evaluations a second on one core beside the plain-Python validator, and the time to compile and to start."""

import sys
import tempfile
from pathlib import Path

from benchmarks.common import compile_everything, heading, row, run_command, timed
from benchmarks.released import released_python
from homerounds import generate, solve, write
from homerounds.validation import check


def evaluations() -> None:
    instance = generate(20)
    heading("Method", "Evaluations a second", "Times the validator's rate")
    for method in ("bas", "ga", "pso"):
        schedule = solve(instance, method, time_limit=2, threads=1)
        _, seconds = timed(lambda plan: [check(instance, plan) for _ in range(1000)], schedule)
        rate = schedule.convergence[-1].evaluations / schedule.convergence[-1].seconds
        row([method, f"{rate:,.0f}", f"{rate * seconds / 1000:.0f}"])


def start_up() -> None:
    """The whole command on a day that is proved at once: with an empty cache, and then the best of five."""
    heading("Version", "First run, seconds", "Later runs, seconds")
    with tempfile.TemporaryDirectory() as folder:
        write(day := Path(folder) / "day.json", generate(6))
        # Python may keep its bytecode, as it does for an installed package.
        environment = {"NUMBA_CACHE_DIR": folder, "PYTHONDONTWRITEBYTECODE": "", "PYTHONPATH": ""}
        pythons = {"This one": sys.executable, "First release": released_python()}
        rounds = [
            [run_command("solve", day, environment=environment, python=it)[1] for it in pythons.values()]
            for _ in range(6)
        ]
    for name, (first, *later) in zip(pythons, zip(*rounds, strict=True), strict=True):
        row([name, f"{first:.1f}", f"{min(later):.2f}"])


if __name__ == "__main__":
    compile_everything()
    evaluations()
    start_up()
