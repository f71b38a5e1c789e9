"""Reading days and schedules in whichever format they come, and checking one against the other."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from homerounds.instances import hhcrsp, vrptw
from homerounds.instances.consistency import require_consistent
from homerounds.instances.errors import InputError
from homerounds.instances.instance import Instance
from homerounds.instances.parsing import parse_instance, parse_schedule
from homerounds.instances.schedule import Schedule
from homerounds.instances.text import decode, parse_json, read_bytes
from homerounds.validation import Validation, check

Source = str | os.PathLike[str]


def read(path: Source) -> Instance:
    """Read a day. Raises `InputError`, with every problem listed by its place."""
    with naming(path):
        text = decode(read_bytes(Path(path)))
        if vrptw.is_day(text):
            return vrptw.read_day(text, Path(path).stem)
        data = parse_json(text)
        return hhcrsp.read_day(data, Path(path).stem) if hhcrsp.is_day(data) else parse_instance(data)


def read_schedule(path: Source, instance: Instance | None = None) -> Schedule:
    """Read a schedule. Raises `InputError`, with every problem listed by its place."""
    with naming(path):
        text = decode(read_bytes(Path(path)))
        if vrptw.is_solution(text):
            return vrptw.read_solution(text, instance)
        data = parse_json(text)
        return hhcrsp.read_solution(data, instance) if hhcrsp.is_solution(data) else parse_schedule(data)


def validate(instance: Instance | Source, schedule: Schedule | Source) -> Validation:
    """Check a schedule against every rule of the day, and price it from its own times."""
    instance = as_instance(instance)
    return check(instance, as_schedule(schedule, instance))


def as_instance(source: Instance | Source, preset: str | None = None) -> Instance:
    if isinstance(source, Instance):
        require_consistent(source)
    instance = source if isinstance(source, Instance) else read(source)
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
