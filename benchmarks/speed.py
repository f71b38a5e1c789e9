"""Evaluations a second on one core beside the plain-Python validator, and the time to compile and to start."""

import tempfile
from pathlib import Path

from benchmarks.common import compile_everything, heading, row, run_command, timed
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
    heading("Method", "First run, seconds", "Second run, seconds", "Ratio")
    for method in ("auto", "bas"):
        with tempfile.TemporaryDirectory() as folder:
            write(day := Path(folder) / "day.json", generate(20))
            arguments = "solve", day, "--method", method, "--time-limit", 0.5
            first, second = (run_command(*arguments, environment={"NUMBA_CACHE_DIR": folder})[1] for _ in range(2))
        row([method, f"{first:.1f}", f"{second:.1f}", f"{first / second:.0f}"])


if __name__ == "__main__":
    compile_everything()
    evaluations()
    start_up()
