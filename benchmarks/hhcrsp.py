"""Ruin and recreate beside OR-Tools and the listed costs, 10 s and two cores each. Arguments pick cases."""

from statistics import mean

from benchmarks.common import chosen, compile_everything, data, heading, percent, row, rows_of, validated_cost
from benchmarks.peers import peer_cost
from homerounds import read, solve


def main() -> None:
    compile_everything()
    listed = {case["instance"]: float(case["listed_cost"]) for case in rows_of("hhcrsp/listed.csv")}
    groups: dict[str, list[tuple[float, float]]] = {}
    heading("Case", "Listed", "homerounds", "Against listed, %", "OR-Tools, %")
    for name in chosen(name for name in listed if not name.startswith("A")):
        instance = read(path := data(f"hhcrsp/instances/{name}.json"))
        cost = validated_cost(instance, solve(instance, "lns", time_limit=10, threads=2))
        gaps = percent(cost, listed[name]), percent(peer_cost("with_ortools", path, instance, 10, 2), listed[name])
        row([name, listed[name], f"{cost:.3f}", *(f"{gap:+.2f}" for gap in gaps)])
        for group in ["Italian"] if name.startswith("italian") else [name[0], "B-G"]:
            groups.setdefault(group, []).append(gaps)
    heading("Set", "Cases", "Mean against listed, %", "Worst, %", "OR-Tools' mean, %")
    for group, results in groups.items():
        ours, theirs = zip(*results, strict=True)
        row([group, len(ours), f"{mean(ours):+.2f}", f"{max(ours):+.2f}", f"{mean(theirs):+.1f}"])


if __name__ == "__main__":
    main()
