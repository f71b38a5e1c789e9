"""A day from a workbook, or from tables of visits and of caregivers."""

import re
from dataclasses import dataclass
from typing import Any

from homerounds.formats.parsing import parse_instance
from homerounds.formats.sheets import names, people
from homerounds.formats.sheets.extras import mode_name, read_modes, read_settings
from homerounds.formats.sheets.loading import Sheet
from homerounds.formats.sheets.matrices import read_matrix
from homerounds.formats.sheets.people import Data, Directory
from homerounds.formats.sheets.table import Table, find_header, read_table, warn
from homerounds.instances.errors import InputError
from homerounds.instances.generator import CONTRACT
from homerounds.instances.instance import MOST_CAREGIVERS, Instance
from homerounds.instances.warnings import find_warnings

_PLACE_FIELDS = ("x", "y", "lat", "lon", "name", "address", "notes")
_FOLLOWS = "\0"  # marks a problem that only follows from a cell already reported


@dataclass(frozen=True)
class Book:
    file: str
    sheets: list[Sheet]

    def named(self, role: str) -> Sheet | None:
        sheets = [sheet for sheet in self.sheets if names.identify(sheet.name, names.SHEETS)[0] == role and sheet.rows]
        if len(sheets) > 1:
            raise InputError(f"{self.file}: sheets {sheets[0].name} and {sheets[1].name} both hold {role}; rename one")
        return sheets[0] if sheets else None

    def unnamed(self) -> list[Sheet]:
        return [sheet for sheet in self.sheets if sheet.rows and not names.identify(sheet.name, names.SHEETS)[0]]

    def main(self, role: str, synonyms: names.Synonyms) -> Sheet:
        """The sheet of that name, or else the only one that looks the part."""
        if sheet := self.named(role):
            return sheet
        likely = [sheet for sheet in self.unnamed() if len(find_header(sheet, synonyms)[1]) > 1] or self.unnamed()
        if len(likely) != 1:
            raise InputError(f"{self.file}: name the sheet of {role} {role.title()}")
        return likely[0]


def read_day(book: Book, name: str, staff: Book | int | None, centre: tuple[float, float] | None) -> Instance:
    """`staff` and `centre`, if given, take the place of the book's own."""
    return _Assembly(book).build(name, staff, centre)


class _Assembly:
    def __init__(self, book: Book) -> None:
        self.book, self.tables = book, list[Table]()
        self.data: Data = {"visits": [], "caregivers": [], "links": [], "travel": {}}
        self.mode_sheets: dict[tuple[str | int, ...], str] = {}
        self.origins: dict[tuple[str | int, ...], tuple[Table, int]] = {}

    def build(self, name: str, staff: Book | int | None, centre: tuple[float, float] | None) -> Instance:
        self.data["name"] = name
        if sheet := self.book.named("settings"):
            self._add_settings(sheet)
        self._add_visits(visit_sheet := self.book.main("visits", names.VISITS))
        self._add_caregivers(staff)
        if sheet := self.book.named("links"):
            self._add_links(self._table(self.book, sheet, names.LINKS, people.LINK_READERS))
        if centre is not None:
            self.data["centre"] = {"lat": centre[0], "lon": centre[1]}
            self.origins.pop(("centre",), None)
        people.into_the_night(self.data["visits"], self.data["caregivers"])
        people.join_clients(self.data["visits"])
        self._add_travel()
        self._resolve_names()
        for sheet in self.book.unnamed():
            if (
                sheet is not visit_sheet
                and sheet.name not in self.mode_sheets.values()
                and names.squash(sheet.name) not in ("help", "notes", "说明")
            ):
                warn(f"{self.book.file}: sheet {sheet.name} is unknown and is ignored")
        return self._checked()

    def _table(self, book: Book, sheet: Sheet, synonyms: names.Synonyms, readers: Any) -> Table:
        self.tables.append(table := read_table(book.file, sheet, synonyms, readers))
        return table

    def _append(self, key: str, item: Data, table: Table, row: int) -> None:
        self.origins[key, len(self.data[key])] = table, row
        self.data[key].append(item)

    def _add_settings(self, sheet: Sheet) -> None:
        table, settings = read_settings(self.book.file, sheet)
        self.tables.append(table)
        self.data |= settings
        self.origins |= {("setting", name): (table, number) for number, row in table.rows for name in row}

    def _add_visits(self, sheet: Sheet) -> None:
        table = self._table(self.book, sheet, names.VISITS, people.VISIT_READERS)
        if "duration" not in table.headings:
            raise InputError(
                *table.problems, f"{table.title}there is no column duration, for how long each visit lasts"
            )
        people.tidy_rows(table, "visit")
        if not table.headings.keys() & {"lat", "lon", "x", "y"} and not (
            self.book.named("minutes") or self.book.named("modes")
        ):
            fix = "add columns lat and lon. Addresses are not looked up, since that would send them elsewhere"
            raise InputError(*table.problems, f"{table.title}the visits have no places; {fix}")
        for number, row in table.rows:
            if not people.is_centre(row.get("id")):
                self._append("visits", people.visit_data(row), table, number)
            elif ("centre",) in self.origins:
                table.problems.append(f"{table.place(number, 'id')}: duplicate id: there is a centre already")
            else:
                self.data["centre"] = {name: row[name] for name in _PLACE_FIELDS if name in row}
                self.origins["centre",] = table, number
        self._add_links(table)

    def _add_links(self, table: Table) -> None:
        for number, row in table.rows:
            for link in people.link_data(table, number, row):
                self._append("links", link, table, number)

    def _add_caregivers(self, staff: Book | int | None) -> None:
        if isinstance(staff, int):
            if not 1 <= staff <= MOST_CAREGIVERS:
                raise InputError(f"staff: must be from 1 to {MOST_CAREGIVERS:,}, not {staff}")
            self.data["caregivers"] = [{"id": f"c{number + 1}", **CONTRACT} for number in range(staff)]
            return
        sheet = staff.main("caregivers", names.CAREGIVERS) if staff else self.book.named("caregivers")
        if sheet is None:
            fix = "add a sheet named Caregivers, or give --caregivers FILE or --staff N"
            raise InputError(f"{self.book.file}: there are no caregivers; {fix}")
        table = self._table(staff or self.book, sheet, names.CAREGIVERS, people.CAREGIVER_READERS)
        people.tidy_rows(table, "caregiver")
        if re.search(r"hour|/\s*h|小时|时薪", wage := table.headings.get("fixed_cost", ""), re.IGNORECASE):
            table.problems.append(
                f"{table.title}column {wage}: must be the wage for the whole day, not for an hour; name it per_hour"
            )
        if table.headings.get("per_hour", "per_hour") != "per_hour":
            for number in [number for number, row in table.rows if row.get("per_hour") and row.get("fixed_cost")][:1]:
                warn(f"{table.place(number, 'per_hour')}: is paid on top of {table.headings['fixed_cost']}")
        on_a_plane = any("x" in visit for visit in self.data["visits"])
        for number, row in table.rows:
            caregiver = people.caregiver_data(row)
            for place in ("home", "end_place") if on_a_plane else ():
                if place in table.headings and {"lat", "lon"} == caregiver.get(place, {}).keys():
                    caregiver[place] = dict(zip("xy", caregiver[place].values(), strict=True))
            self._append("caregivers", caregiver, table, number)

    def _resolve_names(self) -> None:
        visit, caregiver = Directory(self.data["visits"]), Directory(self.data["caregivers"])
        for item in self.data["visits"]:
            item |= {key: [caregiver(name) for name in item[key]] for key in ("excluded", "preferred") if key in item}
            item |= {key: caregiver(item[key]) for key in ("pinned",) if key in item}
        for item in self.data["caregivers"]:
            item |= {
                key: mode_name(item[key], self.data["travel"].get("modes", ())) for key in ("mode",) if key in item
            }
        for link in self.data["links"]:
            link |= {end: visit(link[end]) for end in ("first", "second")}

    def _add_travel(self) -> None:
        for role in ("minutes", "km"):
            if sheet := self.book.named(role):
                if names.identify(sheet.name, names.SHEETS)[1] not in (None, "minutes"):
                    raise InputError(f"{self.book.file}: sheet {sheet.name}: a matrix must be in minutes or in km")
                self.data["travel"][role] = self._matrix(sheet, role)
        if not (sheet := self.book.named("modes")):
            return
        table, modes = read_modes(self.book.file, sheet)
        self.tables.append(table)
        sheets = {names.squash(other.name): other for other in self.book.sheets if other.rows}
        for name, (number, mode) in modes.items():
            self.data["travel"].setdefault("modes", {})[name], self.origins["travel", "modes", name] = (
                mode,
                (table, number),
            )
            for role in [role for role in ("minutes", "km") if role in mode]:
                if own := sheets.get(names.squash(written := mode.pop(role))):
                    if names.unit_of(re.findall(r"[^\W_]+", f"sheet {own.name}".casefold())[-1]) in ("hours", "other"):
                        table.problems.append(f"{table.place(number, role)}: a matrix must be in minutes or in km")
                    mode[role], self.mode_sheets[name, role] = self._matrix(own, role), own.name
                else:
                    table.problems.append(f"{table.place(number, role)}: there is no sheet {written!r:.60}")

    def _matrix(self, sheet: Sheet, role: str) -> list[list[float]]:
        table, matrix = read_matrix(self.book.file, sheet, self.data, role == "minutes")
        self.tables.append(table)
        return matrix

    def _checked(self) -> Instance:
        problems = [problem for table in self.tables for problem in table.problems]
        try:
            instance = parse_instance(self.data, self._locate)
        except InputError as error:
            raise InputError(*problems, *(line for line in error.problems if not line.startswith(_FOLLOWS))) from None
        for (where, what), certain in find_warnings(instance):
            (problems.append if certain else warn)(f"{self._locate(where, None)}: {what}")
        if problems:
            raise InputError(*problems)
        return instance

    def _locate(self, where: tuple[str | int, ...], _: Any) -> str:
        if where[0] == "travel" and [type(key) for key in where[-2:]] == [int, int]:
            sheet = f"sheet {self.mode_sheets[where[2:4]]}" if where[1] == "modes" else f"sheet of {where[1]}"
            origin_name, destination = (self.data["travel"]["places"][index] for index in where[-2:])
            return f"{self.book.file}: {sheet}, from {origin_name} to {destination}"
        for length in (3, 2, 1):
            if origin := self.origins.get(where[:length]):
                table, row = origin
                keys = [key for key in where[length:] if isinstance(key, str)]
                name = keys[0] if keys[:1] in (["shifts"], ["breaks"]) else "_".join(keys).replace("end_place_", "end_")
                whole_place = name in ("", "home", "end_place") and any(number == row for number, _ in table.faulty)
                return _FOLLOWS if (row, name) in table.faulty or whole_place else table.place(row, name or None)
        if origin := self.origins.get(("setting", where[-1])):
            return origin[0].place(origin[1])
        if where == ("centre",) and "centre" not in self.data:
            return f"{self.book.file}: add a row with the id centre, or give --centre LAT,LON"
        return f"{self.book.file}: {'.'.join(map(str, where))}"
