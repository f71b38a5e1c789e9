"""For each rule, a schedule that is broken in just that way."""

import pytest
from pytest import approx

from homerounds import Route, Schedule, Stop, validate
from tests.support.days import day, plan

ONE, TWO = plan(c1={"p1": 100}), plan(c1={"p1": 100}, c2={"p2": 130})
LINK = {"first": "p1", "second": "p2"}
LUNCH = {"break": {"earliest": 100, "latest": 105, "duration": 30}}


def route(**fields):
    return Schedule(routes=[Route(caregiver="c1", visits=[Stop(id="p1", start=100)], **fields)])


# ONE leaves at 90, cares from 100 to 110 and is back at 120, after 20 km.
BROKEN = [
    (day([{}, {"x": 20}]), plan(c1={"p1": 100, "p2": 113}), "travel", "c1", "p2", 7),
    (day([{}]), route(leaves=94), "travel", "c1", "p1", 4),
    (day([{}]), route(returns=115), "travel", "c1", None, 5),
    (day([{}], [{"max_hours": 0.4}]), ONE, "max_hours", "c1", None, 6),
    (day([{}], [{"max_hours": 1}]), route(leaves=50), "max_hours", "c1", None, 10),
    (day([{}], [{"max_km": 19}]), ONE, "max_km", "c1", None, 1),
    (day([{}], [{"max_km": 50, "home": {"x": 40, "y": 0}}]), ONE, "max_km", "c1", None, 10),
    (day([{}], [{"shift_start": 93}]), ONE, "shift_start", "c1", None, 3),
    (day([{}], [{"shift_end": 118}]), ONE, "shift_end", "c1", None, 2),
    (day([{"skills": ["a", "b"]}], [{"skills": ["a"]}]), ONE, "skills", "c1", "p1", 1),
    (day([{"load": 5}], [{"capacity": 3}]), ONE, "capacity", "c1", None, 2),
    (day([{"earliest": 100.5}]), ONE, "early", "c1", "p1", 0.5),
    (day([{"latest": 91, "may_be_late": False}]), ONE, "late", "c1", "p1", 9),
    (day([{"excluded": ["c1"]}]), ONE, "excluded", "c1", "p1", 1),
    (day([{"pinned": "c2"}], [{}, {}]), ONE, "pinned", "c2", "p1", 1),
    (day([{}, {}]), ONE, "unserved", None, "p2", 1),
    (day([{}], [{}, {}]), plan(c1={"p1": 100}, c2={"p1": 100}), "repeated", "c2", "p1", 1),
    (day([{"caregivers_needed": 2}], [{}, {}]), ONE, "caregivers_needed", None, "p1", 1),
    (
        day([{"caregivers_needed": 2}], [{}, {}]),
        plan(c1={"p1": 100}, c2={"p1": 104}),
        "together",
        None,
        "p1",
        4,
    ),
    (day([{}, {}], [{}, {}], links=[{**LINK, "min_gap": 45}]), TWO, "min_gap", "c2", "p2", 15),
    (day([{}, {}], [{}, {}], links=[{**LINK, "max_gap": 20}]), TWO, "max_gap", "c2", "p2", 10),
    (day([{}, {}], links=[LINK]), plan(c1={"p1": 100, "p2": 130}), "same_caregiver", "c1", "p2", 1),
    (day([{}], [LUNCH]), ONE, "break", "c1", None, 15),
    (day([{}], [LUNCH]), route(break_start=120), "break", "c1", None, 15),
    (day([{}]), plan(c1={"p1": 100, "p9": 200}), "unknown_visit", "c1", "p9", 1),
    (day([{}]), plan(c1={"p1": 100}, c9={"p1": 100}), "unknown_caregiver", "c9", None, 1),
    (day([{}, {}]), Schedule(routes=ONE.routes + plan(c1={"p2": 300}).routes), "second_route", "c1", None, 1),
]


@pytest.mark.parametrize(("instance", "schedule", "cause", "caregiver", "visit", "amount"), BROKEN)
def test_the_one_broken_rule_is_named(instance, schedule, cause, caregiver, visit, amount):
    verdict = validate(instance, schedule)
    assert not verdict.valid
    found = [(v.cause, v.caregiver, v.visit, v.amount) for v in verdict.violations]
    assert found == [(cause, caregiver, visit, approx(amount))]


def test_limits_may_be_met_exactly():
    caregiver = {"max_hours": 0.5, "max_km": 20, "shift_start": 90, "shift_end": 120, "capacity": 2}
    visit = {"earliest": 100, "latest": 100, "may_be_late": False, "load": 2}
    assert validate(day([visit], [caregiver]), ONE).valid


def test_one_caregiver_twice_is_no_team():
    twice = Schedule(routes=[Route(caregiver="c1", visits=[Stop(id="p1", start=100)] * 2)])
    verdict = validate(day([{"caregivers_needed": 2, "duration": 0}]), twice)
    assert {v.cause for v in verdict.violations} == {"repeated", "caregivers_needed"}


@pytest.mark.parametrize(("start", "minutes"), [(60, 30), (80, 50), (110, 60), (120, 30)])
def test_a_break_is_working_time_only_between_leaving_and_returning(start, minutes):
    pause = {"earliest": start, "latest": start, "duration": 20 if start == 80 else 30}
    verdict = validate(day([{}], [{"break": pause, "base_hours": 0, "overtime_per_hour": 60}]), ONE)
    assert verdict.valid
    assert verdict.terms["overtime_pay"] == approx(minutes)


def test_a_link_is_void_if_one_of_its_visits_is_left_out():
    assert validate(day([{}, {"skip_cost": 7}], links=[{**LINK, "min_gap": 500}]), ONE).valid
