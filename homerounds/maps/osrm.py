"""Road times from an OSRM server that the user names. Only coordinates are sent, and only to that server."""

import hashlib
import json
import math
import time
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import httpx
import numpy as np

from homerounds.formats.writing import write_atomically
from homerounds.instances.cache_folder import cache_folder
from homerounds.instances.errors import InputError
from homerounds.instances.instance import CENTRE, USUAL_MODE, Instance, Place, Travel
from homerounds.instances.matrix_names import end_name, home_name

Point = tuple[float, float]  # longitude first, as OSRM has it
CACHE_DAYS = 30
_PAUSES = (0.5, 2.0)  # before each further try


class _TooBig(Exception):
    pass


@dataclass(frozen=True)
class Server:
    url: str
    most_places: int = 100  # in one request
    farthest_snap: float = 500  # metres from a place to its road
    timeout: float = 30
    cache: bool = True


def with_road_times(instance: Instance, server: Server) -> Instance:
    """The same day with matrices of minutes and km by road."""
    places = _places(instance)
    for name, mode in instance.travel.modes.items():
        if name != USUAL_MODE and (mode.minutes or mode.km):
            raise InputError(f"osrm: the mode {name!r} has a matrix of its own, which road times would replace")
    points = list(dict.fromkeys(point for _, point in places.values()))
    if not server.url.lower().startswith(("http://", "https://")) or server.most_places < 2:
        raise InputError("osrm: needs an address such as http://localhost:5000, and a limit of at least 2 places")
    # A proxy from the environment, or a redirect, would be a server that the user did not name.
    with httpx.Client(timeout=server.timeout, trust_env=False, follow_redirects=False) as client:
        seconds, metres, snaps = _whole_table(client, server, points)
    index = {point: number for number, point in enumerate(points)}
    rows = [index[point] for _, point in places.values()]
    labels = [label for label, _ in places.values()]
    _require_on_the_roads(labels, np.isnan(seconds + metres)[np.ix_(rows, rows)], snaps[rows], server)
    minutes, km = (np.maximum(0, table)[np.ix_(rows, rows)].tolist() for table in (seconds / 60, metres / 1000))
    # Other modes go at their speeds over these distances.
    modes = {
        name: mode.model_copy(update={"minutes": None, "km": None}) for name, mode in instance.travel.modes.items()
    }
    travel = Travel(speed_kmh=instance.travel.speed_kmh, places=tuple(places), minutes=minutes, km=km, modes=modes)
    return instance.model_copy(update={"travel": travel})


def _places(instance: Instance) -> dict[str, tuple[str, Point]]:
    """By the name that a matrix gives it, each place's description and point."""
    places: dict[str, tuple[str, Place]] = {visit.id: (f"visit {visit.id}", visit) for visit in instance.visits}
    visit_ids = set(places)
    for caregiver in instance.caregivers:
        if caregiver.end_place:
            places[end_name(caregiver.id)] = f"the end place of {caregiver.id}", caregiver.end_place
        if caregiver.open_start and (caregiver.open_end or caregiver.end_place):
            continue
        if caregiver.home:
            places[home_name(caregiver.id, visit_ids)] = f"the home of {caregiver.id}", caregiver.home
        else:
            places[CENTRE] = "the centre", instance.centre or Place()
    points = {n: (label, (p.lon, p.lat)) for n, (label, p) in places.items() if p.lat is not None and p.lon is not None}
    if lacking := [label for name, (label, _) in places.items() if name not in points]:
        raise InputError(f"osrm: road times need lat and lon, and {', '.join(lacking[:5])} has none")
    return points


def _whole_table(
    client: httpx.Client, server: Server, points: list[Point]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    count, limit = len(points), server.most_places
    seconds, metres, snaps = np.zeros((count, count)), np.zeros((count, count)), np.zeros(count)
    while count > 1:
        size = count if count <= limit else limit // 2
        tiles = [slice(first, first + size) for first in range(0, count, size)]
        try:
            for rows, columns in product(tiles, tiles):
                if rows != columns or len(points[rows]) > 1:
                    tile = _tile(client, server, points[rows], points[columns])
                    seconds[rows, columns], metres[rows, columns], snaps[rows] = tile
            break
        except _TooBig:
            if (limit := min(limit, count) // 2) < 2:
                raise InputError("osrm: the server refuses even the smallest table") from None
    return seconds, metres, snaps


def _tile(client: httpx.Client, server: Server, sources: list[Point], destinations: list[Point]) -> list[np.ndarray]:
    points, query = sources, "annotations=duration,distance"
    if sources != destinations:
        points, numbers = sources + destinations, [str(n) for n in range(len(sources) + len(destinations))]
        query += f"&sources={';'.join(numbers[: len(sources)])}&destinations={';'.join(numbers[len(sources) :])}"
    service = server.url.rstrip("/") + ("" if "/table/v1/" in server.url else "/table/v1/driving")
    url = f"{service}/{';'.join(f'{lon:.6f},{lat:.6f}' for lon, lat in points)}?{query}"
    folder = cache_folder("osrm") if server.cache else None
    path = folder and folder / f"{hashlib.sha256(url.encode()).hexdigest()}.json"
    if path and (tile := _parsed(_recent(path), len(sources), len(destinations))):
        return tile
    answer = _ask(client, url, server.url)
    with suppress(KeyError, TypeError):
        # The cache keeps no coordinates or street names.
        kept = [answer["durations"], answer["distances"], [source["distance"] for source in answer["sources"]]]
        if tile := _parsed(kept, len(sources), len(destinations)):
            if path and not np.isnan(tile[0]).any() and tile[2].max() <= server.farthest_snap:
                with suppress(InputError):
                    write_atomically(path, json.dumps(kept))
            return tile
    raise InputError(f"osrm: the answer of {server.url} is not a table of durations and distances")


def _recent(path: Path) -> Any:
    with suppress(OSError, ValueError):
        if time.time() - path.stat().st_mtime < CACHE_DAYS * 24 * 3600:
            return json.loads(path.read_bytes())
    return None


def _parsed(tile: Any, rows: int, columns: int) -> list[np.ndarray] | None:
    with suppress(TypeError, ValueError):
        arrays = [np.array(part, float) for part in tile]
        shapes = [array.shape for array in arrays]
        if shapes == [(rows, columns), (rows, columns), (rows,)] and not any((abs(a) > 1e9).any() for a in arrays):
            return arrays
    return None


def _ask(client: httpx.Client, url: str, server: str) -> Any:
    for pause in (*_PAUSES, math.inf):
        try:
            response = client.get(url)
            trouble = f"it answers with status {response.status_code}"
            if response.status_code < 500 and response.status_code != 429:
                break
        except httpx.InvalidURL as error:
            raise InputError(f"osrm: {server} is not an address that can be asked: {error}") from None
        except httpx.HTTPError as error:
            trouble = "it takes too long" if isinstance(error, httpx.TimeoutException) else str(error)
        if pause == math.inf:
            raise InputError(f"osrm: {server} gave no table in {len(_PAUSES) + 1} tries: {trouble}")
        time.sleep(pause)
    answer: Any = {}
    with suppress(ValueError, TypeError):
        answer = dict(response.json())
    if answer.get("code") == "TooBig" or response.status_code == 414:
        raise _TooBig
    if answer.get("code") != "Ok":
        raise InputError(f"osrm: {server} gave no table: {answer.get('message') or trouble!s:.200}")
    return answer


def _require_on_the_roads(labels: list[str], no_route: np.ndarray, snaps: np.ndarray, server: Server) -> None:
    problems = [
        f"osrm: {label} is {metres:,.0f} m from the nearest usable road; check its coordinates and the server's map"
        for label, metres in zip(labels, snaps.tolist(), strict=True)
        if metres > server.farthest_snap
    ]
    # Name the fewest places that explain all the missing routes.
    cut_off = no_route | no_route.T
    while cut_off.any():
        worst = int(cut_off.sum(axis=1).argmax())
        problems.append(
            f"osrm: {labels[worst]} is unreachable: no road leads both ways between it and the other places"
        )
        cut_off[worst], cut_off[:, worst] = False, False
    if problems:
        raise InputError(*problems)
