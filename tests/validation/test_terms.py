import pytest
from pytest import approx

from homerounds import validate
from homerounds.instances.objective import paper_terms
from tests.support.days import day, plan

# c1 works 90-210 (20 km, an hour's overtime) and is 30 minutes early and 60 late; c2 drives 60 km; c3 stays home.
VISITS = [
    {"earliest": 130, "may_be_early": True},
    {"latest": 130, "preferred": ["c2"]},
    {"x": 30, "duration": 50, "latest": 85},
    {"skip_cost": 9},
]
STAFF = [
    {"fixed_cost": 100, "base_hours": 1, "overtime_per_hour": 30},
    {"fixed_cost": 70},
    {"fixed_cost": 1000},
]
PLAN = plan(c1={"p1": 100, "p2": 190}, c2={"p3": 100}, c3={})
TERMS = {
    "wages": 170,
    "overtime_pay": 30,
    "km": 80,
    "early_hours": 0.5,
    "late_hours": 1.25,
    "worst_late_hours": 1,
    "km_spread": 40,
    "care_spread_hours": 0.5,
    "not_preferred": 1,
    "skip_costs": 9,
    "extra_caregivers": 0,
    "travel_hours": 80 / 60,
}


def test_agency_terms_and_no_trust_in_stored_totals():
    verdict = validate(day(VISITS, STAFF), PLAN.model_copy(update={"objective": 1.0, "terms": {"wages": 0}}))
    assert verdict.valid
    assert verdict.terms == approx(TERMS)
    assert verdict.objective == approx(170 + 30 + 40 + 30 + 75 + 2.5 + 5 + 9)


@pytest.mark.parametrize(
    ("settings", "z1", "z4"),
    [
        ({}, 201.4, 0.5 * 201.4 + 30 * 40 + 20 * 1.75),
        ({"b": 4, "beta": [1, 2, 3], "alpha": 1, "gamma": -2}, 207, 297.5),
    ],
)
def test_paper_objective_is_equation_13(settings, z1, z4):
    instance = day(VISITS, STAFF, objective={"preset": "paper", **settings})
    assert validate(instance, PLAN).objective == approx(z4 + 9)
    assert paper_terms(instance.objective, TERMS) == approx({"Z1": z1, "Z2": 1.75, "Z3": 40, "Z4": z4})


def test_a_team_visit_counts_once_for_lateness_and_preference():
    instance = day([{"caregivers_needed": 2, "latest": 40, "preferred": ["c3"]}], [{}, {}, {}])
    terms = validate(instance, plan(c1={"p1": 100}, c2={"p1": 100})).terms
    assert (terms["late_hours"], terms["not_preferred"]) == (1, 1)


def test_a_degree_of_latitude_is_111_km():
    instance = day([{"x": None, "y": None, "lat": 46, "lon": 9}], centre={"lat": 45, "lon": 9})
    assert validate(instance, plan(c1={"p1": 500})).terms["km"] == approx(2 * 111.195, abs=0.01)


def test_matrix_rows_are_origins_and_km_follow_from_speed():
    travel = {"speed_kmh": 30, "places": ["p1", "centre"], "minutes": [[0, 50], [10, 0]]}
    verdict = validate(day([{}], [{"shift_end": 70}], travel=travel), plan(c1={"p1": 10}))
    assert verdict.valid
    assert verdict.terms["km"] == 30
