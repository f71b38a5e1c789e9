"""The optional sheets of a workbook: settings and modes."""

from collections.abc import Iterable
from typing import Any

from homerounds.formats.sheets import cells
from homerounds.formats.sheets.cells import Habits
from homerounds.formats.sheets.loading import Sheet
from homerounds.formats.sheets.names import MODES, SETTINGS, USUAL_MODES, identify, squash
from homerounds.formats.sheets.people import Data
from homerounds.formats.sheets.table import Reader, Table, read_table, title_of, warn
from homerounds.instances.errors import did_you_mean
from homerounds.instances.objective import TERMS

_PAPER = ("beta1", "beta2", "beta3", "alpha", "gamma", "b")
_SETTINGS: dict[str, str] = {
    **SETTINGS,
    **{str(term): f"weight {term}|weights {term}|{term} weight" for term in TERMS},
    **dict.fromkeys(_PAPER, ""),
}
_READERS: dict[str, Reader] = {
    "date": cells.date,
    "centre": cells.coordinates,
    **dict.fromkeys(("centre_lat", "centre_lon"), cells.coordinate),
    **dict.fromkeys(("speed_kmh", *TERMS, *_PAPER), cells.number),
}
_HEADINGS = ("setting", "settings", "key", "parameter", "设置", "参数", "项目")


def read_settings(file: str, sheet: Sheet) -> tuple[Table, Data]:
    """A name and a value on each row. Returns them as a part of an instance's data."""
    table, values = Table(title_of(file, sheet)), dict[str, Any]()
    for number, row in sheet.rows:
        key, cell = [*row[next(column for column, cell in enumerate(row) if cell != "") :], ""][:2]
        if (
            cell == ""
            or (cells.is_blank(cell) and identify(key, SETTINGS)[0] == "time_zone")
            or squash(key) in _HEADINGS
        ):
            continue
        name, unit = identify(key, _SETTINGS)
        if name is None:
            hint = did_you_mean(str(key), _SETTINGS)
            warn(f"{table.place(number)}: the setting {key!r:.60} is unknown and is ignored{hint}")
        elif name in values or unit == "other":
            table.problems.append(f"{table.place(number)}: {name} is set twice, or in a unit that is not supported")
        elif (value := table.read(_READERS.get(name, cells.text), cell, Habits(), number, name)) is not None:
            values[name] = value
            table.rows.append((number, {name: value}))
    return table, _settings_data(values)


def _settings_data(values: Data) -> Data:
    objective: Data = {name: values[name] for name in _PAPER[3:] if name in values}
    objective["preset"] = values.get("preset", "agency").casefold()
    objective["weights"] = {term: values[term] for term in TERMS if term in values}
    objective["beta"] = [values.get(name, default) for name, default in zip(_PAPER, (0.5, 0.3, 0.2), strict=False)]
    data: Data = {name: values[name] for name in ("name", "notes", "date", "time_zone") if name in values}
    data |= {"objective": objective, "travel": {name: values[name] for name in ("speed_kmh",) if name in values}}
    centre = values.get("centre", (values.get("centre_lat"), values.get("centre_lon")))
    return data | ({} if centre == (None, None) else {"centre": {"lat": centre[0], "lon": centre[1]}})


def mode_name(written: str, declared: Iterable[str]) -> str:
    """A mode of the sheet Modes in any letter case, or else a usual one by any of its names."""
    if written in declared:
        return written
    return (
        {squash(name): name for name in declared}.get(squash(written)) or identify(written, USUAL_MODES)[0] or written
    )


def read_modes(file: str, sheet: Sheet) -> tuple[Table, dict[str, tuple[int, Data]]]:
    """Each mode's row number and fields. Its `minutes` and `km` are still the names of sheets."""
    readers: dict[str, Reader] = {"mode": cells.text, "speed_kmh": cells.number, "parking_minutes": cells.few_minutes}
    table, modes = read_table(file, sheet, MODES, readers), dict[str, tuple[int, Data]]()
    for number, row in table.rows:
        written = row.pop("mode", "")
        name = identify(written, USUAL_MODES)[0] or written
        if not name or name in modes:
            table.problems.append(f"{table.place(number, 'mode')}: each row needs a mode of its own")
        else:
            modes[name] = number, row
    return table, modes
