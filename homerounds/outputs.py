"""Writing a day or its schedule in the format that a file's ending asks for."""

from collections.abc import Iterable
from pathlib import Path

from homerounds.files import Source
from homerounds.instances import hhcrsp
from homerounds.instances.errors import InputError
from homerounds.instances.instance import Instance
from homerounds.instances.schedule import Schedule
from homerounds.instances.writing import instance_json, require_writable, schedule_json, write_atomically

DAY_ENDINGS = (".json", ".lp", ".mps")
SCHEDULE_ENDINGS = (".json",)


def write(path: Source, instance: Instance, schedule: Schedule | None = None, *, format: str | None = None) -> None:
    """Write the schedule, or the day itself if there is none. The file is written whole or not at all.

    With `format="hhcrsp"` a schedule's .json is in the solution format of those benchmarks.
    """
    path = Path(path)
    check_outputs([path], DAY_ENDINGS if schedule is None else SCHEDULE_ENDINGS)
    ending = path.suffix.lower()
    check_format(format, instance)
    write_atomically(path, _day(instance, ending) if schedule is None else _plan(instance, schedule, ending, format))


def check_format(format: str | None, instance: Instance) -> None:
    if format == "hhcrsp":
        hhcrsp.require_writable_as_hhcrsp(instance)
    elif format is not None:
        raise InputError(f"format: there is no format {format!r}; the only one is hhcrsp")


def _plan(instance: Instance, schedule: Schedule, ending: str, format: str | None) -> str | bytes:
    return hhcrsp.solution_json(instance, schedule) if format else schedule_json(schedule)


def check_outputs(paths: Iterable[Path], endings: tuple[str, ...], inputs: Iterable[Path | None] = ()) -> None:
    paths = list(paths)
    if wrong := [path for path in paths if path.suffix.lower() not in endings]:
        choices = ", ".join(endings)
        raise InputError(*(f"{path}: the ending picks the format, and must be one of {choices}" for path in wrong))
    require_writable(paths, filter(None, inputs))


def _day(instance: Instance, ending: str) -> str | bytes:
    if ending == ".json":
        return instance_json(instance)
    from homerounds.model.milp.export import model_text
    from homerounds.solve import build_model

    return model_text(build_model(instance), ending)
