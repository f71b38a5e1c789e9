"""HHCRSP and VRPLIB files."""

import csv
import json
import re

import pytest
from pytest import approx

from homerounds import InputError, generate, read, solve, validate, write
from tests.support.command import homerounds

HHCRSP = {
    "patients": [
        {"id": "p1", "location": [3, 0], "time_window": [0, 1], "required_caregivers": [{"service": "s1"}]},
        {
            "id": "p2",
            "location": [0, 4],
            "time_window": [20, 25],
            "required_caregivers": [{"service": "s1", "duration": 5}, {"service": "s2", "duration": 5}],
            "synchronization": {"type": "sequential", "distance": [10, 20]},
        },
    ],
    "services": [{"id": "s1", "default_duration": 10}, {"id": "s2", "default_duration": 10}],
    "caregivers": [{"id": "c1", "abilities": ["s1"]}, {"id": "c2", "abilities": ["s2"]}],
    "central_offices": [{"id": "d", "location": [0, 0]}],
    "distances": [[0, 3, 4], [3, 0, 5], [4, 5, 0]],
}
VRPLIB = """NAME : tiny
DIMENSION : 3
VEHICLES : 2
CAPACITY : 5
SERVICE_TIME : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 1 1
3 2 2
DEMAND_SECTION
1 0
2 3
3 3
TIME_WINDOW_SECTION
1 0 100
2 10 20
3 0 50
DEPOT_SECTION
1
-1
EOF
"""


def test_an_hhcrsp_day_is_solved_written_and_converted_with_one_objective(tmp_path):
    (tmp_path / "day.json").write_text(json.dumps(HHCRSP))
    assert homerounds("solve", "day.json", "--format", "hhcrsp", "-o", "plan.json", cwd=tmp_path).returncode == 0
    assert json.loads((tmp_path / "plan.json").read_text())["routes"][1]["locations"] == [
        {"patient": "p2", "service": "s2", "arrival_time": 30, "departure_time": 35}
    ]
    assert homerounds("convert", "day.json", "-o", "ours.json", cwd=tmp_path).returncode == 0
    for name in ("day.json", "ours.json"):
        # 12 + 8 of distance; p1 is 2 late and p2's second service 5.
        assert validate(tmp_path / name, tmp_path / "plan.json").objective == approx((20 + 7 + 5) / 3)


def test_a_rule_of_a_later_hhcrsp_variant_is_refused_rather_than_dropped(tmp_path):
    caregivers = [{"id": "c1", "abilities": ["s1"], "working_shift": [0, 60]}]
    (tmp_path / "day.json").write_text(json.dumps({**HHCRSP, "caregivers": caregivers}))
    with pytest.raises(InputError, match=r"caregivers\[0\] \(c1\).working_shift: unknown key"):
        read(tmp_path / "day.json")


def test_only_an_hhcrsp_day_has_an_hhcrsp_solution(tmp_path):
    with pytest.raises(InputError, match="came from that format"):
        write(tmp_path / "plan.json", generate(2), solve(generate(2), "lns", iterations=1), format="hhcrsp")


def test_vrplib_legs_are_truncated_and_capacity_holds(tmp_path):
    (day := tmp_path / "tiny.vrp").write_text(VRPLIB)
    (plan := tmp_path / "tiny.sol").write_text("Route #1: 1\nRoute #2: 2\nCost 1")
    assert validate(day, plan).valid
    plan.write_bytes(plan.read_bytes().replace(b"\n", b"\r"))
    assert validate(day, plan).objective == approx(2 * 1.4 + 2 * 2.8)
    assert solve(day, "lns", iterations=10, warm_start=plan).objective == approx(8.4)
    write(tmp_path / "ours.json", read(day))
    assert read(tmp_path / "ours.json") == read(day)
    plan.write_text("Route #1: 1 2\n")
    assert [violation.cause for violation in validate(day, plan).violations] == ["capacity"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("3 0 50\n", "", "TIME_WINDOW_SECTION"), ("EUC_2D", "GEO", "EDGE_WEIGHT_TYPE"), ("NAME", "DISTANCE", "DISTANCE")],
)
def test_broken_vrplib(tmp_path, old, new, message):
    (tmp_path / "tiny.vrp").write_text(VRPLIB.replace(old, new))
    with pytest.raises(InputError, match=message):
        read(tmp_path / "tiny.vrp")


def test_the_listed_hhcrsp_solutions(data):
    with (data / "hhcrsp" / "listed.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["listed_solution_valid"] for row in rows].count("yes") == 44
    for row in rows:
        verdict = validate(*(data / "hhcrsp" / part / f"{row['instance']}.json" for part in ("instances", "solutions")))
        causes = {violation.cause for violation in verdict.violations}
        if row["listed_solution_valid"] == "yes":
            assert (causes, verdict.objective) == (set(), approx(float(row["listed_cost"]), abs=0.01)), row
        else:
            assert causes == {"early"}, row


def test_the_best_known_vrptw_solutions(data):
    solutions = sorted((data / "vrptw").glob("*.sol"))
    assert len(solutions) == 15
    for path in solutions:
        verdict = validate(path.with_suffix(".vrp"), path)
        assert verdict.valid
        assert verdict.objective == approx(float(re.search(r"Cost (\S+)", path.read_text())[1]), abs=1e-6)
