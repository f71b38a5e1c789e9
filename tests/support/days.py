"""Small days for tests: written out, or random with any mix of rules."""

import random
from itertools import pairwise
from pathlib import Path

from homerounds import Route, Schedule, Stop
from homerounds.formats.parsing import parse_instance

CASE_FILES = Path(__file__).parents[1] / "cases"
RULES = (
    "overtime", "max_hours", "max_km", "matrix", "shifts", "homes", "skills", "capacity", "windows", "teams",
    "links", "worst", "unlike", "spreads", "instant", "break", "preferred", "excluded", "pinned", "skip_cost",
)  # fmt: skip


def day(visits, caregivers=({},), **more):
    """At 60 km/h a km takes a minute. Unless told otherwise, a visit lasts 10 minutes and is 10 km out."""
    return parse_instance(
        {
            "travel": {"speed_kmh": 60},
            "centre": {"x": 0, "y": 0},
            "caregivers": [{"id": f"c{n + 1}", **caregiver} for n, caregiver in enumerate(caregivers)],
            "visits": [{"id": f"p{n + 1}", "x": 10, "y": 0, "duration": 10, **v} for n, v in enumerate(visits)],
            **more,
        }
    )


def plan(**routes):
    """plan(c1={"p1": 480}) sends c1 to p1 at 08:00."""
    stops = {who: [Stop(id=visit, start=start) for visit, start in starts.items()] for who, starts in routes.items()}
    return Schedule(routes=[Route(caregiver=who, visits=visits) for who, visits in stops.items()])


def mixed_day(seed, visits=4, without=()):
    dice = random.Random(f"mix {seed}")
    return random_day(seed, [rule for rule in RULES if dice.random() < 0.35 and rule not in without], visits)


def random_day(seed, rules, visits=4):
    """Limits are drawn so that each of `rules` often binds, and sometimes leaves no plan at all."""
    dice, rules = random.Random(f"{seed} {sorted(rules)}"), set(rules)
    staff = [f"c{n + 1}" for n in range(dice.choice([2, 2, 3]))]
    contract = _contract(dice, rules)
    data = {
        "objective": _objective(dice, rules),
        "centre": _place(dice),
        "caregivers": [_caregiver(dice, rules, name, contract) for name in staff],
        "visits": [_visit(dice, rules, f"p{n + 1}", staff) for n in range(visits)],
    }
    if "teams" in rules:
        dice.choice(data["visits"])["caregivers_needed"] = 2
    if "instant" in rules:
        for visit in data["visits"][:3]:
            visit.update(x=1, y=1, duration=0, earliest=540, latest=600)
    if "links" in rules:
        data["links"] = [_link(dice, data["visits"]) for _ in range(dice.randint(1, 2))]
    if "matrix" in rules:
        homes = [caregiver["id"] for caregiver in data["caregivers"] if "home" in caregiver]
        places = ["centre", *homes, *(visit["id"] for visit in data["visits"])]
        data["travel"] = {"places": places}
        for key, legs in (("minutes", [0, 3, 10, 25, 45, 90]), ("km", [0, 1, 4, 8, 15, 30])):
            data["travel"][key] = [[dice.choice(legs) * dice.uniform(0.8, 1) for _ in places] for _ in places]
    return parse_instance(data)


def tangled_day(seed, rigid, visits=14):
    """Many teams and links, in chains and rings, with twice the usual staff. A rigid day prices only lateness."""
    dice = random.Random(f"tangle {seed}")
    rules = ["homes", "preferred"] if rigid else ["homes", "preferred", "overtime", "break", "shifts"]
    data = random_day(seed, rules, visits).model_dump(by_alias=True, exclude_none=True)
    data["caregivers"] = [*data["caregivers"], *({**c, "id": f"{c['id']}b"} for c in data["caregivers"])]
    for visit in dice.sample(data["visits"], 4):
        visit["caregivers_needed"] = dice.choice([2, 2, 3])
    data["links"] = [_link(dice, data["visits"]) for _ in range(7)]
    if rigid:
        data["objective"]["preset"] = "agency"
    return parse_instance(data)


def town_day(clients, seed=0, rigid=False):
    """An agency's day: up to four calls to a client, visits for two, medicine gaps, two shifts, homes and breaks."""
    dice, visits, links = random.Random(f"town {seed}"), [], []
    for client in range(clients):
        home, team = _place(dice), 1 + (dice.random() < 0.15)
        hours = sorted(dice.sample([8, 12, 17, 20], dice.randint(1, 4)))
        for hour in hours:
            opens = 60 * hour + 15 * dice.randint(-3, 4)
            times = {"earliest": opens, "latest": opens + 45, "duration": dice.choice([30, 45])}
            visits.append({"id": f"k{client}-{hour}", **home, **times, "caregivers_needed": team})
        for first, second in pairwise(hours) if dice.random() < 0.4 else ():
            ids = {"first": f"k{client}-{first}", "second": f"k{client}-{second}"}
            links.append({**ids, "min_gap": 200, "same_caregiver_allowed": True})
    contract = {"fixed_cost": 100, "base_hours": 6, "max_hours": 8, "overtime_per_hour": 20}
    early = {"shift_start": 390, "shift_end": 900, "break": {"earliest": 600, "latest": 720, "duration": 20}}
    if rigid:
        contract, early = {"fixed_cost": 100}, {"shift_start": 390, "shift_end": 900}
    late = {"shift_start": 870, "shift_end": 1380}
    staff = [{"id": f"c{n}", "home": _place(dice), **contract, **(late, early)[n % 2]} for n in range(clients * 3 // 4)]
    return parse_instance({"caregivers": staff, "visits": visits, "links": links})


def _place(dice):
    return {"x": dice.uniform(-7, 7), "y": dice.uniform(-7, 7)}


def _objective(dice, rules):
    weights = {}
    if "worst" in rules:
        weights["worst_late_hours"] = dice.choice([20, 90])
    if "spreads" in rules:
        weights |= {"km_spread": dice.choice([0, 3]), "care_spread_hours": 20, "km": dice.choice([0, 1])}
    if "preferred" in rules:
        weights["not_preferred"] = 15
    if "windows" in rules:
        weights["early_hours"] = dice.choice([0, 7, 100])
    return {"preset": dice.choice(["agency", "paper"]), "weights": weights}


def _contract(dice, rules):
    contract = {"fixed_cost": dice.choice([0, 20, 80])}
    if rules & {"overtime", "unlike"}:
        contract |= {"base_hours": dice.uniform(1, 4), "overtime_per_hour": dice.choice([10, 50, 150])}
    if rules & {"max_hours", "unlike"}:
        contract["max_hours"] = dice.uniform(2.5, 6)
    if "max_km" in rules:
        contract["max_km"] = dice.uniform(18, 40)
    if "capacity" in rules:
        contract["capacity"] = dice.randint(4, 8)
    return contract


def _caregiver(dice, rules, name, contract):
    caregiver = {"id": name, **(_contract(dice, rules) if "unlike" in rules else contract)}
    if "shifts" in rules:
        caregiver |= {"shift_start": dice.choice([420, 500, 560]), "shift_end": dice.choice([720, 800, 1000])}
    if "homes" in rules and dice.random() < 0.7:
        caregiver["home"] = _place(dice)
    if "skills" in rules:
        caregiver["skills"] = dice.choice([["a"], ["b"], ["a", "b"]])
    if "break" in rules and dice.random() < 0.8:
        earliest = dice.randint(500, 680)
        caregiver["break"] = {
            "earliest": earliest,
            "latest": earliest + dice.choice([0, 20, 60]),
            "duration": 40,
        }
    return caregiver


def _visit(dice, rules, name, staff):
    earliest = dice.uniform(480, 700)
    visit = {"id": name, **_place(dice), "earliest": earliest, "duration": dice.choice([15, 30, 50, 70])}
    if dice.random() < 0.9:
        visit["latest"] = earliest + dice.choice([0, 15, 60])
    options = {
        "skills": {"skills": [dice.choice("ab")]},
        "capacity": {"load": dice.randint(1, 4)},
        "windows": {"may_be_early": dice.random() < 0.5, "may_be_late": dice.random() < 0.4},
        "preferred": {"preferred": [dice.choice(staff)]},
        "excluded": {"excluded": [dice.choice(staff)]},
        "pinned": {"pinned": dice.choice(staff)},
        "skip_cost": {"skip_cost": dice.choice([0, 10, 40, 200])},
    }
    for rule, fields in options.items():
        if rule in rules and dice.random() < 0.6:
            visit |= fields
    return visit


def _link(dice, visits):
    first, second = dice.sample(visits, 2)
    least = dice.choice([-30, 0, 0, 45, 120])
    most = dice.choice([None, least, least + 40])
    shared = dice.random() < 0.5
    return {
        "first": first["id"],
        "second": second["id"],
        "min_gap": least,
        "max_gap": most,
        "same_caregiver_allowed": shared,
    }
