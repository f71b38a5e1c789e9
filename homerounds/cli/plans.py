"""Commands that make or check a plan."""

import time
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import homerounds
from homerounds.cli import options
from homerounds.cli.console import progress_lines
from homerounds.files import as_instance
from homerounds.instances import hhcrsp
from homerounds.outputs import SCHEDULE_ENDINGS, check_format, check_outputs
from homerounds.parameters import parameters_from
from homerounds.reports.terminal import schedule_text, validation_text
from homerounds.reports.view import view_of
from homerounds.request import METHODS, Request


def solve(
    file: options.DayFile,
    output: options.Outputs = None,
    method: Annotated[str, Option(help=f"One of {', '.join(METHODS)}.")] = "auto",
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    preset: options.Preset = None,
    warm_start: Annotated[Path | None, Option(help="A schedule to start from.")] = None,
    polish: options.Polish = False,
    settings: options.Settings = None,
    form: Annotated[str | None, Option("--format", help="hhcrsp writes .json in that solution format.")] = None,
    quiet: options.Quiet = False,
) -> None:
    """Plan a day, validate the plan and say how good it is."""
    began = time.monotonic()
    check_outputs(output or [], SCHEDULE_ENDINGS, [file, warm_start])
    instance = as_instance(file, preset)
    check_format(form, instance)
    request = Request(
        method=method,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        warm_start=None if warm_start is None else homerounds.read_schedule(warm_start, instance),
        parameters=parameters_from(settings or []),
        polish=polish,
        progress=None if quiet else progress_lines(),
    )
    from homerounds.hybrid import run

    present(instance, run(instance, request, request.budget(began)), output or [], form)


def present(
    instance: homerounds.Instance, schedule: homerounds.Schedule, outputs: list[Path], form: str | None = None
) -> None:
    try:
        for path in outputs:
            homerounds.write(path, instance, schedule, format=form)
    finally:  # a full disk must not lose the plan
        foreign = form is not None and not outputs
        print(hhcrsp.solution_json(instance, schedule) if foreign else schedule_text(view_of(instance, schedule)))
    raise Exit(0 if schedule.status in ("optimal", "feasible") else 1)


def validate(
    file: options.DayFile,
    schedule: options.ScheduleFile,
    as_json: Annotated[bool, Option("--json", help="Print the verdict as JSON.")] = False,
    preset: options.Preset = None,
) -> None:
    """Check a plan against every rule of the day, and price it anew."""
    verdict = homerounds.validate(as_instance(file, preset), schedule)
    print(verdict.model_dump_json(indent=2, ensure_ascii=True) if as_json else validation_text(verdict))
    raise Exit(0 if verdict.valid else 1)
