"""What a workbook tells its reader about each column."""

from homerounds.instances.objective import Term

_TEXT = "Free text, shown on the printed rounds."
_COORDINATES = {
    "lat": "Latitude in degrees, such as 41.902.",
    "lon": "Longitude in degrees, such as 12.496.",
    "x": "Km east on a flat map, in place of lat and lon.",
    "y": "Km north on a flat map.",
}
VISITS = {
    "id": "A different label for each visit. The row with the id centre is where caregivers start and end.",
    "name": _TEXT,
    "address": _TEXT + " It is not looked up.",
    **_COORDINATES,
    "earliest": "The soonest time at which the visit should start, such as 08:30.",
    "latest": "The latest time at which it should start. 23:00 to 01:00 runs into the next day.",
    "duration": "How long it lasts: 45, 45 min or 0:45.",
    "skills": "What the caregiver must be able to do. Put ; between skills.",
    "caregivers_needed": "How many caregivers start it together. Empty means one.",
    "may_be_early": "yes lets it start before earliest, at a price. Empty means no, under the agency preset.",
    "may_be_late": "no forbids a start after latest. Empty means that it may be late, at a price.",
    "load": "Supplies to be carried for it, in the same unit as the caregivers' capacity.",
    "preferred": "The ids of the usual caregivers. Anyone else costs a little more.",
    "excluded": "The ids of caregivers who must never come.",
    "pinned": "The id of the caregiver who must come.",
    "skip_cost": "The price of leaving it out. Empty means that it must be made.",
    "notes": _TEXT,
}
CAREGIVERS = {
    "id": "A different label for each caregiver.",
    "name": _TEXT,
    "skills": "What they can do. Put ; between skills.",
    "shift_start": "They leave no sooner than this, such as 07:00.",
    "shift_end": "They are back by this time. Empty means no limit.",
    "fixed_cost": "The day's wage, paid only if they work.",
    "base_hours": "Hours that the wage covers, from leaving to returning.",
    "max_hours": "The longest day, in hours. Empty means no limit.",
    "overtime_per_hour": "Pay for each hour beyond base_hours.",
    "max_km": "The longest route. Empty means no limit.",
    "capacity": "The most supplies that they can carry. Empty means no limit.",
    **{f"home_{axis}": f"If they start and end at home. {note}" for axis, note in _COORDINATES.items()},
    "break_earliest": "The soonest start of their break. Leave all three break columns empty for no break.",
    "break_latest": "The latest start of their break.",
    "break_duration": "How long the break lasts.",
    "address": _TEXT,
    "notes": _TEXT,
}
LINKS = {
    "first": "The id of a visit.",
    "second": "The id of a visit whose start is tied to that of the first.",
    "min_gap": "The least minutes from the start of the first to the start of the second.",
    "max_gap": "The most minutes. Empty means no limit.",
    "same_caregiver_allowed": "yes lets one caregiver make both. Empty means no.",
}
SETTINGS = {
    "name": "The title of the plan.",
    "date": "The day, as 2027-01-31.",
    "preset": "agency counts money; paper is the research model. An empty price below is the preset's.",
    "speed_kmh": "The speed over straight lines, where there are no road times.",
}
WEIGHTS: dict[Term, str] = {
    "wages": "one unit of wages",
    "overtime_pay": "one unit of overtime pay",
    "km": "one km",
    "early_hours": "starting an hour early",
    "late_hours": "starting an hour late",
    "worst_late_hours": "each hour of the worst lateness",
    "km_spread": "each km between the longest route and the shortest",
    "care_spread_hours": "each hour between the most care and the least",
    "not_preferred": "a visit by someone who is not preferred",
    "skip_costs": "one unit of skip_cost",
}
PLAN = {
    "caregiver": "Change this to hand a visit to someone else, or empty it to leave the visit out.",
    "start": "Type another time, or empty it and `homerounds validate` finds the best one.",
    "exact_start": "The start in minutes after midnight, unrounded. It counts only while it matches start.",
}
