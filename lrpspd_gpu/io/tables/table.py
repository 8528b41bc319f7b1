"""One table of customers, depots or vehicles, whose columns give their values in the instance's units."""

import re
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from ...model.errors import InputError, shown
from ...model.numbers import exact, plain, whole
from .cells import decimal_mark, is_blank, is_unlimited, read_degrees, read_number, require_value
from .columns import AMOUNTS, Columns
from .fields import FIELDS
from .header import Header, find_header
from .meaning import meaning_of
from .reading import Reading, as_list, listed
from .rows import Sorter, cell_at
from .sheets import Row, Sheet, cell_text
from .vocabulary import UNITS, Unit

_DIMENSIONS = {
    "load": "load",
    "money": "money",
    "rate": "money",
    "length": "length",
    "duration": "time",
    "time": "time",
    "speed": "speed",
}
_ANY_COUNT = UNITS["unit"]


def header_of(sheet: Sheet, kinds: tuple[str, ...], reading: Reading) -> Header:
    fields = {name: field for kind in kinds for name, field in FIELDS[kind].items()}
    header = find_header(
        sheet, fields, [text.casefold() for value in reading.columns.values() for text in as_list(value)]
    )
    if header is None:
        first = (
            f"; its first row has {listed(sheet.head[0][1])}, which --column FIELD=HEADER can name"
            if sheet.head
            else ""
        )
        raise InputError(
            f"{sheet.name}: no header row was found, with columns such as id, {', '.join(AMOUNTS[kinds[0]])}{first}"
        )
    return header


def body_of(sheet: Sheet, header: Header) -> list[Row]:
    """Without the header, which some exports repeat on every page."""
    headings = [cells for place, cells in sheet.head if header.first_row <= place <= header.last_row]
    return [row for row in sheet.rows if row[0] > header.last_row and row[1] not in headings]


class Table:
    """A fault in a cell is noted in the reading, and its value is then None."""

    def __init__(
        self, sheet: Sheet, kind: str, reading: Reading, header: Header, rows: list[Row], foreign: set[int]
    ) -> None:
        self.sheet, self.kind, self.reading, self.header = sheet, kind, reading, header
        self.columns = Columns(kind, header, rows, reading, foreign)
        self.index, self.skipped = self.columns.index, dict[str, list[int]]()
        self._corrected: dict[str, dict[int, Any]] = {}
        self.rows = self._records(rows)
        if len(self.rows) < len(rows):  # totals and notes may have spoilt a column's values
            self.columns = Columns(kind, header, self.rows, reading, foreign)
            self.index = self.columns.index
        reading.faults += [f"{sheet.name}: row {header.last_row}: {fault}" for fault in self.columns.faults]
        for place, cells in self.rows if sheet.delimiter else ():
            if any(cells[len(header.texts) :]):
                cause = f"a value with a {sheet.delimiter!r} in it needs quotation marks"
                reading.faults.append(f"{sheet.name}: row {place}: it has more cells than the header; {cause}")
        self._describe(foreign)

    def __contains__(self, field: str) -> bool:
        return field in self.index

    def heading(self, field: str) -> str:
        return self.header.texts[self.index[field]]

    def cells(self, field: str) -> list[Any]:
        corrected, column = self._corrected.get(field, {}), self.index.get(field)
        return [corrected.get(index, cell_at(row, column)) for index, row in enumerate(self.rows)]

    def correct(self, field: str, index: int, cell: Any) -> None:
        """Replaces a cell whose meaning depends on others."""
        self._corrected.setdefault(field, {})[index] = cell

    def each(self, field: str, read: Callable[[Any, str], Any]) -> list[Any]:
        """`read` takes a cell and its place."""
        values: list[Any] = [None] * len(self.rows)
        for index, (row, cell) in enumerate(zip(self.rows, self.cells(field))) if field in self else ():
            with self.reading.collecting(self.sheet.name):
                require_value(cell, where := f"row {row[0]}, column {shown(self.heading(field))}")
                values[index] = read(cell, where)
        return values

    def ids(self, prefix: str) -> list[str]:
        if "id" not in self:
            return [f"{prefix}{place + 1}" for place in range(len(self.rows))]
        seen: dict[str, str] = {}

        def read(cell: Any, where: str) -> str:
            if not (name := cell_text(cell)).strip():
                raise InputError(f"{where}: the id is missing")
            if seen.setdefault(name, where) != where:
                raise InputError(f"{where}: the id {shown(name)} is repeated from {seen[name].partition(',')[0]}")
            return name

        return self.each("id", read)

    def warn_of_encoding(self) -> None:
        texts = (cell_text(cell) for field in ("id", "name") if field in self for cell in self.cells(field))
        if self.sheet.assumed_encoding and (foreign := next((text for text in texts if not text.isascii()), None)):
            self.reading.warn(
                f"{self.sheet.name}: it is not UTF-8, so text such as {shown(foreign)} was read as Windows-1252; "
                "if wrong, use --encoding"
            )

    def coordinates(self, field: str) -> list[float | None]:
        bound = {"lat": 90, "lon": 360}.get(field)
        mark = decimal_mark(self.cells(field)) or self.mark(field)

        def read(cell: Any, where: str) -> float:
            value = read_degrees(cell) if bound and isinstance(cell, str) else None
            if value is None:
                # Degrees have no thousands.
                own = "," if "," in str(cell) else "."
                value, beside = read_number(cell, own if bound else mark, where, signed=True)
                if beside and isinstance(cell, str):
                    raise InputError(f"{where}: {shown(cell)} is not a finite number")
            if bound and abs(value) > bound:
                raise InputError(
                    f"{where}: {value} degrees is not on the globe" + "; are the two swapped?" * (abs(value) <= 180)
                )
            return value

        return self.each(field, read)

    def mark(self, field: str) -> str | None:
        """The column's own decimal mark, or else that of the other columns. Coordinates often come from elsewhere."""
        cells = self.cells(field)
        if found := self.reading.decimal or decimal_mark(cells):
            return found
        kinds = {name: self.columns.fields[name].values for name in self.index}
        marks = {
            name: decimal_mark(self.cells(name)) for name, kind in kinds.items() if kind in (*_DIMENSIONS, "coordinate")
        }
        is_coordinate = kinds.get(field) == "coordinate"
        alike = {mark for name, mark in marks.items() if (kinds[name] == "coordinate") == is_coordinate} - {None}
        found_in = alike or set(marks.values()) - {None}
        # Money has no third decimal, and a file with commas between its cells would have quoted a decimal comma.
        is_money = any(
            isinstance(cell, str) and re.search(r"\d\.\d{3}\b.*(€|EUR)|(€|EUR).*\d\.\d{3}\b", cell) for cell in cells
        )
        if (
            "," not in found_in
            and not alike
            and (is_money and kinds.get(field) == "money" or self.sheet.delimiter == ";" and not is_coordinate)
        ):
            return None
        if not found_in and self.sheet.delimiter == "," and not any("," in str(cell) for cell in cells):
            return "."
        return found_in.pop() if len(found_in) == 1 else None

    def quantities(self, field: str, special: Callable[[Any, str], Any] = lambda *_: NotImplemented) -> list[Any]:
        """`special` may give a cell's value itself, or NotImplemented."""
        if field not in self:
            return [None] * len(self.rows)
        kind, mark, meaning = self.columns.fields[field].values, self.mark(field), meaning_of(self.heading(field))
        dimension, stated = _DIMENSIONS.get(kind), Counter[Unit]()
        if meaning.period:
            self.reading.periods[f"{self.kind}.{field}"] = meaning.period

        def read(cell: Any, where: str) -> Any:
            if (found := special(cell, where)) is not NotImplemented:
                return found
            value, beside = read_number(cell, mark, where)
            unit, multiple = _unit_beside(cell, beside, dimension, where)
            stated.update([unit] if unit else [])
            return _Quantity(value, unit, multiple)

        values = self.each(field, read)
        usual = meaning.unit if meaning.unit and meaning.unit.dimension == dimension else None
        usual = usual or next((unit for unit, _ in stated.most_common(1)), None)
        with self.reading.collecting(f"{self.sheet.name}: column {shown(self.heading(field))}"):
            if (
                not meaning.unit
                and len(stated) > 1
                and any(isinstance(v, _Quantity) and v.value and not v.unit for v in values)
            ):
                raise InputError(
                    f"some cells have no unit, and others {listed(unit.label for unit in stated)}; put the "
                    "unit in the header"
                )
            factors = {unit: self._factor(unit, field) for unit in dict.fromkeys([usual, *stated])}
            if kind == "rate" and meaning.per:
                factors = {unit: factor / self._factor(meaning.per, field) for unit, factor in factors.items()}
            return [
                plain(
                    exact(v.value)
                    * factors[v.unit or usual]
                    * (v.multiple if v.unit or v.multiple > 1 else meaning.multiple)
                )
                if isinstance(v, _Quantity)
                else v
                for v in values
            ]
        return [None] * len(self.rows)

    def limits(self, field: str) -> list[Any]:
        """An empty cell is no limit."""
        values = self.quantities(
            field, lambda cell, _: None if is_blank(cell) or is_unlimited(cell) else NotImplemented
        )
        if self.columns.fields[field].values == "count":
            for row, value in zip(self.rows, values):
                with self.reading.collecting(self.sheet.name):
                    whole(value or 0, f"row {row[0]}, column {shown(self.heading(field))}: it" if value else "")
        return values

    def _factor(self, unit: Unit | None, field: str) -> Fraction:
        """To the instance's unit, which the first column that states one sets."""
        if unit is None:
            return Fraction(1)
        first = UNITS[unit.base.lower()] if unit.dimension == "money" else unit
        target, origin = self.reading.units.setdefault(unit.dimension, (first, f"column {shown(self.heading(field))}"))
        if target.base == unit.base:
            return unit.factor / target.factor
        if _ANY_COUNT in (unit, target) and not {unit.base, target.base} & {"kg", "l"}:
            return Fraction(1)
        raise InputError(f"it is in {unit.label}, but {origin} is in {target.label}; give both in one unit")

    def _records(self, rows: list[Row]) -> list[Row]:
        kinds = {column: self.columns.fields[name].values for name, column in self.index.items()}
        numeric = [column for column, kind in kinds.items() if kind in ("coordinate", "load", "money", "rate", "count")]
        sorter = Sorter(rows, self.index.get("id"), numeric, [k for k in numeric if kinds[k] == "coordinate"])
        records: list[Row] = []
        for row in rows:
            with self.reading.collecting(self.sheet.name):
                if reason := sorter.reason_to_skip(row, records):
                    self.skipped.setdefault(reason, []).append(row[0])
                else:
                    records.append(row)
        return records

    def _describe(self, foreign: set[int]) -> None:
        name, header, reading = self.sheet.name, self.header, self.reading
        fields = sorted(self.index, key=self.index.__getitem__)
        rows = f"{len(self.rows):,} row{'s' * (len(self.rows) != 1)}"
        reading.note(
            f"{self.kind.capitalize()}: {name}, {rows}; " + ", ".join(f"{f} = {shown(self.heading(f))}" for f in fields)
        )
        if header.first_row < header.last_row:
            reading.note(f"  The header is in rows {header.first_row} and {header.last_row}.")
        if unused := [header.texts[k] or f"column {k + 1}" for k in self.columns.free if k not in foreign]:
            reading.note(f"  Columns not used: {listed(unused, 30)}")
        above = [place for place, _ in self.sheet.head if place < header.first_row]
        for reason, places in {"above the header": above, **self.skipped}.items():
            texts = [
                next((c for c in cells if isinstance(c, str) and c), "")
                for place, cells in self.sheet.rows
                if place in places[:3]
            ]
            if places:
                reading.note(f"  Row{'s' * (len(places) > 1)} {listed(places)} skipped, as {reason}: {listed(texts)}")
        if hidden := [place for place, _ in self.rows if place in self.sheet.hidden_rows]:
            count = "1 hidden row is" if len(hidden) == 1 else f"{len(hidden):,} hidden rows are"
            reading.warn(f"{name}: {count} included (row {listed(hidden)})")
        for column in self.columns.unused_dates():
            reading.warn(
                f"{name}: the dates in column {shown(header.texts[column])} are not used, so no plan is held to them; "
                f"{self.columns.option('ignore', column)} says that this is meant"
            )
        for column in self.columns.free:
            concepts = self.columns.meanings[column].concepts
            if (
                column not in self.columns.settled
                and "cost" in concepts
                and concepts & {"per_load", "per_time", "variable"}
            ):
                reading.warn(
                    f"{name}: the cost in column {shown(header.texts[column])} is not modelled, and is left out"
                )


class _Quantity(NamedTuple):
    value: float
    unit: Unit | None
    multiple: int


def _unit_beside(cell: Any, text: str, dimension: str | None, where: str) -> tuple[Unit | None, int]:
    if not text:
        return None, 1
    meaning = meaning_of(text)
    if "percent" in meaning.concepts:
        raise InputError(f"{where}: {shown(cell)} is a percentage, which is not an amount")
    is_plain = not meaning.unknown and not meaning.remarks and not re.search(r"[<>~±+()?-]", text)
    if is_plain and meaning.concepts - {"per_length"} <= {f"{dimension}_unit"}:
        return meaning.unit, meaning.multiple if isinstance(cell, str) else 1
    if not isinstance(cell, str) or (dimension is None and meaning.concepts <= {"vehicle", "van", "stop"} and is_plain):
        return None, 1
    if dimension == "load" and text.isalpha() and not meaning.concepts and cell.endswith(text):
        label = text.lower().removesuffix("s") + "s"
        return Unit("load", label, label), 1
    raise InputError(
        f"{where}: {shown(cell)} is not a finite number" + f" with a unit of {dimension}" * bool(dimension)
    )
