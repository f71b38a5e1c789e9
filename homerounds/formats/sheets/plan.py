"""A plan from a workbook or CSV file, which a coordinator may have changed by hand."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from homerounds.formats.parsing import parse_schedule
from homerounds.formats.sheets import cells, names
from homerounds.formats.sheets.day import Book
from homerounds.formats.sheets.people import Data, Directory
from homerounds.formats.sheets.table import Reader, read_table
from homerounds.instances.errors import InputError
from homerounds.instances.instance import Instance, span_of
from homerounds.instances.schedule import Route, Schedule, Stop
from homerounds.instances.trips import by_shift

_READERS: dict[str, Reader] = {
    "caregiver": cells.text,
    "visit": cells.text,
    "start": cells.time,
    "order": cells.number,
    **dict.fromkeys(("exact_start", "replanned_at"), cells.coordinate),
}


def read_plan(book: Book, instance: Instance | None) -> Schedule:
    """Leaving and returning follow from the visits, but for a departure that was past when the day was replanned."""
    table = read_table(book.file, book.main("plan", names.PLAN), names.PLAN, _READERS, quiet=True)
    table.problems += [
        f"{table.title}there is no column {name}" for name in ("caregiver", "visit") if name not in table.headings
    ]
    table.problems += [
        f"{table.place(n, 'exact_start')}: must not be negative"
        for n, row in table.rows
        if row.get("exact_start", 0) < 0
    ]
    if table.problems:
        raise InputError(*table.problems)
    visit_id, caregiver_id = (
        Directory([{"id": person.id, "name": person.name} for person in getattr(instance, group, ())])
        for group in ("visits", "caregivers")
    )
    rows: dict[str, list[Data]] = {}
    breaks: dict[str, list[float]] = {}
    departures: dict[str, list[float]] = {}
    for who, run in groupby(
        (row for _, row in table.rows), lambda row: "caregiver" in row and caregiver_id(row["caregiver"])
    ):
        together = list(run)
        for row in together if who else []:
            if "visit" in row:
                stop = {"visit": visit_id(row["visit"]), "start": _start(row), "run": together}
                rows.setdefault(str(who), []).append(row | stop)
            elif row.get("name") == "break" and (start := _start(row)) is not None:
                breaks.setdefault(str(who), []).append(start)
            elif (
                row.get("name") == "leave" and (start := _start(row)) is not None and start < row.get("replanned_at", 0)
            ):
                departures.setdefault(str(who), []).append(start)
    opens = {visit.id: span_of(visit)[0] for visit in instance.visits} if instance else {}
    routes = [
        Route(
            caregiver=who,
            break_start=breaks[who][0] if len(breaks.get(who, ())) == 1 else None,
            break_starts=tuple(breaks[who]) if len(breaks.get(who, ())) > 1 else (),
            visits=tuple(Stop(id=stop["visit"], start=stop["start"]) for stop in _in_order(stops, opens)),
        )
        for who, stops in rows.items()
    ]
    replanned_at = max((row["replanned_at"] for _, row in table.rows if row.get("replanned_at", -1) >= 0), default=None)
    schedule = parse_schedule({"routes": routes, "replanned_at": replanned_at})
    routes = list(by_shift(instance, schedule).routes if instance else routes)
    return schedule.model_copy(update={"routes": tuple(_with_departures(routes, departures))})


def _with_departures(routes: list[Route], departures: dict[str, list[float]]) -> Iterator[Route]:
    """One caregiver's routes and departures are both in order of time."""
    for who, own in groupby(routes, lambda route: route.caregiver):
        times = sorted(departures.get(who, ()))
        for route in own:
            first = route.visits[0].start
            is_its_own = times and (route.shift is None or first is None or times[0] <= first)
            yield route.model_copy(update={"leaves": times.pop(0)}) if is_its_own else route


def _start(row: Data) -> float | None:
    """The sheet shows whole minutes, so the exact time counts for as long as it matches what is shown."""
    shown, exact = row.get("start"), row.get("exact_start")
    return exact if shown is not None and exact is not None and abs(shown - exact) <= 0.5 + 1e-6 else shown


def _in_order(stops: list[Data], opens: dict[str, float]) -> list[Data]:
    """By the `order` column, or else by time, with the rows that have none staying where they stand.

    An untimed row that stands among another caregiver's rows was handed over in place: it goes by its window.
    """

    def moment(stop: Data) -> Any:
        return opens.get(stop["visit"], 0) if stop["start"] is None else stop["start"]

    if all("order" in stop for stop in stops):
        return sorted(stops, key=lambda stop: stop["order"])
    own_rows = max((stop["run"] for stop in stops), key=len)
    strays = [stop for stop in stops if stop["start"] is None and stop["run"] is not own_rows]
    by_time = iter(sorted((stop for stop in stops if stop["start"] is not None), key=moment))
    route = [stop if stop["start"] is None else next(by_time) for stop in stops if stop not in strays]
    for stray in strays:
        route.insert(sum(moment(stop) <= moment(stray) for stop in route), stray)
    return route
