"""Planning the rest of a day, with as few changes as are worth their price."""

import time

from homerounds.api.files import as_instance, as_schedule
from homerounds.formats.reading import Source
from homerounds.instances.errors import InputError
from homerounds.instances.fields import LARGEST_NUMBER, clock_to_minutes
from homerounds.instances.instance import Instance
from homerounds.instances.schedule import Schedule
from homerounds.solving.progress import Listener
from homerounds.solving.request import Request
from homerounds.solving.start import start_clock

DEFAULT_SECONDS, CHANGE_COST, MOVE_COST = 3.0, 25.0, 30.0


def replan(
    instance: Instance | Source,
    schedule: Schedule | Source,
    now: str | float,
    *,
    change_cost: float = CHANGE_COST,
    move_cost: float = MOVE_COST,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Listener | None = None,
) -> Schedule:
    """Revise `schedule` for the day as it now stands. `now` is "HH:MM" or minutes after midnight.

    Visits that began before `now` stay as they were, and nothing new starts before it. Handing a visit to another
    caregiver costs `change_cost`, and moving its start costs `move_cost` an hour, both in the objective's units.
    The result covers the whole day, and its `changes` list what differs. The time limit is 3 seconds unless
    `iterations` is given. Raises `InputError` for bad input.
    """
    began = time.monotonic()
    try:
        minutes = float(clock_to_minutes(now))
    except (TypeError, ValueError):
        raise InputError(f"now: {now!r} is not a time; write it as 12:30") from None
    for name, value in (("now", minutes), ("change cost", change_cost), ("move cost", move_cost)):
        if not 0 <= value <= LARGEST_NUMBER:
            raise InputError(f"{name}: must be from 0 to {LARGEST_NUMBER:g}, not {value}")
    seconds = DEFAULT_SECONDS if time_limit is None and iterations is None else time_limit
    request = Request(
        method="lns", time_limit=seconds, iterations=iterations, seed=seed, threads=threads, progress=progress
    )
    day = as_instance(instance)
    budget = start_clock(day, request, began)
    from homerounds.solving.hybrid import improve
    from homerounds.solving.replanning.past import Past
    from homerounds.solving.replanning.revision import Revision

    past = Past(day, as_schedule(schedule, day), minutes)
    return improve(Revision(day, past, change_cost, move_cost), request, budget)
