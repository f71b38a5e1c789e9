"""How the hot loops are compiled and cached.

Compiled code allocates nothing: its arrays are made in Python. That lets Numba leave out reference counting,
which would otherwise cost more than the work itself in functions that take records of arrays.
"""

import functools
import hashlib
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np

from homerounds.instances.cache_folder import cache_folder
from homerounds.routing.jit.subroutine import register

Function = TypeVar("Function", bound=Callable[..., Any])
# A NumPy record, or an array of them. Their fields are known to Numba but not to a type checker.
Row = Any
Rows = Any

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_PACKAGE = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from homerounds\.((?:routing|heuristics|model)[\w.]*) import", re.MULTILINE)


def compiled(function: Function) -> Function:
    """Mark a function that compiled code calls."""
    return register(function, inline=False)


def inlined(function: Function) -> Function:
    """Mark a function that compiled code calls so often, or from so few places, that it is always inlined."""
    return register(function, inline=True)


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    folder = _code_folder(Path(function.__code__.co_filename))
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")  # type: ignore[attr-defined]
    try:
        return numba.njit(cache=folder is not None, nogil=True, **_OPTIONS)(function)  # type: ignore[call-overload]
    finally:
        numba.config.CACHE_DIR = theirs  # type: ignore[attr-defined]


@functools.cache
def _code_folder(source: Path) -> Path | None:
    """A writable folder named after all the code that `source` uses: Numba watches only the file itself."""
    sources, pending = set(), [source]
    while pending:
        if (path := pending.pop()) not in sources and path.is_file():
            sources.add(path)
            modules = _IMPORT.findall(path.read_text(encoding="utf-8"))
            pending += [_PACKAGE / (module.replace(".", "/") + ".py") for module in modules]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()[:16]
    return cache_folder(f"compiled-{digest}", os.environ.get("NUMBA_CACHE_DIR"))


def record(**fields: type) -> np.dtype:
    """A record type from field names and `int`, `float` or `bool`."""
    kinds = {int: np.int64, float: np.float64, bool: np.bool_}
    return np.dtype([(name, kinds[kind]) for name, kind in fields.items()], align=True)
