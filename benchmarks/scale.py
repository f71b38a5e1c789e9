"""The whole command on generated days of growing size: time against its limit, and memory against a tiny day's."""

import tempfile
from pathlib import Path

from benchmarks.common import compile_everything, heading, row, run_command
from homerounds import generate, read_schedule, write

RUNS = [
    (20, 6, "auto", 1),
    (300, 40, "auto", 10),
    (3000, 400, "auto", 60),
    (3000, 400, "auto", 3),
    (3000, 400, "ga", 3),
    (5000, 700, "auto", 3),
    (60, 18, "milp", 3),
    (3000, 400, "milp", 3),
]


def main() -> None:
    compile_everything()
    heading("Visits", "Caregivers", "Method", "Limit, s", "Took, s", "Peak MB", "Against the first", "Result")
    smallest = None
    for visits, staff, method, limit in RUNS:
        with tempfile.TemporaryDirectory() as folder:
            day, plan = Path(folder) / "day.json", Path(folder) / "plan.json"
            write(day, generate(visits, staff, preset="agency"))
            code, seconds, peak = run_command("solve", day, "-o", plan, "--method", method, "--time-limit", limit)
            schedule = read_schedule(plan) if plan.exists() else None
        smallest = smallest or peak
        result = f"exit {code}" if schedule is None else f"{schedule.status}, gap {schedule.gap or 0:.0%}"
        row([visits, staff, method, limit, f"{seconds:.1f}", f"{peak:.0f}", f"{peak / smallest:.1f}", result])


if __name__ == "__main__":
    main()
