"""Rows of visits, caregivers and links, as the data of an instance."""

import re
from typing import Any

from homerounds.formats.sheets import cells
from homerounds.formats.sheets.names import CENTRE_NAMES, LINK_FIELDS, squash
from homerounds.formats.sheets.table import Reader, Table

Data = dict[str, Any]
DAY = 24 * 60
ROW_NUMBER_ID = re.compile(r" \(row \d+\)$")

LINK_READERS: dict[str, Reader] = {
    "first": cells.names,
    "second": cells.names,
    "min_gap": cells.minutes,
    "max_gap": cells.minutes,
    "same_caregiver_allowed": cells.yes_or_no,
}
VISIT_READERS: dict[str, Reader] = {
    "id": cells.text,
    "duration": cells.minutes,
    **dict.fromkeys(("lat", "lon", "x", "y"), cells.coordinate),
    "coordinates": cells.coordinates,
    **dict.fromkeys(("earliest", "latest"), cells.time),
    "window": cells.time_range,
    **dict.fromkeys(("may_be_early", "may_be_late"), cells.yes_or_no),
    "skills": cells.skills,
    **dict.fromkeys(("load", "skip_cost"), cells.number),
    "caregivers_needed": cells.whole_number,
    **dict.fromkeys(("excluded", "preferred"), cells.names),
    **LINK_READERS,
}
CAREGIVER_READERS: dict[str, Reader] = {
    "id": cells.text,
    **dict.fromkeys(("shift_start", "shift_end", "break_earliest", "break_latest"), cells.time),
    **dict.fromkeys(("fixed_cost", "overtime_per_hour", "max_km", "capacity"), cells.number),
    **dict.fromkeys(("base_hours", "max_hours"), cells.hours),
    **dict.fromkeys(("home_lat", "home_lon", "home_x", "home_y"), cells.coordinate),
    "shift": cells.time_range,
    "home": cells.coordinates,
    "break": cells.pause,
    "break_duration": cells.minutes,
    "skills": cells.skills,
}
# Columns that hold several fields at once.
_COMBINED = {
    "coordinates": ("lat", "lon"),
    "window": ("earliest", "latest"),
    "shift": ("shift_start", "shift_end"),
    "home": ("home_lat", "home_lon"),
    "break": ("break_earliest", "break_latest", "break_duration"),
}


def is_centre(name: object) -> bool:
    return squash(name) in CENTRE_NAMES


def tidy_rows(table: Table, prefix: str) -> None:
    """Spread combined cells over their fields, and give ids to a table that has no column for them."""
    for number, row in table.rows:
        for combined in _COMBINED.keys() & row.keys():
            if clash := row.keys() & _COMBINED[combined]:
                table.problems.append(f"{table.place(number, combined)}: {min(clash)} is given too; keep one of them")
            row.update(zip(_COMBINED[combined], row.pop(combined), strict=True))
    for combined in _COMBINED.keys() & table.headings.keys():
        table.headings = dict.fromkeys(_COMBINED[combined], table.headings[combined]) | table.headings
        table.faulty |= {(row, name) for row, cell in table.faulty if cell == combined for name in _COMBINED[combined]}
    if "id" not in table.headings:
        names = [row.get("name") for _, row in table.rows]
        for name, (number, row) in zip(names, table.rows, strict=True):
            row["id"] = name if name and names.count(name) == 1 else f"{name or prefix} (row {number})"


def visit_data(row: Data) -> Data:
    visit = {name: value for name, value in row.items() if name not in LINK_FIELDS}
    _run_past_midnight(visit, "earliest", "latest", longest=12 * 60 if visit.get("earliest", 0) >= 18 * 60 else 8 * 60)
    if cells.is_blank(visit.get("pinned")):
        del visit["pinned"]
    return visit


def caregiver_data(row: Data) -> Data:
    caregiver: Data = {}
    for name, value in row.items():
        group, _, part = name.partition("_")
        if group in ("home", "break"):
            caregiver.setdefault(group, {})[part] = value
        else:
            caregiver[name] = value
    _run_past_midnight(caregiver, "shift_start", "shift_end", longest=14 * 60)
    pause = caregiver.get("break", {})
    _run_past_midnight(pause, "earliest", "latest", longest=8 * 60)
    if {"earliest", "latest"} <= pause.keys() and pause["earliest"] + DAY < caregiver.get("shift_end", 0):
        pause["earliest"], pause["latest"] = pause["earliest"] + DAY, pause["latest"] + DAY  # a night shift's break
    return caregiver


def _run_past_midnight(item: Data, opens: str, closes: str, longest: float) -> None:
    """23:00-01:00 ends on the next day. 10:00-09:00 is a slip, and is left for the check to name."""
    if item.get(closes, DAY) < item.get(opens, 0):
        overnight = item[opens] >= 12 * 60 and item[closes] + DAY - item[opens] <= longest
        item[closes] += DAY if overnight or item[closes] == 0 else 0


def into_the_night(visits: list[Data], caregivers: list[Data]) -> None:
    """If everyone works a night shift, a window that closes before any shift begins is on the next day."""
    if caregivers and all(caregiver.get("shift_end", 0) > DAY for caregiver in caregivers):
        begins = min(caregiver.get("shift_start", 0) for caregiver in caregivers)
        ends = max(caregiver["shift_end"] for caregiver in caregivers)
        for visit in visits:
            if (
                "earliest" in visit
                and visit.get("latest", visit["earliest"]) < begins
                and visit["earliest"] + DAY < ends
            ):
                visit.update({side: visit[side] + DAY for side in ("earliest", "latest") if side in visit})


def link_data(table: Table, number: int, row: Data) -> list[Data]:
    """On a visit's row, the end of the link that is left out is that visit."""
    terms = {name: row[name] for name in LINK_FIELDS[2:] if name in row}
    firsts, seconds = row.get("first", []), row.get("second", [])
    if "id" in row and not (row["id"] in firsts + seconds and firsts and seconds):
        pairs = [(first, row["id"]) for first in firsts] + [(row["id"], second) for second in seconds]
    else:
        pairs = [(first, second) for first in firsts for second in seconds]
    if not pairs and (firsts or seconds or terms.keys() - {"same_caregiver_allowed"}):
        table.problems.append(f"{table.place(number, 'second' if firsts else 'first')}: the link needs a visit here")
    return [{"first": first, "second": second, **terms} for first, second in pairs]


class Directory:
    """Finds whom a cell means: by id, or else by an id or name that differs only in case or leading zeros."""

    def __init__(self, people: list[Data]) -> None:
        self._ids = {person.get("id") for person in people}
        self._loosely: dict[str, set[str]] = {}
        for person in people:
            for key in ("id", "name"):
                if key in person and "id" in person and person[key]:
                    self._loosely.setdefault(self._key(person[key]), set()).add(person["id"])

    @staticmethod
    def _key(name: str) -> str:
        return " ".join(name.casefold().split()).lstrip("0")

    def __call__(self, name: str) -> str:
        matches = self._loosely.get(self._key(name), set())
        return name if name in self._ids or len(matches) != 1 else next(iter(matches))
