"""Finds a table's header row, and which of its columns mean what."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...model.errors import InputError, shown
from .sheets import NumberStyle, Sheet, TableOptions, plain_header

_HEADER_SEARCH_ROWS = 50
_UNITS = (
    "kg",
    "t",
    "tons",
    "tonnes",
    "lb",
    "lbs",
    "m3",
    "l",
    "units",
    "pallets",
    "crates",
    "eur",
    "usd",
    "gbp",
    "km",
    "m",
)

# For each field, groups of headers. An earlier group wins; two headers of one group are ambiguous.
Synonyms = Mapping[str, tuple[str, ...]]


class Columns:
    def __init__(self, sheet: Sheet, synonyms: Synonyms, options: TableOptions, numeric: tuple[str, ...]) -> None:
        self.sheet = sheet
        lookup = {
            header + unit: (field, rank)
            for field, groups in synonyms.items()
            for rank, group in enumerate(groups)
            for header in group.split()
            for unit in (*(_UNITS if len(header) > 4 or field in ("x", "y") else ()), "")
        }
        meanings = [[lookup.get(plain_header(cell)) for cell in cells] for _, cells in sheet.rows[:_HEADER_SEARCH_ROWS]]
        counts = [len({meaning[0] for meaning in row if meaning}) for row in meanings]
        if not any(counts):
            raise InputError(f"no header row was found; expected columns such as {', '.join(synonyms)}")
        top = counts.index(max(counts))
        self.header_row, self.headers = sheet.rows[top]
        self.index: dict[str, int] = {}
        found = sorted((meaning, column) for column, meaning in enumerate(meanings[top]) if meaning)
        for (field, rank), column in found:
            first = self.index.setdefault(field, column)
            if first != column and meanings[top][first] == (field, rank):
                names = f"{shown(self.headers[first])} and {shown(self.headers[column])}"
                raise InputError(f"row {self.header_row}: the columns {names} both mean {field}; rename one")
        self.rows = [row for row in sheet.rows[top + 1 :] if row[1] != self.headers]
        cells = (self.cell(row, field) for _, row in self.rows for field in numeric if field in self.index)
        self.style = NumberStyle(sheet, cells, options)

    def require(self, *fields: str) -> None:
        for field in fields:
            if field not in self.index:
                headers = shown(", ".join(str(header) for header in self.headers))
                raise InputError(f"row {self.header_row}: there is no {field} column among {headers}")

    def __iter__(self) -> Iterator[tuple[int, list[Any]]]:
        for place, cells in self.rows:
            if self.sheet.delimiter and any(cell != "" for cell in cells[len(self.headers) :]):
                raise InputError(
                    f"row {place}: it has more cells than the header; a value with a "
                    f"{self.sheet.delimiter!r} in it needs quotation marks"
                )
            yield place, cells

    def cell(self, cells: list[Any], field: str) -> Any:
        return cells[self.index[field]] if self.index[field] < len(cells) else ""

    def where(self, place: int, field: str) -> str:
        return f"row {place}, column {shown(self.headers[self.index[field]])}"

    def number(self, place: int, cells: list[Any], field: str, *, signed: bool = False) -> float:
        return self.style.read(self.cell(cells, field), self.where(place, field), signed=signed)
