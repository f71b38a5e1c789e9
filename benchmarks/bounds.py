"""The certified gap of `auto` after 60 s on two cores, beside the published lower bounds. Arguments pick cases."""

from statistics import mean

from benchmarks.common import Cases, chosen, compile_everything, data, heading, row, rows_of, timed
from homerounds import solve


def main() -> None:
    compile_everything()
    published = {case["instance"]: case["published_lower_bound"] for case in rows_of("hhcrsp/listed.csv")}
    paths = {name: data(f"hhcrsp/instances/{name}.json") for name in published if name[0] in "BCDE"}
    paths |= {path.stem: path for path in sorted(data("paper").glob("paper-[46]0-*.json"))}
    groups: dict[str, list[float]] = {}
    cases = Cases("bounds", "Case", "Plan", "Bound", "Gap, %", "From", "Seconds", "Published bound")
    for name in chosen(paths):
        schedule, seconds = timed(solve, paths[name], time_limit=60, threads=2)
        gap = 100 * (1 if schedule.gap is None else schedule.gap)
        figures = f"{schedule.objective:.2f}", f"{schedule.lower_bound:.2f}", f"{gap:.1f}"
        cases.add(name, *figures, schedule.bound_method, f"{seconds:.0f}", published.get(name, ""))
        groups.setdefault("C-E" if name[0] in "CDE" else name[:-1].rstrip("-"), []).append(gap)
    heading("Cases", "Mean gap, %")
    for group, gaps in groups.items():
        row([group, f"{mean(gaps):.1f}"])


if __name__ == "__main__":
    main()
