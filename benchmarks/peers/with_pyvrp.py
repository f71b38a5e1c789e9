"""PyVRP with its defaults, on one core: FILE SECONDS SEED."""

import json
import sys

import pyvrp
from pyvrp.stop import MaxRuntime


def main(path: str, seconds: str, seed: str) -> None:
    data = pyvrp.read(path, round_func="dimacs")
    best = pyvrp.solve(data, MaxRuntime(float(seconds)), seed=int(seed) + 1, collect_stats=False).best
    print(json.dumps([[stop.idx for stop in route if stop.is_client()] for route in best.routes()]))


if __name__ == "__main__":
    main(*sys.argv[1:])
