"""What no single field can show: ids, references, windows, places and matrices.

The checks read plain data and pass over whatever is malformed, so that one run lists these problems together
with those of the fields.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from homerounds.instances.errors import InputError, did_you_mean
from homerounds.instances.fields import clock, clock_to_minutes
from homerounds.instances.instance import CENTRE, MOST_CAREGIVERS, MOST_VISITS, Instance, home_name

# Where a problem is, such as ("visits", 3, "latest"), and what it is.
Problem = tuple[tuple[str | int, ...], str]
Data = dict[str, Any]


def require_consistent(instance: Instance) -> None:
    data = instance.model_dump(by_alias=True, exclude_none=True, exclude={"travel"})
    data["travel"] = dict(instance.travel)
    if problems := [f"{describe(where, data)}: {what}" for where, what in inconsistencies(data)]:
        raise InputError(*problems)


def describe(where: tuple[str | int, ...], data: object) -> str:
    """Such as "visits[3] (p4).latest"."""
    text = ""
    for key in where:
        try:
            data = data[key]  # type: ignore[index]
        except (LookupError, TypeError):
            data = None
        text += f"[{key}]" if isinstance(key, int) else f".{key}"
        if isinstance(key, int) and isinstance(data, dict) and (name := _id(data.get("id"))):
            text += f" ({name})"
    return text.lstrip(".") or "the file"


def too_large(data: Data) -> Iterator[Problem]:
    visits = _items(data, "visits")
    seats = sum(int(min(_number(visit.get("caregivers_needed")) or 1, 10)) for _, visit in visits)
    if seats > MOST_VISITS:
        yield (
            ("visits",),
            f"{seats:,} visits are past the limit of {MOST_VISITS:,}; split the day by district",
        )
    if (staff := len(_items(data, "caregivers"))) > MOST_CAREGIVERS:
        yield ("caregivers",), f"{staff:,} caregivers are past the limit of {MOST_CAREGIVERS:,}"


def inconsistencies(data: Data) -> Iterator[Problem]:
    yield from too_large(data)
    yield from _duplicates(data)
    yield from _intervals(data)
    yield from _references(data)
    yield from _places(data)
    yield from _matrices(data)


def _items(data: Data, key: str) -> list[tuple[int, Data]]:
    return [(index, item) for index, item in enumerate(_list(data.get(key))) if isinstance(item, dict)]


def _list(value: object) -> list[Any] | tuple[Any, ...]:
    return value if isinstance(value, list | tuple) else []


def _id(value: object) -> str | None:
    return str(value) if type(value) in (str, int) else None


def _ids(data: Data, key: str) -> dict[str, None]:
    return {name: None for _, item in _items(data, key) if (name := _id(item.get("id")))}


def _number(value: object) -> float | None:
    try:
        number = clock_to_minutes(value)
    except ValueError:
        return None
    return number if type(number) in (int, float) and abs(number) < 1e18 else None


def _duplicates(data: Data) -> Iterator[Problem]:
    for key in ("visits", "caregivers"):
        seen = set()
        for index, item in _items(data, key):
            if (name := _id(item.get("id"))) and name in seen:
                yield (key, index, "id"), f"duplicate id: {name!r} is used by an earlier {key[:-1]}"
            if name == CENTRE:
                yield (key, index, "id"), f"{CENTRE!r} is kept for the centre"
            seen.add(name)


def _intervals(data: Data) -> Iterator[Problem]:
    spans: list[tuple[tuple[str | int, ...], Data, str, str, str]] = []
    spans += [(("visits", i), visit, "earliest", "latest", "window") for i, visit in _items(data, "visits")]
    for index, caregiver in _items(data, "caregivers"):
        spans.append((("caregivers", index), caregiver, "shift_start", "shift_end", "shift"))
        if isinstance(pause := caregiver.get("break"), dict):
            spans.append((("caregivers", index, "break"), pause, "earliest", "latest", "break's window"))
    for where, item, first, last, what in spans:
        opens, ends = _number(item.get(first)), _number(item.get(last))
        if opens is not None and ends is not None and 0 <= ends < opens:
            hint = "for a time after midnight, count on: 25:00 is 1 am"
            yield (
                (*where, last),
                f"the {what} ends at {clock(ends)}, before it opens at {clock(opens)} ({hint})",
            )
    for index, link in _items(data, "links"):
        least, most = _number(link.get("min_gap", 0)), _number(link.get("max_gap"))
        if least is not None and most is not None and most < least:
            yield ("links", index, "max_gap"), f"{most:g} is less than min_gap, {least:g}"


def _references(data: Data) -> Iterator[Problem]:
    visits, staff = _ids(data, "visits"), _ids(data, "caregivers")
    for index, link in _items(data, "links"):
        for end in ("first", "second"):
            if (name := _id(link.get(end))) and name not in visits:
                yield ("links", index, end), f"there is no visit {name!r}{did_you_mean(name, visits)}"
        if (name := _id(link.get("first"))) and name == _id(link.get("second")):
            yield ("links", index, "second"), f"{name!r} is linked to itself"
    for index, visit in _items(data, "visits"):
        if (name := _id(visit.get("pinned"))) and name not in staff:
            yield ("visits", index, "pinned"), f"there is no caregiver {name!r}{did_you_mean(name, staff)}"


def _travel(data: Data) -> Data:
    travel = data.get("travel")
    return {key: value for key, value in travel.items() if value is not None} if isinstance(travel, dict) else {}


def _places(data: Data) -> Iterator[Problem]:
    by_matrix = "places" in _travel(data) or "minutes" in _travel(data)
    places: list[tuple[tuple[str | int, ...], object]] = [(("centre",), data.get("centre"))]
    places += [(("visits", index), visit) for index, visit in _items(data, "visits")]
    places += [(("caregivers", index, "home"), item.get("home")) for index, item in _items(data, "caregivers")]
    first_kind = None
    for where, place in places:
        if not isinstance(place, dict):
            continue
        kind = "/".join(key for key in ("x", "y", "lat", "lon") if place.get(key) is not None)
        if kind not in ("x/y", "lat/lon"):
            if kind or not by_matrix:
                yield where, "a place needs x and y, or lat and lon" + (f"; this has {kind}" if kind else "")
        elif kind != (first_kind := first_kind or kind):
            yield where, f"this place has {kind}, but those before it have {first_kind}"
    homeless = any(caregiver.get("home") is None for _, caregiver in _items(data, "caregivers"))
    if homeless and not by_matrix and data.get("centre") is None:
        yield ("centre",), "a centre is needed unless every caregiver has a home"


def _matrices(data: Data) -> Iterator[Problem]:
    travel = _travel(data)
    if not travel.keys() & {"places", "minutes", "km"}:
        return
    for key in sorted({"places", "minutes"} - travel.keys()):
        yield ("travel", key), "is needed with a travel matrix"
    if "places" not in travel:
        return
    names = Counter(name for place in _list(travel["places"]) if (name := _id(place)))
    size, visits = len(_list(travel["places"])), _ids(data, "visits")
    for key in ("minutes", "km"):
        if key in travel and len(rows := _list(travel[key])) != size:
            yield ("travel", key), f"the matrix has {len(rows)} rows for {size} places"
        for index, row in enumerate(_list(travel.get(key))):
            if isinstance(row, list | tuple) and len(row) != size:
                yield ("travel", key, index), f"the row has {len(row)} entries for {size} places"
    needed = dict(visits)
    for _, caregiver in _items(data, "caregivers"):
        if name := _id(caregiver.get("id")):
            home = home_name(name, visits)
            needed[home if caregiver.get("home") is not None or home in names else CENTRE] = None
    yield from ((("travel", "places"), f"{name!r} is missing") for name in needed if name not in names)
    yield from ((("travel", "places"), f"{name!r} stands twice") for name in names if names[name] > 1)
