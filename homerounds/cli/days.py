"""Commands that write a day."""

from pathlib import Path
from typing import Annotated

from typer import Option

import homerounds
from homerounds.cli import options
from homerounds.files import as_instance
from homerounds.instances.examples import EXAMPLES, example
from homerounds.instances.writing import instance_json
from homerounds.outputs import DAY_ENDINGS, check_outputs


def generate(
    output: options.Output = None,
    visits: Annotated[int, Option("--visits", "--patients", help="How many visits.")] = 20,
    caregivers: Annotated[
        int | None, Option("--caregivers", "--staff", help="How many caregivers; 3 for 10 visits by default.")
    ] = None,
    seed: options.Seed = 0,
    preset: Annotated[str | None, Option(help="paper, the default, or agency.")] = None,
    name: Annotated[
        str | None, Option("--example", help=f"Write a ready-made day instead: {', '.join(EXAMPLES)}.")
    ] = None,
) -> None:
    """Write a random day in the paper's style, or one of the examples."""
    day = example(name) if name else homerounds.generate(visits, caregivers, seed=seed)
    _emit(as_instance(day, preset), output)


def convert(file: options.DayFile, output: options.Output = None, preset: options.Preset = None) -> None:
    """Write a day in this program's JSON format, or its MILP as .lp or .mps."""
    check_outputs([output] if output else [], DAY_ENDINGS, [file])
    _emit(as_instance(file, preset), output)


def _emit(instance: homerounds.Instance, output: Path | None) -> None:
    if output is None:
        print(instance_json(instance), end="")
    else:
        homerounds.write(output, instance)
