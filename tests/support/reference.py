"""The tables of known results in the reference data."""

import csv

from homerounds import read


def paper_optima(data, sizes):
    """Each day of these sizes, with its optimum and an optimal plan's orders."""
    with (data / "paper" / "optima.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if int(row["instance"].split("-")[1]) in sizes]
    assert len(rows) == 3 * len(sizes)
    for row in rows:
        instance = read(data / "paper" / f"{row['instance']}.json")
        orders = [[int(name[1:]) - 1 for name in route.split()] for route in row["one_optimal_plan"].split("|")]
        yield instance, float(row["optimum"]), orders + [[]] * (len(instance.caregivers) - len(orders))
