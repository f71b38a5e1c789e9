"""The first release, as a baseline: installed from this repository's history into an environment of its own."""

import functools
import json
import subprocess
import sys
from pathlib import Path

from benchmarks.common import validated_cost
from homerounds import Schedule, read

COMMIT = "96f8631"
_ROOT = Path(__file__).parents[1]
# It solves once first, since that release counts its loading against the time limit.
_WORKER = """
import json, sys, homerounds
homerounds.solve(homerounds.generate(30), time_limit=1)
for line in sys.stdin:
    print(homerounds.solve(**json.loads(line)).model_dump_json(), flush=True)
"""


def released_python() -> str:
    folder = _ROOT / ".venv-released"
    python = str(folder / "bin" / "python")
    if not (folder / "installed").exists():
        commit = subprocess.check_output(["git", "rev-parse", COMMIT], cwd=_ROOT, text=True).strip()
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", f"git+{_ROOT.as_uri()}@{commit}"], check=True)
        (folder / "installed").touch()
    return python


@functools.cache
def _worker() -> subprocess.Popen[str]:
    pipe = subprocess.PIPE
    return subprocess.Popen([released_python(), "-I", "-c", _WORKER], stdin=pipe, stdout=pipe, text=True)


def released_cost(path: Path, method: str, seconds: float, seed: int = 0) -> float:
    """By today's validator. Infinite if the plan is not complete."""
    worker = _worker()
    assert worker.stdin and worker.stdout
    job = {"instance": str(path), "method": method, "time_limit": seconds, "seed": seed, "threads": 2}
    print(json.dumps(job), file=worker.stdin, flush=True)
    return validated_cost(read(path), Schedule.model_validate_json(worker.stdout.readline()))
