import ast
import subprocess
import sys
from pathlib import Path

import pytest

import homerounds

PACKAGE = Path(homerounds.__file__).parent
SHARED = {"budget", "parameters"}
MAY_IMPORT = {
    "instances": set(),
    "validation": {"instances"},
    "heuristics": {"instances", *SHARED},
    "model": {"instances", "heuristics", *SHARED},
    "reasons": {"instances", *SHARED},
    "reports": {"instances", "validation"},
}


def imports(folder):
    for path in (PACKAGE / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield node.module
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_run_toward_instances(folder):
    used = {[*name.split("."), "the top"][1] for name in imports(folder) if name.startswith("homerounds")}
    assert used <= MAY_IMPORT[folder] | {folder}


def test_the_validator_shares_no_arithmetic_with_the_solvers():
    assert not {"numpy", "homerounds.instances.tables"} & set(imports("validation"))


@pytest.mark.parametrize("arguments", [["--help"], ["validate", "day-v1.json", "schedule-v1.json"]])
def test_help_and_validate_load_no_solver(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "homerounds", *arguments]
    done = subprocess.run(command, cwd=Path(__file__).parent / "samples", capture_output=True, text=True, check=True)
    assert "pydantic" in done.stderr
    assert not any(name in done.stderr for name in ("numba", "pyomo", "highspy"))
