"""Ruin and recreate against the proved optima under the paper's objective, 10 s and two cores each."""

from statistics import mean

from benchmarks.common import compile_everything, heading, paper_optima, percent, row, validated_cost
from homerounds import solve


def main() -> None:
    compile_everything()
    heading("Patients", "Optima reached, of 3", "Mean gap, %", "Slowest to its best, s")
    for size in (6, 8, 10, 12, 15, 20):
        gaps, times = [], []
        for instance, optimum in paper_optima([size]):
            schedule = solve(instance, "lns", time_limit=10, threads=2)
            gaps.append(max(0.0, percent(validated_cost(instance, schedule), optimum)))
            final = schedule.convergence[-1].objective + 1e-6
            times.append(next(sample.seconds for sample in schedule.convergence if sample.objective <= final))
        row([size, sum(gap < 1e-5 for gap in gaps), f"{mean(gaps):.2f}", f"{max(times):.1f}"])


if __name__ == "__main__":
    main()
