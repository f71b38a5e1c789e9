"""VRPLIB files with time windows, and their solutions. Customer `n` is the visit with id "n"."""

import re
import warnings
from typing import Any

import numpy as np

from homerounds.formats.parsing import parse_instance
from homerounds.instances.errors import InputError
from homerounds.instances.instance import CENTRE, MOST_CAREGIVERS, MOST_VISITS, Instance
from homerounds.instances.schedule import Route, Schedule, Stop

_OBJECTIVE = {"preset": "agency", "weights": {"km": 1, "care_spread_hours": 0}}
_KNOWN = {
    *("name", "comment", "type", "dimension", "vehicles", "capacity", "service_time", "depot", "demand"),
    *("edge_weight_type", "edge_weight_format", "edge_weight", "node_coord", "time_window"),
}
_ROUTE = re.compile(r"^[ \t]*route\s*#?\s*\d+\s*:(.*)$", re.IGNORECASE | re.MULTILINE)


def is_day(text: str) -> bool:
    return bool(re.search(r"^[ \t]*(DIMENSION\s*:|NODE_COORD_SECTION)", text[:5000], re.MULTILINE))


def is_solution(text: str) -> bool:
    return bool(_ROUTE.search(text[:5000]))


def read_day(text: str, name: str) -> Instance:
    data = _sections(text)
    size = data["dimension"]
    windows, demands = _column(data, "time_window", (size, 2)), _column(data, "demand", (size,))
    service = data.get("service_time", 0)
    durations = _column(data, "service_time", (size,)) if np.ndim(service) else [service] * size
    points = _column(data, "node_coord", (size, 2)) if "node_coord" in data else None
    places = [{"x": x, "y": y} for x, y in points] if points else [{}] * size
    hard = {"may_be_early": False, "may_be_late": False}
    visits = [
        {"id": str(n), **places[n], "earliest": opens, "latest": closes, "duration": durations[n], "load": demands[n]}
        | hard
        for n, (opens, closes) in enumerate(windows)
    ]
    vehicle = {"shift_start": windows[0][0], "shift_end": windows[0][1], "capacity": data.get("capacity")}
    fleet = min(data.get("vehicles", size - 1), MOST_CAREGIVERS)
    return parse_instance(
        {
            "name": str(data.get("name", name)),
            "objective": _OBJECTIVE,
            "travel": {"speed_kmh": 60, "places": [CENTRE, *map(str, range(1, size))], "minutes": _legs(data, points)},
            "centre": places[0],
            "caregivers": [{"id": f"c{number + 1}", **vehicle} for number in range(fleet)],
            "visits": visits[1:],
        }
    )


def _sections(text: str) -> dict[str, Any]:
    from vrplib.parse import parse_vrplib

    try:
        with warnings.catch_warnings(action="ignore"):
            data = parse_vrplib(text, compute_edge_weights=False)
    except (ValueError, RuntimeError, LookupError, TypeError) as error:
        raise InputError(f"broken VRPLIB: {error}") from None
    if unknown := sorted(data.keys() - _KNOWN):
        raise InputError(*(f"{key.upper()}: this part of VRPLIB is not supported" for key in unknown))
    if type(data.get("dimension")) is not int or not 1 <= data["dimension"] <= MOST_VISITS + 1:
        raise InputError(f"DIMENSION: must be a whole number from 1 to the limit of {MOST_VISITS + 1:,}")
    if type(data.get("vehicles", 1)) is not int:
        raise InputError("VEHICLES: must be a whole number")
    if np.ravel(data.get("depot", 0)).tolist() != [0]:
        raise InputError("DEPOT_SECTION: node 1 must be the only depot")
    return data


def _column(data: dict[str, Any], key: str, shape: tuple[int, ...]) -> Any:
    try:
        if (values := np.array(data[key], float)).shape == shape:
            return values.tolist()
    except (KeyError, ValueError):
        pass
    raise InputError(f"{key.upper()}_SECTION: needs {' by '.join(map(str, shape))} numbers")


def _legs(data: dict[str, Any], points: list[list[float]] | None) -> Any:
    if data.get("edge_weight_type") == "EXPLICIT":
        return _column(data, "edge_weight", (data["dimension"],) * 2)
    if data.get("edge_weight_type", "EUC_2D") != "EUC_2D" or points is None:
        raise InputError("EDGE_WEIGHT_TYPE: must be EUC_2D with a NODE_COORD_SECTION, or EXPLICIT")
    x, y = np.array(points).T
    return (np.floor(10 * np.sqrt((x - x[:, None]) ** 2 + (y - y[:, None]) ** 2) + 1e-9) / 10).tolist()


def read_solution(text: str, instance: Instance | None) -> Schedule:
    """The file has no times, so each visit starts as soon as it can, which for these days is best."""
    if instance is None or instance.travel.minutes is None or CENTRE not in (instance.travel.places or ()):
        raise InputError("a VRPLIB solution can be read only with its VRPLIB day")
    rows = {name: row for row, name in enumerate(instance.travel.places or ())}
    visits = {visit.id: visit for visit in instance.visits}
    routes = []
    for number, line in enumerate(filter(str.strip, _ROUTE.findall(text))):
        caregiver = instance.caregivers[number] if number < len(instance.caregivers) else None
        free, place, stops = caregiver.shift_start if caregiver else 0.0, CENTRE, []
        for name in line.split():
            start = free
            if visit := visits.get(name):
                start = max(visit.earliest, free + instance.travel.minutes[rows[place]][rows[name]])
                free, place = start + visit.duration, name
            stops.append(Stop(id=name, start=start))
        routes.append(Route(caregiver=caregiver.id if caregiver else f"route {number + 1}", visits=tuple(stops)))
    return Schedule(instance=instance.name, routes=tuple(routes))
