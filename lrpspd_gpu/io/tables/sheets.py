"""Grids of cells from CSV files and workbooks, and the numbers in them."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ...model.errors import InputError, shown
from ...model.numbers import number
from ..files import MAX_FILE_BYTES, decode, located, read_bytes
from ..number_lines import NUMBER, parse_number

ZIP_MARK = b"PK\x03\x04"
_DELIMITERS = ",;\t|"
_SPACING = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "'": " ", "\u2019": " ", "\u2212": "-"})
_STYLES = {
    mark: re.compile(
        rf"[+-]?(?:[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}}"
        rf"|[0-9]+|(?=[{mark}][0-9]))(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?"
    )
    for mark, group in ((".", "[, ]"), (",", "[. ]"))
}


@dataclass(frozen=True)
class TableOptions:
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark is '.' or ',', not {shown(self.decimal)}")


class Sheet(NamedTuple):
    """`rows` has the row number and cells of each row that is not empty. An empty cell is ""."""

    name: str
    rows: list[tuple[int, list[Any]]]
    delimiter: str = ""
    assumed_encoding: bool = False


def plain_header(cell: object) -> str:
    """A header without case, accents, spacing, or a unit in brackets."""
    text = unicodedata.normalize("NFKD", str(cell)[:200].casefold())
    return "".join(c for c in re.sub(r"[(\[][^()\[\]]*[)\]]", "", text) if c.isalnum())


def cell_text(cell: object) -> str:
    return unicodedata.normalize("NFC", str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell))


def read_sheets(path: Path, options: TableOptions, wanted: Iterable[str] = ()) -> dict[str, Sheet]:
    """By plain name: a workbook's `wanted` sheets or its only one, or a CSV file as one sheet."""
    with located(path):
        data = read_bytes(path)
        if data.startswith(ZIP_MARK):
            return _workbook(path, data, set(wanted))
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise InputError("this is an old or password-protected workbook; save it as plain .xlsx or as CSV")
        return {"": csv_sheet(str(path), *decode(data, options.encoding))}


def csv_sheet(name: str, text: str, assumed_encoding: bool = False) -> Sheet:
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda mark: _fit(text[: 2**20], mark))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if reader.line_num > line and _swallows_rows(cells, delimiter):
                raise InputError(f"row {line}: a quotation mark is not closed")
            rows.append((line, cells))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {line}: {error}") from None
    return Sheet(name, list(_filled(rows)), delimiter, assumed_encoding)


def _swallows_rows(cells: list[str], delimiter: str) -> bool:
    """Whether a cell that spans lines holds what looks like whole rows."""
    return any(part.count(delimiter) >= max(2, len(cells) - 1) for cell in cells for part in cell.split("\n")[1:])


def _fit(sample: str, delimiter: str) -> tuple[int, bool, int]:
    """How many of the first rows a delimiter splits alike. A comma loses ties, as it may be a decimal mark."""
    try:
        widths = [len(row) for row in islice(csv.reader(io.StringIO(sample), delimiter=delimiter), 60)]
    except csv.Error:
        return 0, False, 0
    split = [width for width in widths if width > 1]
    return len(split), delimiter != ",", sum(split)


def _filled(rows: Iterable[tuple[int, Iterable[Any]]]) -> Iterator[tuple[int, list[Any]]]:
    for place, row in rows:
        cells = [cell.strip().strip("\u200b\ufeff") if isinstance(cell, str) else cell for cell in row]
        if any(cell != "" for cell in cells):
            yield place, cells


def _workbook(path: Path, data: bytes, wanted: set[str]) -> dict[str, Sheet]:
    import openpyxl

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_FILE_BYTES:
            raise InputError(f"the workbook unpacks to more than the limit of {MAX_FILE_BYTES >> 20:,} MiB")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            pages = [
                page for page in book.worksheets if plain_header(page.title) in wanted or len(book.worksheets) == 1
            ]
            for page in pages:
                page.reset_dimensions()  # the stated size is often wrong
            return {
                plain_header(page.title): Sheet(
                    f"{path}, sheet {shown(page.title)}",
                    list(_filled((place, map(_cell_value, row)) for place, row in enumerate(page.rows, 1))),
                )
                for page in pages
            }
    except InputError:
        raise
    except Exception as error:  # openpyxl lets zip, XML and its own errors through
        raise InputError(f"it is not a readable .xlsx workbook ({type(error).__name__})") from None


class _Padded(int):
    """A number that its cell shows with leading zeros."""

    digits = 0

    def __str__(self) -> str:
        return f"{int(self):0{self.digits}d}"


def _cell_value(cell: Any) -> Any:
    value = cell.value
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        value = _Padded(value)
        value.digits = len(cell.number_format)
    # A workbook shows 15 digits; the rest is the noise of its formulas.
    return "" if value is None else float(f"{value:.15g}") if isinstance(value, float) else value


class NumberStyle:
    """Reads a table's numbers, with the decimal mark that its cells or the user settle."""

    def __init__(self, sheet: Sheet, cells: Iterable[Any], options: TableOptions) -> None:
        self.mark = options.decimal
        if self.mark is None:
            votes = {".": 0, ",": 0}
            for cell in cells:
                if isinstance(cell, str) and ("." in cell or "," in cell):
                    marks = [mark for mark, style in _STYLES.items() if style.fullmatch(_bare(cell))]
                    if len(marks) == 1:
                        votes[marks[0]] += 1
            self.mark = max(votes, key=votes.__getitem__) if any(votes.values()) else None
        self._commas_separate = sheet.delimiter == ","

    def read(self, cell: Any, where: str, *, signed: bool = False) -> float:
        if not isinstance(cell, str):
            return number(cell, where, signed=signed)
        if not cell:
            raise InputError(f"{where}: the value is missing")
        text = _bare(cell)
        marks = [mark for mark, style in _STYLES.items() if style.fullmatch(text)]
        if not marks:
            raise InputError(f"{where}: {shown(cell)} is not a finite number")
        # A file with commas between its cells would have quoted a decimal comma, so there 1.234 is plain.
        mark = self.mark or ("." if self._commas_separate and NUMBER.fullmatch(text) else None)
        if mark is None and len(marks) == 2 and ("." in text or "," in text):
            raise InputError(
                f"{where}: {shown(cell)} could have a decimal mark or a thousands separator; "
                "settle it with --decimal . or --decimal ,"
            )
        mark = mark or marks[0]
        if mark not in marks:
            raise InputError(f"{where}: {shown(cell)} does not fit the decimal mark {mark!r} (see --decimal)")
        digits = text.replace(" ", "").replace("," if mark == "." else ".", "").replace(",", ".")
        return parse_number(digits, where, signed=signed)


def _bare(cell: str) -> str:
    return cell[:400].translate(_SPACING).strip("$€£¥° ")
