"""A plan as one table, the same in a workbook and in CSV, and in a form that `validate` reads back."""

from homerounds.instances.fields import clock
from homerounds.instances.instance import Visit
from homerounds.reports.view import View
from homerounds.reports.wording import full_name, window

HEADER = ("caregiver", "caregiver_name", "visit", "name", "start", "end", "window", "address", "remarks", "notes")


def plan_rows(view: View) -> list[list[object]]:
    """Visits that are not made come first. `exact_start` keeps the seconds that `start` rounds away."""

    def visit_row(who: list[str], visit: Visit, times: list[str], remarks: str) -> list[object]:
        return [
            *who,
            visit.id,
            full_name(visit),
            *times,
            window(visit),
            visit.address or "",
            remarks,
            visit.notes or "",
        ]

    rows = [[*visit_row(["", ""], visit, ["", ""], f"NOT VISITED: {reason}"), ""] for visit, reason in view.unserved]
    for shown in view.rounds:
        who = [shown.caregiver.id, shown.caregiver.name or ""]
        for entry in shown.entries():
            times = [clock(entry.start), clock(entry.end) if entry.end > entry.start else ""]
            if entry.call:
                rows.append([*visit_row(who, entry.call.visit, times, entry.call.remarks), entry.start])
            else:
                rows.append([*who, "", entry.title, *times, "", "", "", "", entry.start])
    if (now := view.schedule.replanned_at) is None:
        return [[*HEADER, "exact_start"], *rows]
    return [[*HEADER, "exact_start", "replanned_at"], *([*row, now] for row in rows)]
