"""Road times, from a real osrm-routed on a map written here, and from a stand-in that misbehaves."""

import json
import socket
import subprocess
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import product
from pathlib import Path

import httpx
import numpy as np
import pytest
from pytest import approx

from homerounds import InputError, read, solve, validate, write
from homerounds.maps import osrm
from homerounds.maps.osrm import Server, with_road_times
from tests.support.command import homerounds
from tests.support.days import day

INSTALLED = Path(__file__).parents[2] / ".venv-osrm"
SIDE, BLOCK = 12, 0.002  # a square of streets, 222 m apart from south to north
MAINLAND, ISLAND = (45.0, 9.0), (45.0, 9.1)


def corner(row, column, origin=MAINLAND):
    return {"x": None, "y": None, "lat": origin[0] + row * BLOCK, "lon": origin[1] + column * BLOCK}


def street_map():
    """Two towns with no road between them. The western street of each is one-way, to the north."""
    nodes, ways = [], []
    for town, origin in enumerate((MAINLAND, ISLAND)):
        ids = 1 + town * SIDE**2 + np.arange(SIDE**2).reshape(SIDE, SIDE)
        for row, column in product(range(SIDE), repeat=2):
            place = corner(row, column, origin)
            nodes.append(
                f'<node id="{ids[row, column]}" version="1" lat="{place["lat"]:.6f}" lon="{place["lon"]:.6f}"/>'
            )
        for number, street in enumerate([*ids.T, *ids]):
            tags = '<tag k="highway" v="residential"/>' + '<tag k="oneway" v="yes"/>' * (number == 0)
            references = "".join(f'<nd ref="{node}"/>' for node in street)
            ways.append(f'<way id="{len(ways) + 1}" version="1">{references}{tags}</way>')
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">{"".join(nodes + ways)}</osm>'


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr(osrm, "cache_folder", lambda name: tmp_path)
    monkeypatch.setattr(osrm, "_PAUSES", (0, 0))


@pytest.fixture(scope="module")
def real(tmp_path_factory, missing):
    if not INSTALLED.exists():
        missing("OSRM is not installed, so road times are not tested on a real server; .ci/install-osrm installs it")
    folder = tmp_path_factory.mktemp("osrm")
    (folder / "map.osm").write_text(street_map())
    extract, contract, routed = (
        max(INSTALLED.rglob(f"osrm-{name}"), key=lambda path: path.stat().st_size)
        for name in ("extract", "contract", "routed")
    )
    profile = next(INSTALLED.rglob("car.lua"))
    for command in ([extract, "-p", profile, "--small-component-size", "10", "map.osm"], [contract, "map.osrm"]):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [routed, "--ip", "127.0.0.1", "--port", str(port), "map.osrm"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as server:
        try:
            for _ in range(300):
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.1)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


def town(places, caregivers=({},)):
    return day(places, caregivers, centre=corner(5.5, 5))


def test_more_places_than_the_server_takes_at_once(real):
    instance = town([corner(row + 0.5, column) for row, column in product(range(11), range(11))])
    everywhere = ";".join(f"{visit.lon},{visit.lat}" for visit in instance.visits)
    assert httpx.get(f"{real}/table/v1/driving/{everywhere}", trust_env=False).json()["code"] == "TooBig"
    travel = with_road_times(instance, Server(real)).travel
    for first, second in ((1, 120), (120, 1), (49, 50), (60, 111)):
        ends = ";".join(f"{instance.visits[n].lon:.6f},{instance.visits[n].lat:.6f}" for n in (first, second))
        route = httpx.get(f"{real}/route/v1/driving/{ends}", trust_env=False).json()["routes"][0]
        assert travel.minutes[first][second] == approx(route["duration"] / 60, abs=0.01)
    assert with_road_times(instance, Server(real, most_places=500, cache=False)).travel.minutes == travel.minutes


def test_a_one_way_street_makes_the_way_back_longer(real):
    km = with_road_times(town([corner(1.5, 0), corner(4.5, 0)]), Server(real)).travel.km
    assert km[0][1] == approx(3 * 0.222, abs=0.01)
    assert km[1][0] > km[0][1] + 0.5


def test_unreachable_and_badly_snapped_places_are_named(real):
    with pytest.raises(InputError) as error:
        with_road_times(town([corner(2, 2), corner(3.5, 3, ISLAND), corner(-10, 2), corner(7, 7)]), Server(real))
    snapped, unreachable = error.value.problems
    assert "visit p3 is 2,2" in snapped
    assert "visit p2 is unreachable" in unreachable


def test_convert_stores_the_matrix_so_that_later_runs_need_no_server(real, tmp_path):
    instance = town([{**corner(1.5, 0), "id": "1"}, corner(4.5, 0)], [{"id": "1", "home": corner(9.5, 9)}])
    write(tmp_path / "day.json", instance)
    for name in ("roads.json", "roads.xlsx"):
        done = homerounds("convert", "day.json", "--osrm", real, "--no-osrm-cache", "-o", name, cwd=tmp_path)
        assert done.returncode == 0
        assert (stored := read(tmp_path / name)).travel.places == ("1", "p2", "home of 1")
        assert validate(stored, solve(stored, "lns", iterations=10)).valid


@pytest.fixture
def stand_in():
    """A server that gives each of `replies` in turn, and then a good table for two places."""
    asked, replies = [], []
    good = {
        "code": "Ok",
        "durations": [[0, 60], [120, 0]],
        "distances": [[0, 1], [2, 0]],
        "sources": [{"distance": 1}] * 2,
    }

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            status, body = replies.pop(0) if replies else (200, good)
            if status is None:
                time.sleep(0.5)
                return
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(json.dumps(body).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked, replies
        server.shutdown()


def test_it_retries_sends_only_coordinates_and_then_uses_its_cache(stand_in, monkeypatch):
    url, asked, replies = stand_in
    monkeypatch.setenv("HTTP_PROXY", url)  # a request through a proxy would show the whole address
    replies += [(503, {}), (429, {})]
    for _ in range(2):
        assert with_road_times(town([corner(0, 1)]), Server(url)).travel.minutes == ((0, 1), (2, 0))
    assert asked == ["/table/v1/driving/9.002000,45.000000;9.010000,45.011000?annotations=duration,distance"] * 3


@pytest.mark.parametrize(
    ("reply", "tries", "message"),
    [
        ((500, {}), 3, "no table in 3 tries: it answers with status 500"),
        ((None, None), 3, "takes too long"),
        ((302, {}), 1, "status 302"),
        ((400, {"code": "InvalidQuery", "message": "no such profile"}), 1, "no such profile"),
        ((200, {"code": "Ok", "durations": [[0]], "distances": [[0]], "sources": []}), 1, "is not a table"),
        ((200, ["<html>"]), 1, "gave no table"),
    ],
)
def test_a_server_that_fails_is_given_up_on(stand_in, reply, tries, message):
    url, asked, replies = stand_in
    replies += [reply] * 10
    with pytest.raises(InputError, match=message):
        with_road_times(town([corner(0, 1)]), Server(url, timeout=30 if reply[0] else 0.1))
    assert len(asked) == tries
