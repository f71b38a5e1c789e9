"""From a file's bytes to sheets of cells, whatever the format, within stated limits."""

import csv
import io
import re
import warnings
import zipfile
import zlib
from dataclasses import dataclass
from itertools import islice
from typing import Any

from homerounds.formats.sheets.names import is_column_name
from homerounds.formats.text import FORMULA_MARKS
from homerounds.instances.errors import InputError, InputWarning

MOST_TABLE_BYTES = 32 * 2**20
MOST_UNPACKED_BYTES = 128 * 2**20
MOST_CELLS = 10_000_000  # of a sheet, counting the empty ones between
MOST_ROWS = 50_000  # that are not empty
HEADER_WITHIN = 30  # rows that are not empty

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_XLSX_CELL = re.compile(rb'<(?:\w+:)?c\s[^>]*?\br=["\']([A-Z]{1,3})(\d{1,9})["\']([^>]*)(?<!/)>')
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")


@dataclass(frozen=True)
class Sheet:
    name: str  # empty for a CSV file
    rows: list[tuple[int, list[Any]]]  # those that are not empty, each with its number
    delimiter: str = ""


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def workbook_sheets(content: bytes) -> list[Sheet]:
    from python_calamine import CalamineError, CalamineWorkbook

    _require_small(len(content))
    try:
        if content.startswith(_ZIP):
            _inspect_archive(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = {name: _unmerged(book.get_sheet_by_name(name)) for name in book.sheet_names}
    except BaseException as error:
        # A panic in the reader's Rust is no Exception.
        broken = CalamineError, zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError
        if isinstance(error, broken) or type(error).__name__ == "PanicException":
            raise InputError(f"the workbook is damaged or has a password ({error}); save it again as .xlsx") from None
        raise
    return [Sheet(name, _filled(enumerate(grid, start=1))) for name, grid in grids.items()]


def _unmerged(sheet: Any) -> list[list[Any]]:
    """A cell that is merged down several rows holds for each of them."""
    grid = sheet.to_python(skip_empty_area=False)
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in grid[top + 1 : bottom + 1]:
            row[column : column + 1] = grid[top][column : column + 1]
    return grid


def csv_sheet(text: str) -> Sheet:
    _require_small(len(text))
    text = text.rstrip("\x1a\0")
    marked = re.match(r'"?sep=(.)"?\s*[\r\n]', text)
    delimiter = marked[1] if marked else max(",;\t|", key=lambda each: _header_width(text[:100_000], each))
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = _filled((number, [_restored(cell) for cell in row]) for number, row in enumerate(reader, start=1))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quotation mark left open?") from None
    # An open quotation mark silently swallows all the rows below it.
    if text.count('"') % 2 and rows and any("\n" in cell for cell in rows[-1][1]):
        raise InputError(f"row {rows[-1][0]}: a quotation mark is opened and never closed")
    return Sheet("", rows, delimiter)


def _header_width(text: str, delimiter: str) -> int:
    rows = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    filled = islice((row for row in rows if any(row)), HEADER_WITHIN)
    return max((sum(map(is_column_name, row[:200])) for row in filled), default=0)


def _restored(cell: str) -> str:
    """Undo what is done to keep a spreadsheet from reading text as a formula or a number."""
    if cell.startswith("'") and cell.lstrip(" \t\r\n'").startswith(FORMULA_MARKS):
        return cell[1:]
    return cell[2:-1] if re.fullmatch(r'="[^"]*"', cell) else cell


def _filled(rows: Any) -> list[tuple[int, list[Any]]]:
    filled = []
    for number, row in rows:
        if any(cell != "" for cell in row):
            cells = [
                cell.replace("\ufeff", "").replace("\u200b", "").strip() if isinstance(cell, str) else cell
                for cell in row
            ]
            filled += [(number, cells)] if any(cell != "" for cell in cells) else []
        if len(filled) > MOST_ROWS:
            raise InputError(f"a sheet has more rows than the limit of {MOST_ROWS:,}")
    return filled


def _require_small(size: int) -> None:
    if size > MOST_TABLE_BYTES:
        raise InputError(f"the file is larger than the limit of {MOST_TABLE_BYTES // 2**20} MB for a spreadsheet")


def _inspect_archive(content: bytes) -> None:
    """The reader lays a sheet out in full, so one stray cell far away would take all the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
            raise InputError(f"the workbook unpacks to more than the limit of {MOST_UNPACKED_BYTES // 2**20} MB")
        for name in archive.namelist():
            if name.endswith(".xml"):
                xml = archive.read(name)
                if (_ods_extent(xml) if name == "content.xml" else _xlsx_extent(xml, name)) > MOST_CELLS:
                    raise InputError(f"a sheet spans more than the limit of {MOST_CELLS:,} cells; delete stray cells")


def _xlsx_extent(xml: bytes, part: str) -> int:
    rows, letters, errors = 0, set(), []
    for cell in _XLSX_CELL.finditer(xml):
        rows = max(rows, int(cell[2]))
        letters.add(cell[1])
        if b't="e"' in cell[3]:
            errors.append((cell[1] + cell[2]).decode())
    if errors:
        where = f"sheet number {re.sub(r'[^0-9]', '', part)}, cell {', '.join(errors[:10])}"
        warnings.warn(f"{where}: shows an error such as #N/A, and is read as empty", InputWarning, stacklevel=1)
    widths = (sum((letter - 64) * 26**power for power, letter in enumerate(name[::-1])) for name in letters)
    return rows * max(widths, default=0)


def _ods_extent(xml: bytes) -> int:
    row = column = last_row = last_column = 0
    for part in _ODS_PART.finditer(xml):
        repeated = re.search(rb'-repeated="(\d{1,12})"', part[2] or b"")
        repeats = int(repeated[1]) if repeated else 1
        if part[1] in (b"table", b"table-row"):
            row, column = (row + repeats if part[1] == b"table-row" else 0), 0
            continue
        column += repeats
        if b"value-type" in (part[2] or b""):
            last_row, last_column = max(last_row, row), max(last_column, column)
    return last_row * last_column
