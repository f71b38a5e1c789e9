"""How the reports write people, windows and amounts."""

from homerounds.instances.fields import clock
from homerounds.instances.instance import Caregiver, Visit, windows_of


def label(item: Visit | Caregiver) -> str:
    name = item.name or getattr(item, "client", None)
    return f"{name} ({item.id})" if name and name != item.id else item.id


def window(visit: Visit) -> str:
    if visit.latest is None and not visit.windows:
        return f"from {clock(visit.earliest)}" if visit.earliest else "any time"
    return " or ".join(f"{clock(opens)}-{clock(closes)}" for opens, closes in windows_of(visit))


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def hours(minutes: float) -> str:
    return "{}h{:02d}".format(*divmod(round(minutes), 60))
