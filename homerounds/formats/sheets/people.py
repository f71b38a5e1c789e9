"""Rows of visits, caregivers and links, as the data of an instance."""

import re
from typing import Any

from homerounds.formats.sheets import cells
from homerounds.formats.sheets.names import CENTRE_NAMES, LINK_FIELDS, squash
from homerounds.formats.sheets.table import Reader, Table, warn

Data = dict[str, Any]
DAY = 24 * 60
_LONGEST_NIGHT = 14 * 60
ROW_NUMBER_ID = re.compile(r" \(row \d+\)$")

LINK_READERS: dict[str, Reader] = {
    "first": cells.names,
    "second": cells.names,
    "min_gap": cells.minutes,
    "max_gap": cells.minutes,
    **dict.fromkeys(("same_caregiver_allowed", "same_caregiver"), cells.yes_or_no),
}
VISIT_READERS: dict[str, Reader] = {
    "id": cells.text,
    "duration": cells.minutes,
    **dict.fromkeys(("lat", "lon", "x", "y"), cells.coordinate),
    "coordinates": cells.coordinates,
    **dict.fromkeys(("earliest", "latest"), cells.time),
    **dict.fromkeys(("window", "windows"), cells.time_ranges),
    "client": cells.optional_text,
    "parking_minutes": cells.few_minutes,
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
    **dict.fromkeys(("fixed_cost", "per_hour", "overtime_per_hour", "max_km", "capacity"), cells.number),
    **dict.fromkeys(("min_hours", "base_hours", "max_hours"), cells.hours),
    **dict.fromkeys(("home_lat", "home_lon", "home_x", "home_y"), cells.coordinate),
    **dict.fromkeys(("end_lat", "end_lon", "end_x", "end_y"), cells.coordinate),
    **dict.fromkeys(("shift", "shifts"), cells.time_ranges),
    **dict.fromkeys(("home", "end_place"), cells.coordinates),
    **dict.fromkeys(("break", "breaks"), cells.pauses),
    **dict.fromkeys(("open_start", "open_end", "on_duty"), cells.yes_or_no),
    "mode": cells.optional_text,
    "max_visits": cells.whole_number,
    "break_duration": cells.minutes,
    "skills": cells.skills,
}
# Columns that hold several fields at once.
_COMBINED = {
    "coordinates": ("lat", "lon"),
    "window": ("earliest", "latest"),
    "shift": ("shift_start", "shift_end"),
    "home": ("home_lat", "home_lon"),
    "end_place": ("end_lat", "end_lon"),
    "break": ("break_earliest", "break_latest", "break_duration"),
}
_PLURALS = {"window": "windows", "shift": "shifts", "break": "breaks"}  # either column may hold one or several
_GROUPS = {"home": "home", "end": "end_place", "break": "break"}


def is_centre(name: object) -> bool:
    return squash(name) in CENTRE_NAMES


def tidy_rows(table: Table, prefix: str) -> None:
    """Spread combined cells over their fields, and give ids to a table that has no column for them."""
    for number, row in table.rows:
        for one, several in ((one, several) for one, several in _PLURALS.items() if one in row):
            if len(row[one]) == 1:
                row[one] = row[one][0]
            elif several in row:
                table.problems.append(f"{table.place(number, one)}: {several} is given too; keep one of them")
                del row[one]
            else:
                row[several] = row.pop(one)
                table.headings.setdefault(several, table.headings[one])
        if "client" in row and "name" not in table.headings:
            row["name"] = row["client"]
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
    _end_window(visit)
    if "windows" in visit:
        windows = [_end_window(dict(zip(("earliest", "latest"), window, strict=True))) for window in visit["windows"]]
        visit["windows"] = [list(window.values()) for window in windows]
    if cells.is_blank(visit.get("pinned")):
        del visit["pinned"]
    return visit


def _end_window(window: Data) -> Data:
    _run_past_midnight(
        window, "earliest", "latest", longest=12 * 60 if window.get("earliest", 0) >= 18 * 60 else 8 * 60
    )
    return window


def caregiver_data(row: Data) -> Data:
    caregiver: Data = {}
    for name, value in row.items():
        prefix, _, part = name.partition("_")
        if prefix in _GROUPS:
            caregiver.setdefault(_GROUPS[prefix], {})[part] = value
        else:
            caregiver[name] = value
    for several, keys in (("shifts", ("start", "end")), ("breaks", ("earliest", "latest", "duration"))):
        if several in caregiver:
            caregiver[several] = [dict(zip(keys, item, strict=True)) for item in caregiver[several]]
    _run_past_midnight(caregiver, "shift_start", "shift_end", longest=_LONGEST_NIGHT)
    shifts = caregiver.get("shifts", [])
    for number, shift in enumerate(shifts):
        _run_past_midnight(shift, "start", "end", longest=_LONGEST_NIGHT)
        if number and ends_the_night(shifts[0], shift):
            shift["start"], shift["end"] = shift["start"] + DAY, shift["end"] + DAY
    for pause in [caregiver.get("break", {}), *caregiver.get("breaks", ())]:
        _run_past_midnight(pause, "earliest", "latest", longest=8 * 60)
        if not {"earliest", "latest"} <= pause.keys():
            continue
        in_a_shift = any(shift["start"] <= pause["latest"] and pause["earliest"] < shift["end"] for shift in shifts)
        if not in_a_shift and pause["earliest"] + DAY < _working_span(caregiver)[1]:
            pause["earliest"], pause["latest"] = pause["earliest"] + DAY, pause["latest"] + DAY  # a night shift's break
    return caregiver


def ends_the_night(first: Data, shift: Data) -> bool:
    """Listed after 22:00-02:00, a shift of 03:00-06:00 is on the next day."""
    return first["start"] >= 12 * 60 and shift["end"] + DAY - first["start"] <= _LONGEST_NIGHT


def _working_span(caregiver: Data) -> tuple[float, float]:
    shifts = caregiver.get("shifts") or [
        {"start": caregiver.get("shift_start", 0), "end": caregiver.get("shift_end", 0)}
    ]
    return min(shift["start"] for shift in shifts), max(shift["end"] for shift in shifts)


def _run_past_midnight(item: Data, opens: str, closes: str, longest: float) -> None:
    """23:00-01:00 ends on the next day. 10:00-09:00 is a slip, and is left for the check to name."""
    if item.get(closes, DAY) < item.get(opens, 0):
        overnight = item[opens] >= 12 * 60 and item[closes] + DAY - item[opens] <= longest
        item[closes] += DAY if overnight or item[closes] == 0 else 0


def into_the_night(visits: list[Data], caregivers: list[Data]) -> None:
    """If everyone works a night shift, a window that closes before any shift begins is on the next day."""
    spans = [_working_span(caregiver) for caregiver in caregivers]
    if not spans or any(end <= DAY for _, end in spans):
        return
    begins, ends = min(start for start, _ in spans), max(end for _, end in spans)
    for visit in visits:
        opens: float = visit.get("earliest", ends)
        if visit.get("latest", opens) < begins and opens + DAY < ends:
            visit.update({side: visit[side] + DAY for side in ("earliest", "latest") if side in visit})
        for window in visit.get("windows", ()):
            if window[1] < begins and window[0] + DAY < ends:
                window[:] = window[0] + DAY, window[1] + DAY


def join_clients(visits: list[Data]) -> None:
    """Names that differ only in case or spacing are one client, spelt as they first are."""
    spellings: dict[str, str] = {}
    for visit in visits:
        if "client" in visit:
            visit["client"] = spellings.setdefault(" ".join(visit["client"].casefold().split()), visit["client"])


def link_data(table: Table, number: int, row: Data) -> list[Data]:
    """On a visit's row, the end of the link that is left out is that visit."""
    terms = {name: row[name] for name in LINK_FIELDS[2:] if name in row}
    firsts, seconds = row.get("first", []), row.get("second", [])
    if "id" in row and not (row["id"] in firsts + seconds and firsts and seconds):
        pairs = [(first, row["id"]) for first in firsts] + [(row["id"], second) for second in seconds]
    else:
        pairs = [(first, second) for first in firsts for second in seconds]
    if not pairs and (firsts or seconds or terms.keys() & {"min_gap", "max_gap"}):
        table.problems.append(f"{table.place(number, 'second' if firsts else 'first')}: the link needs a visit here")
    elif not pairs and terms.get("same_caregiver"):
        warn(f"{table.place(number, 'same_caregiver')}: is ignored, since the row is linked to no other visit")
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
