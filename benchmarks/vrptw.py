"""Ruin and recreate beside PyVRP and VROOM on two cores: 10 s for 100 visits, 60 s for 1,000. Arguments pick cases."""

from statistics import mean

from benchmarks.common import chosen, compile_everything, data, heading, percent, row, validated_cost
from benchmarks.peers import peer_cost
from homerounds import read, solve, validate


def main() -> None:
    compile_everything()
    groups: dict[int, list[list[float]]] = {}
    heading("Case", "Best known", "homerounds, %", "PyVRP, %", "VROOM, %")
    for name in chosen(sorted(path.name for path in data("vrptw").glob("*.vrp"))):
        instance = read(path := data(f"vrptw/{name}"))
        known, seconds = (
            validate(instance, path.with_suffix(".sol")).objective,
            10 if len(instance.visits) < 500 else 60,
        )
        costs = [
            validated_cost(instance, solve(instance, "lns", time_limit=seconds, threads=2)),
            peer_cost("with_pyvrp", path, instance, seconds, seeds=2),
            peer_cost("with_vroom", path, instance, seconds, seeds=1),
        ]
        groups.setdefault(len(instance.visits), []).append(gaps := [percent(cost, known) for cost in costs])
        row([path.stem, f"{known:.1f}", *(f"{gap:.2f}" for gap in gaps)])
    for size, results in groups.items():
        row([f"Mean, {size} visits", "", *(f"{mean(gaps):.2f}" for gaps in zip(*results, strict=True))])


if __name__ == "__main__":
    main()
