"""The default method on Bazirha's days with visits for two and hard windows, beside the listed costs: 10 s each."""

from benchmarks.common import Cases, chosen, compile_everything, data, percent, rows_of, validated_cost
from homerounds import read, solve


def main() -> None:
    compile_everything()
    listed = {case["instance"]: float(case["published_cost"]) for case in rows_of("synchronised/listed.csv")}
    cases = Cases("synchronised", "Case", "Listed", "homerounds", "Against listed, %")
    for name in chosen(listed):
        instance = read(data(f"synchronised/{name}.json"))
        cost = validated_cost(instance, solve(instance, time_limit=10, threads=2))
        cases.add(name, f"{listed[name]:g}", f"{cost:g}", f"{percent(cost, listed[name]):+.2f}")


if __name__ == "__main__":
    main()
