"""Grids of cells and how to get them from CSV files."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

from ...model.errors import InputError
from ..files import located

_DELIMITERS = ",;\t|"
_HEAD_ROWS = 60

Row = tuple[int, list[Any]]


class Sheet:
    """Its rows that are not empty, each with its number. An empty cell is "".

    `stream` reads them anew each time, so that a large matrix is never all in memory as cells.
    """

    def __init__(
        self, name: str, stream: Callable[[], Iterable[Row]], delimiter: str = "", assumed_encoding: bool = False
    ) -> None:
        self.name, self.stream, self.delimiter, self.assumed_encoding = name, stream, delimiter, assumed_encoding
        self.hidden_rows: set[int] = set()

    @cached_property
    def head(self) -> list[Row]:
        with located(self.name):
            return list(islice(self.stream(), _HEAD_ROWS))

    @cached_property
    def rows(self) -> list[Row]:
        with located(self.name):
            return list(self.stream())


@dataclass(frozen=True)
class Broken:
    """A cell that has no value, and why."""

    cause: str

    def __str__(self) -> str:
        return ""


def cell_text(cell: object) -> str:
    return unicodedata.normalize("NFC", str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell))


def csv_sheet(name: str, text: str, assumed_encoding: bool = False) -> Sheet:
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda mark: _fit(text[: 2**18], mark))

    def rows() -> Iterator[Row]:
        lines = (found[0] for found in re.finditer(r"[^\n]*\n|[^\n]+", text))
        reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
        try:
            for cells in reader:
                if reader.line_num > line and _swallows_rows(cells, delimiter):
                    raise InputError(f"row {line}: a quotation mark is not closed")
                if any(cells := list(map(str.strip, cells))):
                    yield line, cells
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"row {line}: {error}") from None

    text = text.replace("\u200b", "").replace("\ufeff", "")
    return Sheet(name, rows, delimiter, assumed_encoding)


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


def filled(rows: Iterable[tuple[int, Iterable[Any]]]) -> Iterator[tuple[int, list[Any]]]:
    for place, row in rows:
        cells = [cell.strip().strip("\u200b\ufeff") if isinstance(cell, str) else cell for cell in row]
        if any(cell != "" for cell in cells):
            yield place, cells
