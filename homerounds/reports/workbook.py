"""Workbooks: a plan, and a day with a note on each column."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter
from rich.cells import cell_len

from homerounds.instances.fields import clock
from homerounds.instances.instance import CENTRE, Instance
from homerounds.reports import column_notes
from homerounds.reports.plan_rows import plan_rows
from homerounds.reports.view import View, hours, label

_CLOCKS = ("earliest", "latest", "shift_start", "shift_end", "break_earliest", "break_latest")
# Kept as text, so that what is typed later keeps its leading zeros and never turns into a date or a formula.
_TEXT_COLUMNS = ("id", "caregiver", "visit", "first", "second", "excluded", "preferred", "pinned", "start", *_CLOCKS)


class _Book:
    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._buffer, {"in_memory": True})
        self._heading = self._book.add_format({"bold": True, "bg_color": "#DDE8F0", "bottom": 1})
        self._text = self._book.add_format({"num_format": "@"})

    def add(self, name: str, rows: Sequence[Sequence[object]], notes: dict[str, str] | None = None) -> Any:
        sheet = self._book.add_worksheet(name)
        for column, heading in enumerate(rows[0]):
            width = max(
                cell_len(f"{row[column]:.8g}" if isinstance(row[column], float) else str(row[column])) for row in rows
            )
            sheet.set_column(
                column,
                column,
                min(width + 3, 100 if name in ("Help", "Summary") else 45),
                self._text if heading in _TEXT_COLUMNS else None,
            )
            if notes and heading in notes:
                sheet.write_comment(0, column, notes[str(heading)], {"x_scale": 2.2, "y_scale": 1.3})
        for number, row in enumerate(rows):
            for column, cell in enumerate(row):
                if isinstance(cell, int | float):
                    sheet.write_number(number, column, cell)
                elif cell:
                    # The library takes text in these tags for its own rich-text XML.
                    text = f"{cell} " if str(cell).startswith("<r>") else str(cell)
                    sheet.write_string(
                        number, column, text.encode(errors="replace").decode(), None if number else self._heading
                    )
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def content(self) -> bytes:
        self._book.close()
        return self._buffer.getvalue()


def plan_workbook(view: View) -> bytes:
    book = _Book()
    book.add("Plan", plan_rows(view), column_notes.PLAN)
    if view.changes:
        book.add(
            "Changes",
            [["who", "change"], *([who, each] for who, sentences in view.changes.items() for each in sentences)],
        )
    figures = [[term, round(amount, 2)] for term, amount, _ in view.terms]
    headline: list[list[object]] = [
        ["status", view.schedule.status],
        ["objective", view.verdict.objective],
        ["verdict", view.quality],
    ]
    book.add("Summary", [["day", view.instance.name], *headline, *figures])
    workloads = [
        [
            label(day.caregiver),
            len(day.visits),
            clock(day.leaves),
            clock(day.returns),
            hours(day.care_minutes),
            round(day.km, 1),
        ]
        for day in (shown.day for shown in view.rounds)
    ]
    book.add("Workload", [["who", "visits", "leaves", "returns", "care", "km"], *workloads])
    return book.content()


def day_workbook(instance: Instance) -> bytes:
    """The day in a form that `read` takes back."""
    data, book = instance.model_dump(by_alias=True, exclude_none=True), _Book()
    centre = [{**data["centre"], "id": CENTRE}] if "centre" in data else []
    on_a_plane = any("x" in place for place in [*centre, *data["visits"]])
    unused = ("lat", "lon", "home_lat", "home_lon") if on_a_plane else ("x", "y", "home_x", "home_y")
    for name, items, notes in (
        ("Visits", [*centre, *data["visits"]], column_notes.VISITS),
        ("Caregivers", data["caregivers"], column_notes.CAREGIVERS),
        ("Links", data["links"], column_notes.LINKS),
    ):
        book.add(name, _rows(items, [column for column in notes if column not in unused]), notes)
    book.add("Settings", [["setting", "value", "meaning"], *_settings(instance)])
    for name, matrix in (("Minutes", instance.travel.minutes), ("Km", instance.travel.km)):
        if matrix is not None:
            places = instance.travel.places or ()
            book.add(
                name, [["from / to", *places], *([place, *row] for place, row in zip(places, matrix, strict=True))]
            )
    sheets = {"Visits": column_notes.VISITS, "Caregivers": column_notes.CAREGIVERS, "Links": column_notes.LINKS}
    book.add(
        "Help", [["sheet", "column", "what to write"], *([s, *note] for s in sheets for note in sheets[s].items())]
    )
    return book.content()


def _rows(items: Iterable[dict[str, Any]], columns: list[str]) -> list[list[object]]:
    rows: list[list[object]] = [[*columns]]
    for item in items:
        flat = item | {
            f"{group}_{key}": value for group in ("home", "break") for key, value in item.get(group, {}).items()
        }
        rows.append([_cell(column, flat.get(column, "")) for column in columns])
    return rows


def _cell(column: str, value: Any) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return "; ".join(value)
    if column in _CLOCKS and value != "":
        seconds = value % 1 * 60
        return f"{value // 60:02.0f}:{value % 60 // 1:02.0f}" + (
            f":{min(seconds, 59.999999999):012.9f}" if seconds else ""
        )
    if column.endswith(("duration", "gap")) and value != "" and 0 < value < 5:
        return f"{value} min"  # bare, it would be taken for hours
    return "" if (column, value) in (("load", 0), ("caregivers_needed", 1)) else value


def _settings(instance: Instance) -> list[list[object]]:
    objective = instance.objective
    values: dict[str, object] = {"name": instance.name, "date": str(instance.date or ""), "notes": instance.notes or ""}
    values |= {"preset": objective.preset, "speed_kmh": instance.travel.speed_kmh}
    values |= {term: objective.weights.get(term, "") for term in column_notes.WEIGHTS}
    if objective.preset == "paper":
        values |= {f"beta{number}": beta for number, beta in enumerate(objective.beta, start=1)}
        values |= {"alpha": objective.alpha, "gamma": objective.gamma, "b": objective.b}
    notes = column_notes.SETTINGS | {term: f"The price of {what}." for term, what in column_notes.WEIGHTS.items()}
    return [[name, value, notes.get(name, "")] for name, value in values.items()]
