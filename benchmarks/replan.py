"""A 100-visit day on which a caregiver falls sick at noon and two visits are added: `replan` beside a fresh solve.

The fresh solve is of the same afternoon, with changes free of charge.
"""

import tempfile
from pathlib import Path

from benchmarks.common import Cases, compile_everything, run_command
from homerounds import Instance, Schedule, Visit, generate, read_schedule, solve, validate, write

NOON = 720


def upset(morning: Instance, old: Schedule) -> tuple[Instance, set[str]]:
    """The day at noon, and the visits that have to change: those of the busiest caregiver, and the new ones."""
    at_work = [route for route in old.routes if (route.leaves or 0) < NOON]
    afternoons = {route.caregiver: {stop.id for stop in route.visits if (stop.start or 0) >= NOON} for route in at_work}
    sick = max(afternoons, key=lambda who: len(afternoons[who]))
    staff = tuple(c.model_copy(update={"shift_end": NOON}) if c.id == sick else c for c in morning.caregivers)
    urgent = [Visit(id=f"urgent {x}", x=x, y=2, duration=30, earliest=750, latest=810) for x in (-4, 5)]
    today = morning.model_copy(update={"caregivers": staff, "visits": (*morning.visits, *urgent)})
    return today, afternoons[sick] | {visit.id for visit in urgent}


def main() -> None:
    compile_everything()
    cases = Cases("replan", "Seed", "Seconds", "Other visits moved", "Fresh: moved", "Ratio", "Cost", "Fresh: cost")
    for seed in range(5):
        morning = generate(100, seed=seed, preset="agency")
        today, forced = upset(morning, old := solve(morning, "lns", time_limit=3))
        results = []
        with tempfile.TemporaryDirectory() as folder:
            day, plan, revised = (Path(folder) / f"{name}.json" for name in ("day", "plan", "revised"))
            write(day, today)
            write(plan, morning, old)
            for prices in ((), ("--change-cost", 0, "--move-cost", 0)):
                seconds = run_command("replan", day, plan, "--now", "12:00", "-o", revised, *prices)[1]
                assert validate(today, schedule := read_schedule(revised)).valid
                results.append(
                    (seconds, len({change.visit for change in schedule.changes} - forced), schedule.objective)
                )
        (seconds, moved, cost), (_, fresh, fresh_cost) = results
        cases.add(seed, f"{seconds:.1f}", moved, fresh, f"{moved / fresh:.2f}", f"{cost:.0f}", f"{fresh_cost:.0f}")


if __name__ == "__main__":
    main()
