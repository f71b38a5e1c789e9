"""Sheets of travel minutes or km."""

from collections import Counter
from typing import Any

from homerounds.formats.sheets import cells
from homerounds.formats.sheets.cells import Habits
from homerounds.formats.sheets.loading import Sheet
from homerounds.formats.sheets.people import Data, Directory, is_centre
from homerounds.formats.sheets.table import Table, title_of
from homerounds.instances.instance import CENTRE
from homerounds.instances.matrix_names import end_name


def read_matrix(file: str, sheet: Sheet, day: Data, minutes: bool) -> tuple[Table, list[list[float]]]:
    """Over the day's `travel.places`, which the first matrix sets."""
    visits, staff = day["visits"], day["caregivers"]
    calls = Counter(visit["client"] for visit in visits if "client" in visit)
    named = [{"id": it.get("id"), "name": None if it.get("name") in calls else it.get("name")} for it in visits]
    others = [*calls, *(end_name(person["id"]) for person in staff if "id" in person)]
    table, legs = _read_legs(file, sheet, Directory([*named, *staff, *({"id": name} for name in others)]), minutes)
    places = day["travel"].setdefault("places", list(legs))
    # One matrix may name a client where another names their only visit.
    only_visits = {it["id"]: it["client"] for it in visits if "id" in it and calls[it.get("client")] == 1}
    twins = only_visits | {client: visit for visit, client in only_visits.items()}
    renamed = {name: twins[name] for name in legs.keys() - places if name in twins}
    legs = {renamed.get(a, a): {renamed.get(b, b): leg for b, leg in row.items()} for a, row in legs.items()}
    if legs.keys() != set(places):
        table.problems.append(f"{table.title}must have the same places as the sheet of minutes")
    return table, [[legs.get(a, {}).get(b) or 0.0 for b in places] for a in places]


def _read_legs(
    file: str, sheet: Sheet, directory: Directory, minutes: bool
) -> tuple[Table, dict[str, dict[str, float]]]:
    """From each place down the side to each along the top."""

    def place(cell: Any) -> str:
        return CENTRE if is_centre(cell) else directory(cells.text(cell))

    table, legs = Table(title_of(file, sheet)), dict[str, dict[str, float]]()
    rows = [(number, row) for number, row in sheet.rows if sum(cell != "" for cell in row) > 1]
    side = min((next(column for column, cell in enumerate(row) if cell != "") for _, row in rows), default=0)
    top = {
        column: place(cell) for column, cell in enumerate(rows[0][1] if rows else []) if column > side and cell != ""
    }
    reader, habits = cells.minutes if minutes else cells.coordinate, Habits(unit="minutes")
    for number, row in rows[1:]:
        if (origin := place(row[side])) in legs:
            table.problems.append(f"{table.place(number)}: {origin!r} has a row already")
        legs[origin] = {}
        for column, destination in top.items():
            cell = 0.0 if destination == origin and cells.is_blank(row[column]) else row[column]
            legs[origin][destination] = (
                cell if type(cell) is float else table.read(reader, cell, habits, number, destination)
            )
    if sorted(top.values()) != sorted(legs):
        odd = ", ".join(sorted(legs.keys() ^ set(top.values()))) or "a place stands twice"
        table.problems.append(f"{table.title}the places down the side and along the top must be the same: {odd:.200}")
    return table, legs
