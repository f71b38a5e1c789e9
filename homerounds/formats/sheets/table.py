"""A sheet read as a table: its header is found, its columns are named and its cells are understood."""

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from homerounds.formats.parsing import MOST_PROBLEMS
from homerounds.formats.sheets import cells
from homerounds.formats.sheets.cells import Doubt, Habits
from homerounds.formats.sheets.loading import HEADER_WITHIN, Sheet
from homerounds.formats.sheets.names import LATER_FIELDS, Synonyms, identify, squash
from homerounds.instances.errors import InputError, InputWarning, did_you_mean

Reader = Callable[[Any, Habits], Any]
_TIMES = (cells.time, cells.time_ranges)
_TOTALS = ("total", "totals", "subtotal", "grandtotal", "合计", "总计")
_MOST_DOUBTS = 3  # for one column


@dataclass
class Table:
    """`rows` have each row's number and its values by field; empty and faulty cells are left out."""

    title: str  # such as "day.xlsx: sheet Visits, " or "visits.csv: "
    headings: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[int, dict[str, Any]]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    faulty: set[tuple[int, str]] = field(default_factory=set)
    _doubts: dict[str, int] = field(default_factory=dict)

    def place(self, row: int, name: str | None = None) -> str:
        return f"{self.title}row {row}" + (f", column {self.headings.get(name, name)}" if name else "")

    def read(self, reader: Reader, cell: Any, habits: Habits, row: int, name: str) -> Any:
        """The cell's value; None, with the problem noted, if it has none."""
        try:
            return reader(cell, habits)
        except Doubt as doubt:
            self._doubts[name] = self._doubts.get(name, 0) + 1
            if self._doubts[name] <= _MOST_DOUBTS:
                more = " (and so are any more like it)" if self._doubts[name] == _MOST_DOUBTS else ""
                warn(f"{self.place(row, name)}: {cells.text(cell)!r:.60} {doubt}{more}")
            return doubt.value
        except (ValueError, OverflowError) as error:
            self.problems.append(f"{self.place(row, name)}: {cells.text(cell)!r:.60} {error}")
            self.faulty.add((row, name))
            if len(self.problems) > MOST_PROBLEMS:
                raise InputError(*self.problems, "and maybe more; reading stopped here") from None
            return None


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def title_of(file: str, sheet: Sheet) -> str:
    return f"{file}: sheet {sheet.name}, " if sheet.name else f"{file}: "


def find_header(sheet: Sheet, synonyms: Synonyms) -> tuple[int, set[str]]:
    """The index of the row that names the most fields, and those fields."""
    named = [{identify(cell, synonyms)[0] or "" for cell in row[:200]} - {""} for _, row in sheet.rows[:HEADER_WITHIN]]
    return max(enumerate(named), key=lambda pair: len(pair[1]), default=(0, set()))


def read_table(file: str, sheet: Sheet, synonyms: Synonyms, readers: dict[str, Reader], quiet: bool = False) -> Table:
    """Fields without a reader are text. `quiet` passes over unknown columns."""
    table, (index, found) = Table(title_of(file, sheet)), find_header(sheet, synonyms)
    if not found:
        raise InputError(
            f"{table.title}no row of column names was found; it needs such names as {', '.join(list(readers)[:4])}"
        )
    (header_row, header), body = sheet.rows[index], sheet.rows[index + 1 :]
    body = [(number, row) for number, row in body if row != header and not _is_aside(table, number, row)]
    columns = _columns(table, header_row, header, synonyms, quiet)
    _check_overflow(table, sheet, header, body, quiet)
    filled = {
        name: [(number, row[column]) for number, row in body if column < len(row) and row[column] != ""]
        for name, (column, _) in columns.items()
    }
    habits = _habits(sheet, filled, readers)
    values: dict[int, dict[str, Any]] = {}
    for name, column_cells in filled.items():
        reader = readers.get(name, cells.text)
        small = all(re.fullmatch(r"[0-4]([.,]\d+)?", cells.text(cell)) for _, cell in column_cells)
        own = replace(habits, unit=columns[name][1], all_small=small)
        if name in LATER_FIELDS and table.headings[name] != name and (fault := _never_read(reader, column_cells, own)):
            warn(f"{table.title}column {table.headings.pop(name)}: is ignored, since no cell gives {name}: {fault}")
            continue
        for number, cell in column_cells:
            if reader is cells.text or not cells.is_blank(cell):
                value = table.read(reader, cell, own, number, name)
                values.setdefault(number, {}).update({} if value is None else {name: value})
    table.rows = sorted(values.items())
    return table


def _never_read(reader: Reader, column_cells: list[tuple[int, Any]], habits: Habits) -> str | None:
    """What is wrong with the first cell, if something is wrong with them all."""
    faults = []
    for cell in (cell for _, cell in column_cells if not cells.is_blank(cell)):
        try:
            reader(cell, habits)
        except (ValueError, OverflowError) as error:
            faults.append(f"{cells.text(cell)!r:.60} {error}")
        except Doubt:
            return None
        else:
            return None
    return faults[0] if faults else None


def _is_aside(table: Table, number: int, row: list[Any]) -> bool:
    """A comment, a ruled line or a row of totals, any of which would otherwise be read as a person."""
    first, *others = (cells.text(cell) for cell in row if cell != "")
    if squash(first) in _TOTALS:
        warn(f"{table.place(number)}: this row of totals is ignored")
        return True
    return (first.startswith("# ") and not others) or not any(char.isalnum() for char in "".join([first, *others]))


def _claim(heading: str, name: str | None) -> int:
    """Of two columns for one field, its own name comes first and a mere row number last."""
    return 0 if squash(heading) == squash(name) else 2 if squash(heading) in ("no", "number", "#", "序号") else 1


def _columns(
    table: Table, row: int, header: list[Any], synonyms: Synonyms, quiet: bool
) -> dict[str, tuple[int, str | None]]:
    """Each field's column and unit."""
    columns: dict[str, tuple[int, str | None]] = {}
    identified = [
        (column, cells.text(cell), *identify(cell, synonyms)) for column, cell in enumerate(header) if cell != ""
    ]
    for column, heading, name, unit in sorted(identified, key=lambda each: _claim(each[1], each[2])):
        where = f"{table.title}row {row}, column {heading:.60}"
        if name is None:
            if not quiet:
                warn(f"{where}: this column is unknown and is ignored{did_you_mean(heading, synonyms)}")
        elif name in columns:
            if _claim(table.headings[name], name) == _claim(heading, name):
                table.problems.append(
                    f"{where}: this and {table.headings[name]!r} both mean {name}; rename or delete one"
                )
            elif not quiet:
                warn(f"{where}: this column is ignored, since {table.headings[name]!r} gives {name}")
        elif unit == "other":
            table.problems.append(f"{where}: this unit is not supported; use minutes, hours and km")
        else:
            columns[name], table.headings[name] = (column, unit), heading
    return columns


def _check_overflow(
    table: Table, sheet: Sheet, header: list[Any], body: list[tuple[int, list[Any]]], quiet: bool
) -> None:
    for number, row in body:
        if sheet.delimiter and any(row[len(header) :]):
            fix = f"put quotation marks round a cell that has {sheet.delimiter!r} in it"
            table.problems.append(f"{table.place(number)}: has more cells than the header; {fix}")
    for column, heading in enumerate(header):
        if heading == "" and not quiet and any(row[column] != "" for _, row in body if column < len(row)):
            warn(f"{table.title}column number {column + 1}: has no name and is ignored")


def _habits(sheet: Sheet, filled: dict[str, list[tuple[int, Any]]], readers: dict[str, Reader]) -> Habits:
    marks, times, dates = set(), [], set()
    for name, column_cells in filled.items():
        if readers.get(name) in _TIMES:
            dates |= {date for _, cell in column_cells if (date := cells.date_in(cell))}
            times += [
                word
                for _, cell in column_cells
                for word in re.findall(r"(?<![\d.,:-])\d{3,4}(?![\d.,:])", cells.text(cell))
            ]
        elif readers.get(name) in (cells.number, cells.coordinate, cells.hours, cells.minutes):
            texts = (cell for _, cell in column_cells if isinstance(cell, str))
            marks |= {mark[1] for cell in texts if (mark := re.fullmatch(r"-?\d+([.,])(\d{1,2}|\d{4,})", cell))}
    as_minutes = any(int(word) % 100 >= 60 for word in times)
    as_clock = any(word.startswith("0") for word in times)
    return Habits(
        frozenset(marks), "minutes" if as_minutes else "clock" if as_clock else None, min(dates, default=None)
    )
