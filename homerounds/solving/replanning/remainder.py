"""The rest of a day as tables that the search can take.

A caregiver who has left gets an origin of their own: a place whose legs run from the end of their last visit, and
take in the time that has passed since. So the search needs no notion of "now".
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from homerounds.instances.instance import LAST_MINUTE, NO_ROAD_MINUTES, Instance
from homerounds.instances.tables import Floats, Tables, tabulate
from homerounds.solving.replanning.past import Past

_MARGIN = 1e-7
_STRANDED_KM = 1000  # what the search is charged for leaving someone where there is no road home


class Remainder:
    """`instance` has the visits that have not begun, and `tables` go with it."""

    def __init__(self, whole: Instance, past: Past, change_cost: float, move_cost: float) -> None:
        self._past, self._whole = past, whole
        self._numbers = {visit.id: number for number, visit in enumerate(whole.visits)}
        ahead = [number for number, visit in enumerate(whole.visits) if visit.id not in past.begun]
        links = tuple(link for link in whole.links if not {link.first, link.second} & past.begun.keys())
        self.instance = whole.model_copy(update={"visits": tuple(whole.visits[n] for n in ahead), "links": links})
        self.overdue: set[str] = set()  # caregivers who break a limit even if they go straight home
        self._tables = tabulate(whole)
        self._origins: list[tuple[Floats, Floats]] = []
        for who in range(len(whole.caregivers)):
            self._set_off(who)
        tied = self._keep_links_to_the_past()
        self.tied_to_the_past = {index for index, number in enumerate(ahead) if number in tied}
        self.tables = self._priced(self._without_the_past(ahead), change_cost, move_cost)

    def _set_off(self, who: int) -> None:
        past, row, name = self._past, self._tables.caregivers[who], self._whole.caregivers[who].id
        route, done, taken = past.routes.get(name), past.done(name), past.break_taken(name)
        if route is None or route.leaves is None or (route.leaves >= past.now and not done):
            row.shift_start = max(row.shift_start, past.now)
            return
        visits = [self._numbers[stop.id] for stop in done]
        here = visits[-1] if visits else int(row.place)
        free = (done[-1].start or 0) + self._tables.visits.duration[here] if done else route.leaves
        row.left_at = row.shift_start = route.leaves
        row.minutes_out, row.is_out = max(0.0, free - route.leaves), bool(done)
        row.km_done = sum(self._tables.km[leg] for leg in pairwise([row.place, *visits]))
        row.care_done = self._tables.visits.duration[visits].sum()
        row.capacity -= self._tables.visits.load[visits].sum()
        legs = self._legs_from(who, here, free)
        row.has_break &= taken is None and row.break_latest >= past.now
        row.break_earliest = max(row.break_earliest, past.now)
        row.origin = len(self._tables.minutes) + len(self._origins)
        km = self._tables.km[here].copy()
        self._origins.append((legs, km))
        if self._can_get_home(who, free + legs[row.place], km[row.place]):
            return
        # The search needs going straight home to be allowed, and a way through other visits may still be shorter.
        self.overdue.add(name)
        if legs[row.place] >= NO_ROAD_MINUTES:
            km[row.place] = max(km[row.place], _STRANDED_KM)
        legs[row.place], km[row.place] = 0, min(km[row.place], max(0, row.max_km - row.km_done))
        if not self._can_get_home(who, max(free, past.now), km[row.place]):
            self._tables.allowed[:, who], row.has_break = False, False
            row.shift_end = row.max_minutes = row.max_km = row.capacity = math.inf

    def _legs_from(self, who: int, here: int, free: float) -> Floats:
        """Minutes from `free` to each place. Someone on their way turns back or goes on, whichever is quicker."""
        past, minutes, row, name = (
            self._past,
            self._tables.minutes,
            self._tables.caregivers[who],
            self._whole.caregivers[who].id,
        )
        planned, taken = past.to_come(name), past.break_taken(name)
        goal = self._numbers.get(planned[0].id) if planned else int(row.place)
        due = planned[0].start if planned else past.routes[name].returns
        resting = row.has_break and taken is not None and taken >= free - 1e-6
        rested, pause = (taken + row.break_duration, row.break_duration) if resting and taken is not None else (0, 0)
        legs = max(past.now, free + pause, rested) - free + minutes[here]
        if goal is None or due is None:
            return legs
        to_goal = minutes[here, goal]
        travelled = min(to_goal, past.now - max(due - to_goal, free + pause))
        if travelled > 0:
            legs += np.clip(to_goal - travelled + minutes[goal] - minutes[here], 0, travelled)
        # They are taken to travel just in time, so the next stop can be reached as planned but seldom sooner.
        planned_break = past.routes[name].break_start
        pending = row.break_duration if taken is None and planned_break is not None and planned_break < due else 0
        arrives = min(max(past.now, rested) + to_goal, due - pending)
        legs[goal] = max(to_goal + pause, max(arrives, rested, past.now) - free)
        if not planned and due <= past.now:
            legs[goal] = max(to_goal, due - free)  # they are home already
        return legs

    def _can_get_home(self, who: int, returns: float, km: float) -> bool:
        row = self._tables.caregivers[who]
        if row.has_break and returns > row.break_latest:
            if row.left_at + row.minutes_out > row.break_latest:
                return False
            returns = max(returns, row.break_earliest) + row.break_duration
        shift_end = min(row.shift_end, LAST_MINUTE)
        excesses = returns - shift_end, returns - row.left_at - row.max_minutes, row.km_done + km - row.max_km
        return max(*excesses, -row.capacity) <= _MARGIN / 100

    def _keep_links_to_the_past(self) -> set[int]:
        visits, tied = self._tables.visits, set()
        for link, row in zip(self._whole.links, self._tables.links, strict=True):
            ends = (
                (link.first, row.second, row.min_gap, row.max_gap),
                (link.second, row.first, -row.max_gap, -row.min_gap),
            )
            for name, other, least, most in ends:
                if promise := self._past.begun.get(name):
                    visits.hard_earliest[other] = max(visits.hard_earliest[other], promise.start + least)
                    visits.hard_latest[other] = min(visits.hard_latest[other], promise.start + most)
                    self._tables.allowed[other] &= [
                        not (row.apart and c.id in promise.team) for c in self._whole.caregivers
                    ]
                    tied.add(other)
        return tied

    def _without_the_past(self, ahead: list[int]) -> Tables:
        tables, count = self._tables, len(self._whole.visits)
        places = [*ahead, *range(count, len(tables.minutes))]
        matrices = []
        for side, matrix in enumerate((tables.minutes, tables.km)):
            rows = [*(matrix[place, places] for place in places), *(origin[side][places] for origin in self._origins)]
            matrices.append(np.pad(np.array(rows).reshape(len(rows), len(places)), ((0, 0), (0, len(self._origins)))))
        for field in ("place", "origin"):
            tables.caregivers[field] -= count - len(ahead)
        index = {number: index for index, number in enumerate(ahead)}
        links = (link for link in tables.links if link.first in index and link.second in index)
        lateness = (
            promise.start - tables.visits.latest[self._numbers[name]] for name, promise in self._past.begun.items()
        )
        return replace(
            tables,
            visits=tables.visits[ahead].view(np.recarray),
            links=tuple(link._replace(first=index[link.first], second=index[link.second]) for link in links),
            minutes=matrices[0],
            km=matrices[1],
            km_a_minute=None,  # the legs from an origin take in time that has passed
            allowed=tables.allowed[ahead],
            not_preferred=tables.not_preferred[ahead],
            worst_done=max([0.0, *lateness]),
        )

    def _priced(self, tables: Tables, change_cost: float, move_cost: float) -> Tables:
        handover = np.zeros(tables.allowed.shape)
        for number, visit in enumerate(self.instance.visits):
            if promise := self._past.promises.get(visit.id):
                row = tables.visits[number]
                row.promised, row.move_rate, row.drop_cost = promise.start, move_cost / 60, change_cost
                handover[number] = [
                    change_cost * (person.id not in promise.team) for person in self.instance.caregivers
                ]
        return replace(tables, handover=handover)
