"""Where places stand on the page's map, which is SIZE units wide and high."""

import math

from homerounds.instances.instance import Place
from homerounds.reports.rounds import Round
from homerounds.reports.view import View
from homerounds.validation.workday import Workday

SIZE = 1000
_EQUATOR_KM = 40_075


class Chart:
    def __init__(self, view: View, tiles: str | None) -> None:
        self._view = view
        places = [*view.instance.visits, *(end for shown in view.rounds for end in view.ends_of(shown.caregiver))]
        points = [point for place in places if (point := _projected(place))]
        self.drawn = bool(points)
        xs, ys = zip(*points or [(0.0, 0.0)], strict=True)
        latitude = next((place.lat for place in places if place and place.lat is not None), None)
        km_per_unit = 1 if latitude is None else _EQUATOR_KM * max(0.05, math.cos(math.radians(latitude)))
        self._span = max(1.12 * (max(xs) - min(xs)), 1.12 * (max(ys) - min(ys)), 1 / km_per_unit)
        self._left, self._top = (min(xs) + max(xs) - self._span) / 2, (min(ys) + max(ys) - self._span) / 2
        quarter = self._span * km_per_unit / 4
        decade = 10 ** math.floor(math.log10(quarter))
        self.scale_km = max(step * decade for step in (1, 2, 5) if step * decade <= quarter * (1 + 1e-9))
        self.scale_length = round(self.scale_km / quarter * SIZE / 4)
        self.radius = 20 if len(view.instance.visits) <= 60 else 7
        self.tiles = self._tiles(tiles) if tiles and latitude is not None else []

    def at(self, place: Place | None) -> tuple[float, float] | None:
        point = _projected(place)
        return point and self._on_page(*point)

    def _on_page(self, x: float, y: float) -> tuple[float, float]:
        return round((x - self._left) / self._span * SIZE, 1), round((y - self._top) / self._span * SIZE, 1)

    def bases(self, shown: Round) -> list[tuple[float, float]]:
        return list(dict.fromkeys(filter(None, map(self.at, self._view.ends_of(shown.caregiver)))))

    def line(self, day: Workday, with_ends: bool) -> str:
        points = filter(None, map(self.at, self._view.path_of(day) if with_ends else day.visits))
        return " ".join(f"{x},{y}" for x, y in points)

    def _tiles(self, template: str) -> list[tuple[str, float, float, float]]:
        """The address, corner and side of each tile under the map."""
        zoom = min(18, max(0, math.floor(math.log2(4 / self._span))))
        across = 2**zoom
        columns, rows = (
            range(max(0, int(edge * across)), min(across, int((edge + self._span) * across) + 1))
            for edge in (self._left, self._top)
        )
        return [
            (
                template.replace("{z}", str(zoom)).replace("{x}", str(x)).replace("{y}", str(y)),
                *self._on_page(x / across, y / across),
                round(SIZE / self._span / across + 0.3, 1),
            )
            for x in columns
            for y in rows
        ]


def _projected(place: Place | None) -> tuple[float, float] | None:
    """Km on a flat map, or Web Mercator from 0 to 1, as street tiles have it. Down the page is south."""
    if place and place.x is not None and place.y is not None:
        return place.x, -place.y
    if place and place.lat is not None and place.lon is not None:
        stretched = math.asinh(math.tan(math.radians(max(-85, min(85, place.lat)))))
        return (place.lon + 180) / 360, (1 - stretched / math.pi) / 2
    return None
