"""A schedule as every report shows it: each caregiver's day, the headline figures and the verdict."""

import math
from dataclasses import dataclass

from homerounds.instances.fields import clock
from homerounds.instances.instance import Caregiver, Instance, Place, Visit
from homerounds.instances.objective import paper_terms, term_weights
from homerounds.instances.schedule import NO_CLAIMS, Schedule
from homerounds.validation import Validation, check
from homerounds.validation.check import workdays
from homerounds.validation.findings import TOLERANCE
from homerounds.validation.workday import Workday


@dataclass(frozen=True)
class Call:
    """One visit on one route, with the journey to it."""

    visit: Visit
    start: float
    travel_minutes: float
    travel_km: float
    waiting: float
    partners: list[Caregiver]

    @property
    def end(self) -> float:
        return self.start + self.visit.duration

    @property
    def early(self) -> float:
        return max(0.0, self.visit.earliest - self.start)

    @property
    def late(self) -> float:
        return 0.0 if self.visit.latest is None else max(0.0, self.start - self.visit.latest)

    @property
    def punctuality(self) -> str:
        minutes, side = (self.early, "early") if self.early else (self.late, "late")
        return f"{minutes:.0f} min {side}" if minutes > 0.5 else ""

    @property
    def remarks(self) -> str:
        return ", ".join(filter(None, [self.punctuality, *(f"with {label(partner)}" for partner in self.partners)]))


@dataclass(frozen=True)
class Entry:
    """A line of a caregiver's day. Its kind is "leave", "visit", "break" or "return"."""

    kind: str
    start: float
    end: float
    call: Call | None = None

    @property
    def title(self) -> str:
        return label(self.call.visit) if self.call else self.kind


@dataclass(frozen=True)
class Round:
    day: Workday
    calls: list[Call]
    break_start: float | None

    @property
    def caregiver(self) -> Caregiver:
        return self.day.caregiver

    def entries(self) -> list[Entry]:
        day = self.day
        entries = [Entry("leave", day.leaves, day.leaves), *(Entry("visit", c.start, c.end, c) for c in self.calls)]
        entries.append(Entry("return", day.returns, day.returns))
        if self.break_start is not None and day.caregiver.break_:
            pause = Entry("break", self.break_start, self.break_start + day.caregiver.break_.duration)
            entries.insert(sum(entry.end <= pause.start + 1e-6 for entry in entries), pause)
        return entries


@dataclass(frozen=True)
class View:
    instance: Instance
    schedule: Schedule
    verdict: Validation
    rounds: list[Round]
    unserved: list[tuple[Visit, str]]  # with the reason; required visits first

    @property
    def terms(self) -> list[tuple[str, float, float]]:
        """The name, amount and weight of each term that counts."""
        amounts, weights = self.verdict.terms, term_weights(self.instance.objective)
        unused = {term for term in ("skip_costs", "not_preferred") if not amounts[term]}
        return [(term, amounts[term], weight) for term, weight in weights.items() if weight and term not in unused]

    @property
    def paper_terms(self) -> dict[str, float]:
        objective = self.instance.objective
        return paper_terms(objective, self.verdict.terms) if objective.preset == "paper" else {}

    @property
    def changes(self) -> dict[str, list[str]]:
        """By caregiver, a sentence for each change that replanning made."""
        visits = {visit.id: label(visit) for visit in self.instance.visits}
        people = {caregiver.id: label(caregiver) for caregiver in self.instance.caregivers}
        sentences: dict[str, list[str]] = {}
        for change in self.schedule.changes:
            start, was = clock(change.start or 0), clock(change.previous_start or 0)
            others = " and ".join(people.get(other, other) for other in change.others)
            what = {
                "added": f"added at {start}" + (f", from {others}" if others else ""),
                "removed": f"at {was} goes to {others or 'the others of its team'}",
                "moved": f"moves from {was} to {start}",
                "cancelled": f"at {was} is cancelled",
                "dropped": f"at {was} is no longer made",
            }[change.kind]
            sentence = f"{visits.get(change.visit, change.visit)} {what}"
            sentences.setdefault(people.get(change.caregiver, change.caregiver), []).append(sentence)
        return sentences

    def base_of(self, caregiver: Caregiver) -> Place | None:
        return caregiver.home or self.instance.centre

    @property
    def gap_percent(self) -> str | None:
        """Rounded up, so that it never claims too much."""
        gap = self.schedule.gap
        return None if gap is None or not self.schedule.lower_bound else f"{math.ceil(gap * 1000) / 10:.1f}"

    @property
    def quality(self) -> str:
        """How good the plan is known to be, in plain words."""
        if not self.schedule.more_time_may_help:
            return self._standing
        return f"{self._standing} More time may help: the search had not settled when it ended."

    @property
    def _standing(self) -> str:
        schedule, missing = self.schedule, sum(visit.skip_cost is None for visit, _ in self.unserved)
        if len(self.verdict.violations) > missing:
            return "This plan is not valid: it breaks rules of this day."
        if schedule.status == "infeasible":
            return "It is proved that no plan can make every required visit under this day's rules."
        if missing and not self.rounds:
            return "No plan was found, and it is not proved that none exists."
        if missing:
            return f"This plan is partial: it leaves out {count(missing, 'required visit')}."
        if schedule.replanned_at is not None:
            return f"This plan keeps every rule from {clock(schedule.replanned_at)} on, and leaves the past as it was."
        if schedule.status == "optimal":
            return "This plan is optimal: it is proved that no valid plan costs less."
        if self.gap_percent is None:
            return "This plan keeps every rule, but how far it is from the best is not known."
        bound = math.floor((schedule.lower_bound or 0) * 100) / 100
        return f"No plan can cost less than {bound:,.2f}, so the best saves at most {self.gap_percent}% on this one."


def view_of(instance: Instance, schedule: Schedule) -> View:
    days, _ = workdays(instance, schedule)
    teams: dict[str, list[Caregiver]] = {}
    for day in days:
        for visit in day.visits:
            teams.setdefault(visit.id, []).append(day.caregiver)
    reasons = {item.id: item.reason for item in schedule.unserved}
    unserved = [(visit, reasons.get(visit.id, "")) for visit in instance.visits if visit.id not in teams]
    unserved.sort(key=lambda item: item[0].skip_cost is not None)
    verdict = check(instance, schedule)
    if schedule.objective is not None and not math.isclose(schedule.objective, verdict.objective, abs_tol=1e-6):
        # The plan or the day has changed since the schedule's claims were made.
        schedule = schedule.model_copy(update={"status": "unknown", **NO_CLAIMS})
    return View(instance, schedule, verdict, [_round(day, teams) for day in days], unserved)


def _round(day: Workday, teams: dict[str, list[Caregiver]]) -> Round:
    miss, slot = day.break_slot()
    # A break that fits nowhere is shown only where the schedule itself puts it.
    pause, break_start = day.caregiver.break_, slot if miss <= TOLERANCE else day.break_start
    calls = []
    for visit, leg, (free, start) in zip(day.visits, day.legs, day.gaps(), strict=False):
        resting = pause.duration if pause and break_start is not None and free - 1e-6 <= break_start < start else 0
        partners = [caregiver for caregiver in teams[visit.id] if caregiver is not day.caregiver]
        calls.append(Call(visit, start, *leg, max(0.0, start - free - leg.minutes - resting), partners))
    return Round(day, calls, break_start)


def label(item: Visit | Caregiver) -> str:
    return f"{item.name} ({item.id})" if item.name and item.name != item.id else item.id


def window(visit: Visit) -> str:
    if visit.latest is None:
        return f"from {clock(visit.earliest)}" if visit.earliest else "any time"
    return f"{clock(visit.earliest)}-{clock(visit.latest)}"


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def hours(minutes: float) -> str:
    return "{}h{:02d}".format(*divmod(round(minutes), 60))
