"""Reading days and schedules in whichever format they come, and checking one against the other."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from homerounds.instances import hhcrsp, vrptw
from homerounds.instances.consistency import describe, require_consistent
from homerounds.instances.doubts import doubts
from homerounds.instances.errors import InputError, InputWarning
from homerounds.instances.instance import Instance
from homerounds.instances.parsing import parse_instance, parse_schedule
from homerounds.instances.schedule import Schedule
from homerounds.instances.sheets.day import Book, read_day
from homerounds.instances.sheets.loading import csv_sheet, is_workbook, workbook_sheets
from homerounds.instances.sheets.plan import read_plan
from homerounds.instances.text import decode, parse_json, read_bytes
from homerounds.retiming import with_times
from homerounds.validation import Validation, check

Source = str | os.PathLike[str]


def read(
    path: Source,
    *,
    caregivers: Source | None = None,
    staff: int | None = None,
    centre: tuple[float, float] | None = None,
    encoding: str | None = None,
    osrm: str | None = None,
) -> Instance:
    """Read a day from a workbook, CSV, JSON, HHCRSP or VRPLIB file.

    For a spreadsheet, `caregivers` is a table of them, or `staff` a number on a standard contract, and `centre` is
    (lat, lon). With `osrm`, the address of a server, the coordinates are sent there for road times.
    Raises `InputError` with every problem listed by its place, and gives an `InputWarning` for each doubt.
    """
    if caregivers is not None and staff is not None:
        raise InputError("caregivers: give a table of them or a number of staff, not both")
    content = _open(path, encoding)
    if isinstance(content, Book):
        people = staff if caregivers is None else _open(caregivers, encoding)
        if isinstance(people, str):
            raise InputError(f"{caregivers}: the caregivers must be in a CSV file or a workbook")
        instance = read_day(content, Path(path).stem, people, centre)
    elif (caregivers, staff, centre) != (None, None, None):
        raise InputError(f"{path}: has its own caregivers and centre; those options are for spreadsheets")
    else:
        with naming(path):
            instance = _day_from_text(content, Path(path))
    if osrm is None:
        return instance
    from homerounds.instances.osrm import Server, with_road_times

    return with_road_times(instance, Server(osrm))


def _day_from_text(text: str, path: Path) -> Instance:
    if vrptw.is_day(text):
        return vrptw.read_day(text, path.stem)
    if hhcrsp.is_day(data := parse_json(text)):
        return hhcrsp.read_day(data, path.stem)
    for (where, what), _ in doubts(instance := parse_instance(data)):
        warnings.warn(f"{path}: {describe(where, data)}: {what}", InputWarning, stacklevel=3)
    return instance


def read_schedule(path: Source, instance: Instance | None = None, *, encoding: str | None = None) -> Schedule:
    """Read a schedule from JSON, a workbook, CSV, or an HHCRSP or VRPLIB solution, which needs its `instance`."""
    if isinstance(content := _open(path, encoding), Book):
        return read_plan(content, instance)
    with naming(path):
        if vrptw.is_solution(content):
            return vrptw.read_solution(content, instance)
        data = parse_json(content)
        return hhcrsp.read_solution(data, instance) if hhcrsp.is_solution(data) else parse_schedule(data)


def _open(path: Source, encoding: str | None) -> Book | str:
    """A spreadsheet's sheets, or any other file's text."""
    with naming(path):
        if is_workbook(content := read_bytes(Path(path))):
            return Book(str(path), workbook_sheets(content))
        text, ending = decode(content, encoding), Path(path).suffix.lower()
        is_json = ending == ".json" or (ending != ".csv" and text[:1000].lstrip().startswith(("{", "[")))
        lines = text.replace("\r\n", "\n").replace("\r", "\n")
        return (
            lines if is_json or vrptw.is_day(lines) or vrptw.is_solution(lines) else Book(str(path), [csv_sheet(text)])
        )


def validate(instance: Instance | Source, schedule: Schedule | Source) -> Validation:
    """Check a schedule against every rule of the day, and price it from its own times.

    Visits with no start are given the best times that the others allow.
    """
    instance = as_instance(instance)
    return check(instance, with_times(instance, as_schedule(schedule, instance)))


def as_instance(source: Instance | Source, preset: str | None = None) -> Instance:
    if isinstance(source, Instance):
        require_consistent(source)
    return with_preset(source if isinstance(source, Instance) else read(source), preset)


def with_preset(instance: Instance, preset: str | None) -> Instance:
    if preset is None:
        return instance
    if preset not in ("agency", "paper"):
        raise InputError(f"preset: there is no preset {preset!r}; choose agency or paper")
    return instance.model_copy(update={"objective": instance.objective.model_copy(update={"preset": preset})})


def as_schedule(source: Schedule | Source, instance: Instance) -> Schedule:
    return source if isinstance(source, Schedule) else read_schedule(source, instance)


@contextmanager
def naming(path: Source) -> Iterator[None]:
    """Put the file's name before each problem."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"{path}: {problem}" for problem in error.problems)) from None
