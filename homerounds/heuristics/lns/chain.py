"""One thread's ruin-and-recreate search, as Python steers it."""

import math
import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from homerounds.heuristics.effort import BATCH_SECONDS, Effort, Trace
from homerounds.heuristics.lns.annealing import anneal
from homerounds.heuristics.lns.search import new_search
from homerounds.heuristics.random_numbers import new_dice
from homerounds.instances.tables import Orders
from homerounds.routing.budget import Budget
from homerounds.routing.day import Day
from homerounds.routing.evaluation import load
from homerounds.routing.plan import Plan, overwrite

_KNOBS = {
    "removed": 10,
    "string": 7,
    "split": 0.5,
    "blink": 0.01,
    "tries": 6,
    "tail_swaps": 0.25,
    "bare_swaps": 0.4,
    "exchanges": 0,
    "staff_moves": 0.02,
    "many_routes": 30,
    "near_tasks": 40,
}
# Routes of equal length are a matter of luck, so many small steps beat a few clever ones.
_KNOBS_FOR_KM_SPREAD = {**_KNOBS, "removed": 5, "exchanges": 0.4}
_LEVELS = 60
HOT, COLD = 2.2, 0.07  # in units of `step_cost`
FIRST_SPREAD_SHARE = 0.02


def step_cost(day: Day, neighbours: NDArray[np.int64]) -> float:
    """What a typical small change to a plan costs, which sets the scale of the temperatures."""
    rules, tasks = day.rules, day.tasks[: day.rules["tasks"]]
    legs = tasks["place"][:, None], tasks["place"][neighbours[1, :, :11]][:, -10:]
    by_km = day.km[legs].mean() * (rules["km_rate"] + FIRST_SPREAD_SHARE * rules["km_spread_rate"])
    per_minute = rules["clash_rate"] + rules["care_spread_rate"] + rules["worst_rate"] / 10
    by_time = (day.minutes[legs].mean() + tasks["duration"].mean() / 4) * per_minute / 30
    return float(max(by_km, by_time, 1e-3))


@dataclass(frozen=True)
class Cooling:
    """From hot to cold over a part of the search. The spreads come in as it cools, since they freeze a plan."""

    begins: float
    ends: float
    hot: float
    cold: float
    last_spread_share: float = 1.0

    def at(self, progress: float) -> tuple[float, float]:
        done = (progress - self.begins) / (self.ends - self.begins)
        ramp = min(1.0, done / 0.8)
        share = FIRST_SPREAD_SHARE ** (1 - ramp) * self.last_spread_share**ramp
        return self.hot ** (1 - done) * self.cold**done, share


class Pace:
    """How far a search is, from 0 to 1: by its steps if they are limited, and otherwise by the clock."""

    def __init__(self, effort: Effort, trace: Trace, steps_per_iteration: int = 1) -> None:
        counts = [(effort.iterations or 0) * steps_per_iteration, effort.evaluations_each]
        self.steps = min(filter(None, counts), default=None)
        self.budget, self.trace, self.began = effort.budget, trace, time.monotonic()

    @property
    def over(self) -> bool:
        return self.budget.spent or self.trace.is_unbeatable(self.trace.best)

    def over_for(self, walker: "Walker") -> bool:
        """For use while others run. When steps are counted, what they have found so far must not matter."""
        return self.budget.spent or self.trace.is_unbeatable(walker.best_cost if self.steps else self.trace.best)

    def all_steps(self, walker: "Walker") -> float:
        return self.steps or walker.rate * (self.budget.deadline - self.began)

    def steps_until(self, progress: float, walker: "Walker") -> int:
        if self.steps:
            return round(progress * self.steps) - walker.steps
        then = self.began + progress * (self.budget.deadline - self.began)
        return math.ceil((then - time.monotonic()) * walker.rate)


class Walker:
    def __init__(self, day: Day, neighbours: NDArray[np.int64], seed: int, stream: int, longest: int = 0) -> None:
        self.day, self.search = day, new_search(day, neighbours, new_dice(seed, stream), longest)
        self.state = self.search.state
        self.steps, self.rate = 0, 200.0  # steps so far, and steps a second
        for name, value in (_KNOBS_FOR_KM_SPREAD if day.rules["km_spread_rate"] else _KNOBS).items():
            self.search.knobs[name] = value

    @property
    def best_cost(self) -> float:
        return float(self.state["best_cost"])

    @property
    def cost(self) -> float:
        """Of the present plan, as the search weighs it just now."""
        return float(self.state["cost"])

    @property
    def working(self) -> int:
        return int(self.search.kept.routes["working"].sum())

    def true_cost(self) -> float:
        self.state["spread_share"] = 1
        anneal(self.day, self.search, 0)
        return self.cost + self.state["waived_wage"] * min(self.working, self.state["most_working"])

    def build(self, orders: Orders | None, budget: Budget) -> None:
        """Stand at this plan, or at none, and place each visit that it lacks.

        This runs a little past the deadline rather than end with half a plan.
        """
        cost = np.inf if orders is None else load(self.day, self.search.editor, orders)
        if cost == np.inf:
            cost = load(self.day, self.search.editor, [])
        self.move_to(self.search.editor.plan, cost)
        self.state["built"], grace = 0, max(budget.deadline, time.monotonic()) + 0.5
        self.state["temperature"] = self.state["spread_share"] = 0
        while (left := len(self.search.building_order) - self.state["built"]) and time.monotonic() < grace:
            anneal(self.day, self.search, min(left, 50))
            grace = min(grace, time.monotonic() + 0.5) if budget.stop.is_set() else grace

    def move_to(self, plan: Plan, cost: float = np.inf) -> None:
        overwrite(self.search.editor.plan, plan)
        overwrite(self.search.kept, plan)
        if cost < self.state["best_cost"]:
            self.state["best_cost"] = cost
            overwrite(self.search.best, plan)

    def cool(self, cooling: Cooling, pace: Pace, begins: float, ends: float) -> None:
        """Follow the cooling over this part of the search."""
        levels = max(1, round(_LEVELS * (ends - begins) / (cooling.ends - cooling.begins)))
        for level in range(1, levels + 1):
            progress = begins + (ends - begins) * level / levels
            self.state["temperature"], self.state["spread_share"] = cooling.at(progress)
            while not pace.over_for(self) and (steps := pace.steps_until(progress, self)) > 0:
                self.walk(min(steps, math.ceil(self.rate * BATCH_SECONDS)))
                pace.trace.note(self.steps, self.best_cost)
        anneal(self.day, self.search, 0)

    def walk(self, steps: int) -> None:
        began = time.monotonic()
        anneal(self.day, self.search, steps)
        self.rate = min(2 * self.rate, (self.rate + steps / max(time.monotonic() - began, 1e-6)) / 2)
        self.steps += steps
