"""Seconds to a proof: the days with known optima, and fresh generated days under both presets."""

from benchmarks.common import compile_everything, heading, paper_optima, row, timed
from homerounds import Instance, generate, solve


def proofs(days: list[tuple[Instance, float | None]], method: str, limit: float) -> list[str]:
    seconds = []
    for instance, optimum in days:
        schedule, took = timed(solve, instance, method, time_limit=limit, threads=2)
        if schedule.status == "optimal":
            assert optimum is None or abs((schedule.objective or 0) - optimum) < 1e-4, instance.name
            seconds.append(took)
    return [f"{len(seconds)} of {len(days)}", f"{min(seconds, default=0):.1f} to {max(seconds, default=0):.1f}"]


def main() -> None:
    compile_everything()
    heading("Days", "Patients", "exact: proved", "Seconds", "auto in 10 s: proved", "Seconds")
    for size in (6, 8, 10, 12, 15, 20):
        known: list[tuple[Instance, float | None]] = [*paper_optima([size])]
        row(["reference", size, *proofs(known, "exact", 10 if size < 20 else 60), *proofs(known, "auto", 10)])
    for preset in ("paper", "agency"):
        for size in (15, 20):
            fresh: list[tuple[Instance, float | None]] = [
                (generate(size, seed=seed, preset=preset), None) for seed in range(100, 108)
            ]
            row([f"generated, {preset}", size, *proofs(fresh, "exact", 10 if size < 20 else 60), "", ""])


if __name__ == "__main__":
    main()
