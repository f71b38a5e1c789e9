"""The rest of a day as tables that the search can take."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from homerounds.instances.instance import Instance
from homerounds.instances.tables import NONE, Tables, tabulate
from homerounds.solving.replanning.departures import Departures
from homerounds.solving.replanning.past import Past, Promise


class Remainder:
    """`instance` has the visits that have not begun, and `tables` go with it."""

    def __init__(self, whole: Instance, past: Past, change_cost: float, move_cost: float) -> None:
        self._past, self._whole = past, whole
        self._numbers = {visit.id: number for number, visit in enumerate(whole.visits)}
        ahead = [number for number, visit in enumerate(whole.visits) if visit.id not in past.begun]
        links = tuple(link for link in whole.links if not {link.first, link.second} & past.begun.keys())
        self.instance = whole.model_copy(update={"visits": tuple(whole.visits[n] for n in ahead), "links": links})
        self._tables = tabulate(whole)
        self._departures = Departures(whole, self._tables, past)
        self.overdue = self._departures.overdue
        tied = self._keep_links_to_the_past()
        self.tied_to_the_past = {index for index, number in enumerate(ahead) if number in tied}
        self.tables = self._priced(self._without_the_past(ahead), change_cost, move_cost)

    def _came_to(self, promise: Promise) -> NDArray[np.bool_]:
        """For each shift, whether its caregiver is of the promised team."""
        return np.array([person.id in promise.team for person in self._whole.caregivers], bool)[
            self._tables.shifts.caregiver
        ]

    def _keep_links_to_the_past(self) -> set[int]:
        visits, tied = self._tables.visits, set()
        for link in self._tables.links:
            ends = (
                (link.first, link.second, link.min_gap, link.max_gap),
                (link.second, link.first, -link.max_gap, -link.min_gap),
            )
            for begun, other, least, most in ends:
                if promise := self._past.begun.get(self._whole.visits[begun].id):
                    floor, ceiling = promise.start + least, promise.start + most
                    if floor > visits.hard_earliest[other] or ceiling < visits.hard_latest[other]:
                        tied.add(other)
                    visits.hard_earliest[other] = max(visits.hard_earliest[other], floor)
                    visits.hard_latest[other] = min(visits.hard_latest[other], ceiling)
                    if link.apart:
                        self._tables.allowed[other] &= ~self._came_to(promise)
                    if link.together:
                        self._tables.allowed[other] &= self._came_to(promise)
        return tied

    def _without_the_past(self, ahead: list[int]) -> Tables:
        tables, (minutes, km) = self._tables, self._departures.matrices()
        index = {number: index for index, number in enumerate(ahead)}
        links = (link for link in tables.links if link.first in index and link.second in index)
        staff = {caregiver.id: number for number, caregiver in enumerate(self._whole.caregivers)}
        worst, teams_done = 0.0, dict[int, list[list[int]]]()
        for name, promise in self._past.begun.items():
            number = self._numbers[name]
            windows, closes = tables.windows.get(number), tables.visits.latest[number]
            worst = max(
                worst, promise.start - (windows[tables.window_at(number, promise.start)][1] if windows else closes)
            )
            if (client := int(tables.visits.client[number])) != NONE:
                teams_done.setdefault(client, []).append([staff.get(who, NONE) for who in promise.team])
        return replace(
            tables,
            visits=tables.visits[ahead].view(np.recarray),
            links=tuple(link._replace(first=index[link.first], second=index[link.second]) for link in links),
            windows={index[number]: windows for number, windows in tables.windows.items() if number in index},
            minutes=minutes,
            km=km,
            km_a_minute=None,  # the legs from an origin take in time that has passed
            allowed=tables.allowed[ahead],
            not_preferred=tables.not_preferred[ahead],
            worst_done=worst,
            teams_done=teams_done,
        )

    def _priced(self, tables: Tables, change_cost: float, move_cost: float) -> Tables:
        handover = np.zeros(tables.allowed.shape)
        for number, visit in enumerate(self.instance.visits):
            if promise := self._past.promises.get(visit.id):
                row = tables.visits[number]
                row.promised, row.move_rate, row.drop_cost = promise.start, move_cost / 60, change_cost
                handover[number] = change_cost * ~self._came_to(promise)
        return replace(tables, handover=handover)
