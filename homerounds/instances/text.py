"""Reading a user's file as bytes, text or JSON, within stated limits."""

import codecs
import json
from collections import Counter
from pathlib import Path
from typing import Any

from homerounds.instances.errors import InputError

MOST_BYTES = 256 * 2**20
MOST_NESTING = 20
# A spreadsheet takes a CSV cell that begins with one of these for a formula.
FORMULA_MARKS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = b"" if (size := path.stat().st_size) > MOST_BYTES else file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if max(size, len(content)) > MOST_BYTES:
        raise InputError(f"the file is larger than the limit of {MOST_BYTES // 2**20} MB")
    if not content.strip():
        raise InputError("the file is empty")
    return content


def decode(content: bytes) -> str:
    """Text in whichever encoding the file marks, or else UTF-8."""
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    head = content[:2000]
    if encoding == "utf-8" and b"\0" in head:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start} is not {encoding} text; save the file as UTF-8") from None


def parse_json(text: str) -> Any:
    too_deep = InputError(f"the JSON is nested deeper than the limit of {MOST_NESTING} levels")
    try:
        data = json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: broken JSON: {error.msg}") from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except ValueError:
        raise InputError("broken JSON: a number has thousands of digits") from None
    level = [data]
    for _ in range(MOST_NESTING):
        inside = (item.values() if type(item) is dict else item for item in level if type(item) in (dict, list))
        level = [item for items in inside for item in items if type(item) in (dict, list)]
    if level:
        raise too_deep
    return data


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(data := dict(pairs)) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        owner = f"the object with id {data['id']!r}" if "id" in data else "one object"
        raise InputError(f"the key {key!r} stands twice in {owner}, so one of its values would be lost")
    return data
