"""What one cell means. A cell that could mean two things raises ValueError, with the fix."""

import datetime
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from homerounds.formats.sheets.names import unit_of

_YES = ("yes", "y", "true", "t", "1", "x", "✓", "✔", "是", "可", "可以", "允许", "对")
_NO = ("no", "n", "false", "f", "0", "否", "不", "不可", "不可以", "不允许")
_BLANKS = ("", "-", "--", "–", "—", "n/a", "na", "null", "none", "无", "\\n")
_CURRENCY = re.compile(r"^(?:[$€£¥]|eur|usd|gbp|rmb|cny)\s*|\s*(?:[$€£¥元]|eur|usd|gbp|rmb|cny|km/h|km|公里)$")
_CLOCK = re.compile(
    r"(?:\d{4}-\d\d-\d\d[ t])?(?P<before>上午|早上|凌晨|中午|下午|晚上)?\s*(?P<hour>\d{1,2})"
    r"(?:\s*(?P<mark>[:.h点时])\s*(?:(?P<minute>[0-5]\d)分?(?::(?P<second>[0-5]\d(?:\.\d+)?))?|(?P<half>半))?)?"
    r"\s*(?P<after>[ap]\.?\s?m?\.?|h|hrs?)?\s*(?P<days>\(?\+1\)?)?"
)
_SPAN = re.compile(r"(?P<amount>\d+(?:[.,]\d+)?)\s*个?(?P<unit>[^\W\d]*)\.?\s*")
_EXCEL_EPOCH = datetime.datetime(1899, 12, 31)


class Doubt(Exception):
    """A cell that has one likely meaning, `value`, which the user should hear of."""

    def __init__(self, value: Any, remark: str) -> None:
        super().__init__(remark)
        self.value = value


@dataclass(frozen=True)
class Habits:
    """What the rest of a sheet shows about how its cells are written."""

    decimal_marks: frozenset[str] = frozenset()
    bare_times: str | None = None  # "minutes" if one such as 480 is there, "clock" if one such as 0800 is
    first_date: datetime.date | None = None  # among times that come with a date
    unit: str | None = None  # from the column's heading
    all_small: bool = False  # every number of this column could be hours


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and cell.casefold() in _BLANKS


def _plain(cell: Any) -> str:
    return unicodedata.normalize("NFKC", str(cell)[:200]).casefold().replace("−", "-").strip()


def text(cell: Any, _: Habits | None = None) -> str:
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def optional_text(cell: Any, _: Habits) -> str:
    """Unlike plain text, it is left out where a cell says "-" or "n/a"."""
    return text(cell)


def names(cell: Any, _: Habits) -> list[str]:
    parts = re.split(r"[;,|\n、，；]", unicodedata.normalize("NFC", text(cell)))
    return [" ".join(part.split()) for part in parts if part.strip()]


def skills(cell: Any, habits: Habits) -> list[str]:
    return [_plain(name).rstrip(".") for name in names(cell, habits)]


def yes_or_no(cell: Any, _: Habits) -> bool:
    if (word := _plain(text(cell))) not in _YES + _NO:
        raise ValueError("is neither yes nor no")
    return word in _YES


def number(cell: Any, habits: Habits) -> float:
    if type(cell) in (int, float):
        return float(cell)
    digits = re.sub(r"(?<=\d)[ '’](?=\d{3}\b)", "", _CURRENCY.sub("", _plain(cell)))
    if grouped := re.fullmatch(r"[-+]?[1-9]\d{0,2}([.,])\d{3}", digits):
        mark, marks = grouped[1], habits.decimal_marks
        if mark == "," and marks == {"."}:
            raise Doubt(float(digits.replace(",", "")), "is read with a thousands separator")
        if marks != {mark} and (mark == "," or marks == {","}):
            whole = digits.replace(mark, "")
            raise ValueError(f"could be a fraction or thousands; write {whole}, or {digits}0 for the fraction")
    elif thousands := re.fullmatch(r"[-+]?\d{1,3}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", digits):
        digits = digits.replace(thousands[1], "") if len(re.findall("[.,]", digits)) > 1 else digits
    if not re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", digits):
        raise ValueError("is not a number")
    return float(digits.replace(",", "."))


def whole_number(cell: Any, habits: Habits) -> int:
    if not (value := number(cell, habits)).is_integer():
        raise ValueError("is not a whole number")
    return int(value)


def coordinate(cell: Any, _: Habits) -> float:
    """No coordinate has thousands, so either mark is a decimal one."""
    degrees = re.fullmatch(r"(.*?)\s*°?\s*([nsew]?)", _plain(cell), re.DOTALL)
    assert degrees
    value = number(degrees[1].replace(",", "."), Habits())
    return -abs(value) if degrees[2] in ("s", "w") else value


def coordinates(cell: Any, habits: Habits) -> tuple[float, float]:
    written = _plain(cell).strip("()")
    parts = written.split(",") if written.count(",") == 1 else re.split(r"\s*[;/]\s*|,?\s+", written)
    if len(parts) != 2:
        raise ValueError("is not a latitude and a longitude, such as 41.90, 12.49")
    return coordinate(parts[0], habits), coordinate(parts[1], habits)


def _cell_minutes(cell: Any) -> float | None:
    """The minutes in one of a workbook's own time cells, which are exact only to the millisecond."""
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:
        cell = cell - _EXCEL_EPOCH if cell >= _EXCEL_EPOCH else cell.time()
    if isinstance(cell, datetime.time | datetime.datetime):
        cell = datetime.timedelta(
            hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond
        )
    return round(cell.total_seconds()) / 60 if isinstance(cell, datetime.timedelta) else None


def date_in(cell: Any) -> datetime.date | None:
    """The date that comes with a time, if any."""
    if isinstance(cell, datetime.datetime):
        return cell.date() if cell.year > 1900 else None
    with suppress(ValueError):
        return datetime.date.fromisoformat(cell[:10]) if isinstance(cell, str) and cell[4:5] == "-" else None
    return None


def time(cell: Any, habits: Habits) -> float:
    days = (dated - habits.first_date).days if (dated := date_in(cell)) and habits.first_date else 0
    if (value := 24 * 60 * days + _time_of_day(cell, habits)) > 32 * 60 and days:
        raise ValueError(f"is not on {habits.first_date} or the night after; a sheet holds one day")
    return value


def _time_of_day(cell: Any, habits: Habits) -> float:
    if (minutes := _cell_minutes(cell)) is not None:
        return minutes
    written = {"noon": "12:00", "midnight": "0:00"}.get(_plain(text(cell)), _plain(text(cell)))
    is_clock = isinstance(cell, str) and re.fullmatch(r"[0-4]?\d\.[0-5]\d", written)
    if re.fullmatch(r"\d+([.,]\d+)?", written) and not is_clock:
        return _bare_time(written, habits)
    parts = _CLOCK.fullmatch(written)
    if not parts or int(parts["hour"]) > 47:
        raise ValueError("is not a time of day; write it as 08:30")
    hour, half_day = int(parts["hour"]), (parts["before"] or parts["after"] or "h")[0]
    if half_day in "上早凌a":
        if hour > 12:
            raise ValueError("is not a time of day; write it as 08:30")
        hour %= 12
    elif half_day in "下晚p" or (half_day == "中" and hour < 10):
        hour += 12 * (hour < 12 or (half_day == "晚" and hour == 12))
    minute = 30 if parts["half"] else int(parts["minute"] or 0)
    return hour * 60 + minute + float(parts["second"] or 0) / 60 + (24 * 60 if parts["days"] else 0)


def _bare_time(written: str, habits: Habits) -> float:
    value = float(written.replace(",", "."))
    if value == 0 or habits.unit == "minutes":
        return value
    if value < 1 and habits.unit is None:
        return round(value * 24 * 3600) / 60  # a time cell that has lost its format
    if value <= 24 and not re.fullmatch(r"0\d{3}", written):
        if not value.is_integer() and habits.unit != "hours":
            raise ValueError("could be hours and minutes or a fraction of an hour; write it with a colon, as 08:30")
        raise Doubt(value * 60, "is read as an hour of the day, not as minutes after midnight")
    hour, minute = divmod(value, 100)
    if habits.bare_times == "clock" and minute < 60:
        return hour * 60 + minute
    if habits.bare_times == "minutes" or minute >= 60 or not value.is_integer():
        return value
    if value % 15:
        raise ValueError(f"could be {hour:02.0f}:{minute:02.0f} or minutes after midnight; write it with a colon")
    raise Doubt(value, f"is read as minutes after midnight, {value // 60:02.0f}:{value % 60:02.0f}")


def time_range(cell: Any, habits: Habits) -> tuple[float, float]:
    parts = re.split(r"\s*(?:[-–—~至到]|\bto\b)\s*", _plain(cell))
    try:
        first, last = parts
        # One "pm" or "下午" may serve both ends.
        if (suffix := re.search(r"[ap]\.?\s?m\.?$", last)) and re.fullmatch(r"(0?\d|1[0-2])([:.]\d\d)?", first):
            first += suffix[0] if time(first + suffix[0], habits) <= time(last, habits) else "am"
        if (prefix := re.match("下午|晚上", first)) and last[:1].isdigit():
            last = prefix[0] + last if time(prefix[0] + last, habits) >= time(first, habits) else last
        return time(first, habits), time(last, habits)
    except (Doubt, ValueError):
        raise ValueError("is not a range of times; write it as 08:30-10:00") from None


def pause(cell: Any, habits: Habits) -> tuple[float, float, float]:
    if not (parts := re.fullmatch(r"(.+[-–~].+?)(?:\s*[,;(/]|\s+for|\s)\s*(\d[^)]*)\)?", _plain(cell))):
        raise ValueError("needs the range in which the break may start and its length, as 12:00-13:30 30 min")
    return *time_range(parts[1], habits), minutes(parts[2], Habits(all_small=True))


def _parts(cell: Any, between: str) -> list[str]:
    written = unicodedata.normalize("NFKC", str(cell)[:2000]).casefold()
    return [part for part in map(str.strip, re.split(rf"[;|\n、&]|\b(?:and|or)\b|[或和]|{between}", written)) if part]


def time_ranges(cell: Any, habits: Habits) -> list[tuple[float, float]]:
    ranges = [time_range(part, habits) for part in _parts(cell, r"[,/]") or [""]]
    if 6 * 60 <= ranges[0][0] < 12 * 60 and any(opens < 6 * 60 for opens, _ in ranges[1:]):
        raise Doubt(ranges, "has a time before 06:00 after one in the morning; if the afternoon is meant, write 14:00")
    return ranges


def pauses(cell: Any, habits: Habits) -> list[tuple[float, float, float]]:
    parts: list[str] = []
    for part in _parts(cell, r"[,/](?=\s*\d[\d:.\sapm]*[-–~])") or [""]:
        if parts and not re.search("[-–~]", part):
            parts[-1] += f"; {part}"  # the length of the break before it
        else:
            parts.append(part)
    return [pause(part, habits) for part in parts]


def few_minutes(cell: Any, habits: Habits) -> float:
    """For what is never meant in hours."""
    return minutes(cell, replace(habits, unit=habits.unit or "minutes"))


def _length(cell: Any) -> float | None:
    """Minutes, if the cell names its own unit."""
    if (own := _cell_minutes(cell)) is not None:
        return own
    written = _plain(cell).replace("半小时", "0.5小时")
    if parts := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?\s*h?", written):
        return int(parts[1]) * 60 + int(parts[2]) + int(parts[3] or 0) / 60
    pieces = list(_SPAN.finditer(written))
    units = ["minutes" if piece["unit"] == "m" else unit_of(piece["unit"]) or piece["unit"] for piece in pieces]
    whole = "".join(piece[0] for piece in pieces) == written
    if not whole or units not in (["hours"], ["minutes"], ["hours", "minutes"], ["hours", ""]):
        return None
    amounts = (float(piece["amount"].replace(",", ".")) for piece in pieces)
    return sum(amount * (60 if unit == "hours" else 1) for amount, unit in zip(amounts, units, strict=True))


def minutes(cell: Any, habits: Habits) -> float:
    if (length := _length(cell)) is not None:
        if length > 24 * 60:
            raise ValueError("is longer than a day; write minutes as 45 or 0:45")
        return length
    try:
        value = number(cell, habits)
    except ValueError:
        raise ValueError("is not a length of time; write 45, 45 min or 0:45") from None
    if habits.unit:
        return value * (60 if habits.unit == "hours" else 1)
    if 0 < value < 5:
        fix = f"write '{value:g} h' if so, or '{value:g} min' if not"
        if habits.all_small or not value.is_integer():
            raise ValueError(f"looks like hours where minutes are meant; {fix}")
        raise Doubt(value, f"is read as minutes, but could be hours; {fix}")
    return value


def hours(cell: Any, habits: Habits) -> float:
    length = _length(cell)
    value = number(cell, habits) / (60 if habits.unit == "minutes" else 1) if length is None else length / 60
    if value > 48:
        raise ValueError(f"looks like minutes where hours are meant; write {value / 60:.4g}")
    if value > 24:
        raise Doubt(value, "is more than a day; these hours are for one day, not for a week")
    return value


def date(cell: Any, _: Habits) -> datetime.date:
    if isinstance(cell, datetime.date):
        return cell.date() if isinstance(cell, datetime.datetime) else cell
    parts = [int(part) for part in re.findall(r"\d+", _plain(cell))[:3]]
    if len(parts) == 3 and parts[2] > 1000 and (parts[0] == parts[1] or max(parts[:2]) > 12):
        parts = [parts[2], min(parts[:2]), max(parts[:2])]
    if len(parts) != 3 or not 1000 < parts[0] < 3000 or not 1 <= parts[1] <= 12 or not 1 <= parts[2] <= 31:
        raise ValueError("is not a date that can be read in only one way; write it as 2027-01-31")
    return datetime.date(*parts)
