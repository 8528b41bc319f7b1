"""Customers and depots from their tables."""

import shlex
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

from ...model.errors import InputError, shown
from ...model.numbers import check_size
from ...model.parts import Customer, Depot
from ..files import located
from .cells import is_blank, is_unlimited
from .columns import AMOUNTS, Columns
from .dates import settle_window_dates
from .geography import check_degrees, look_like_degrees, read_point
from .header import Header
from .meaning import meaning_of
from .reading import Reading, listed
from .rows import cell_at
from .sheets import Row, Sheet, cell_text
from .table import Table, body_of, header_of
from .times import minutes, windows
from .vocabulary import UNITS

_KINDS = "customers", "depots"


class Sites(NamedTuple):
    depots: list[Depot]
    customers: list[Customer]
    metric: str

    @property
    def all(self) -> list[Depot | Customer]:
        return [*self.depots, *self.customers]


def site_tables(customers: Sheet, depots: Sheet, reading: Reading) -> list[Table]:
    """One sheet for both is split by its type column. Without one, every site is also a candidate depot."""
    if customers.name != depots.name:
        headers = [header_of(sheet, (kind,), reading) for sheet, kind in zip((customers, depots), _KINDS)]
        parts = [(sheet, header, body_of(sheet, header)) for sheet, header in zip((customers, depots), headers)]
        if type_column(*parts[0][1:]) is not None:
            reading.warn(f"{customers.name}: some rows are marked as depots, but all are read as customers")
        return [_table(*part, kind, reading, set()) for part, kind in zip(parts, _KINDS)]
    header = header_of(customers, _KINDS, reading)
    rows = body_of(customers, header)
    if (column := type_column(header, rows)) is None:
        reading.warn(f"{customers.name}: it has no type column, so every row is both a customer and a candidate depot")
    groups = [[row for row in rows if column is None or _is_depot(cell_at(row, column)) == bool(k)] for k in range(2)]
    if column is not None:
        kinds = [listed(dict.fromkeys(cell_text(cell_at(row, column)) for row in group)) for group in groups]
        reading.note(f"Column {shown(header.texts[column])} tells depots ({kinds[1]}) from customers ({kinds[0]}).")
    # Each kind's columns are foreign to the other, unless both use them.
    whole = [Columns(kind, header, rows, reading, set()).index for kind in _KINDS]
    plain = [
        {k for name, k in index.items() if name in AMOUNTS[kind] or name not in ("id", "name")}
        for index, kind in zip(whole, _KINDS)
    ]
    foreign = [plain[1 - k] - set(whole[k].values()) | ({column} if column is not None else set()) for k in range(2)]
    return [
        _table(customers, header, group, kind, reading, others) for group, kind, others in zip(groups, _KINDS, foreign)
    ]


def type_column(header: Header, rows: list[Row]) -> int | None:
    """One that calls some rows depots, and not all."""
    for column, text in enumerate(header.texts):
        values, concepts = {cell_text(cell_at(row, column)) for row in rows} - {""}, meaning_of(text).concepts
        is_named = "type" in concepts or (
            len(values) == 2
            and all(meaning_of(v).concepts in ({"depot"}, {"customer"}) and not meaning_of(v).remarks for v in values)
        )
        if is_named and 0 < sum(map(_is_depot, values)) < len(values):
            return column
    return None


def _is_depot(cell: Any) -> bool:
    meaning = meaning_of(cell_text(cell))
    return "depot" in meaning.concepts and "customer" not in meaning.concepts or cell in ("D", "d")


def _table(sheet: Sheet, header: Header, rows: list[Row], kind: str, reading: Reading, foreign: set[int]) -> Table:
    with located(sheet.name):
        check_size(*((len(rows), 1) if kind == "customers" else (1, len(rows))))
    return Table(sheet, kind, reading, header, rows, foreign)


def read_sites(customers: Table, depots: Table, has_matrix: bool) -> Sites:
    """Raises every fault of both tables at once."""
    reading, tables = customers.reading, (customers, depots)
    axes: list[tuple[str, ...]] = [(), ()]
    for index, table in enumerate(tables):
        with reading.collecting(table.sheet.name):
            axes[index] = _axes(table, has_matrix)
    if all(axes) and ("x" in axes[0]) != ("x" in axes[1]):
        reading.faults.append(
            f"{depots.sheet.name}: it has {' and '.join(axes[1])}, but the customers have {' and '.join(axes[0])}"
        )
    is_real = any(pair and "x" not in pair for pair in axes)
    _set_distance_unit(customers, axes[0], has_matrix, is_real)
    settle_window_dates(tables)
    values = [_values(table, pair, is_real) for table, pair in zip(tables, axes)]
    reading.raise_faults()
    found = [
        [kind(**dict(zip(columns, row))) for row in zip(*columns.values())]
        for kind, columns in zip((Customer, Depot), values)
    ]
    sites, where = Sites(found[1], found[0], "haversine" if is_real else "euclidean"), customers.sheet.name
    placed = [site for site in sites.all if site.x is not None]
    if is_real:
        check_degrees(placed, where, reading)
    elif not has_matrix and "length" not in reading.units and look_like_degrees(placed):
        x, y = ("lon", "lat") if max(abs(site.y or 0) for site in placed) <= 90 else ("lat", "lon")
        option = (
            f"--column {shlex.quote(f'{x}=' + customers.heading('x'))} --column "
            f"{shlex.quote(f'{y}=' + customers.heading('y'))}"
        )
        reading.warn(
            f"{where}: x and y look like degrees, but are read as a flat plane; {option} reads them as degrees"
        )
    for table in tables:
        table.warn_of_encoding()
    return sites


def _axes(table: Table, has_matrix: bool) -> tuple[str, ...]:
    pairs = [pair for pair in (("x", "y"), ("lon", "lat"), ("point",)) if any(axis in table for axis in pair)]
    whole_pairs = [pair for pair in pairs if all(axis in table for axis in pair)]
    where = f"row {table.header.last_row}"
    if len(whole_pairs) > 1 and not has_matrix:
        options = " ".join(table.columns.option(axis, None) for axis in "xy")
        raise InputError(
            f"{where}: it has both x, y and latitude, longitude; use the degrees with {options}, or give --distances"
        )
    if whole_pairs or (has_matrix and not pairs):
        return whole_pairs[-1] if whole_pairs else ()
    headers = listed(table.header.texts, 12)
    if pairs:
        axis = next(axis for axis in pairs[-1] if axis not in table)
        raise InputError(f"{where}: there is no {axis} column among {headers}; name it with --column {axis}=HEADER")
    raise InputError(
        f"{where}: there are no coordinates among {headers}. The sites need latitude and longitude, x and y, or a "
        "distance matrix; addresses are not looked up. --column lat=HEADER --column lon=HEADER names the columns"
    )


def _set_distance_unit(table: Table, axes: tuple[str, ...], has_matrix: bool, is_real: bool) -> None:
    unit = UNITS["km"] if is_real else meaning_of(table.heading("x")).unit if "x" in axes and not has_matrix else None
    if unit:
        table.reading.units["length"] = unit, "the distance"


def _values(table: Table, axes: tuple[str, ...], is_real: bool) -> dict[str, list[Any]]:
    names = table.each("name", lambda cell, _: cell_text(cell) or None) if "name" in table else None
    values: dict[str, list[Any]] = {"id": table.ids(table.kind[0].upper()), **({"name": names} if names else {})}
    if axes == ("point",):
        points = table.each("point", partial(read_point, table.heading("point")))
        values["x"], values["y"] = map(list, zip(*(pair or (None, None) for pair in points)))
    elif axes:
        values["x"], values["y"] = map(table.coordinates, axes)
    values |= dict(_amounts(table))
    if table.kind == "customers" and "service_time" in table:
        values["service_time"] = [value or 0 for value in minutes(table, "service_time", is_real)]
    return values | {"window": windows(table, is_real)}


def _amounts(table: Table) -> Iterator[tuple[str, list[Any]]]:
    """The amount columns that are there. What is absent or blank is never passed over in silence."""
    reading, fields, name = table.reading, AMOUNTS[table.kind], table.sheet.name
    if table.kind == "customers" and not any(field in table for field in fields) and not table.columns.faults:
        headers = listed(table.header.texts, 12)
        reading.faults.append(
            f"{name}: row {table.header.last_row}: there is no delivery column among {headers}; name it with "
            "--column delivery=HEADER"
        )
    for field in fields:
        if field not in table:
            if field not in table.columns.absent and not reading.faults:
                reading.warn(
                    f"{name}: there is no {field} column, so it is taken as "
                    f"{'unlimited' if field == 'capacity' else '0'}"
                )
            continue
        blanks: list[str] = []
        yield field, table.quantities(field, partial(_special_amount, field, blanks))
        if blanks:
            count = "1 empty cell" if len(blanks) == 1 else f"{len(blanks):,} empty cells"
            reading.warn(
                f"{name}: {count} in column {shown(table.heading(field))} taken as 0 (first in "
                f"{blanks[0].partition(',')[0]})"
            )
    for row, *cells in zip(table.rows, *map(table.cells, fields)) if table.kind == "customers" else ():
        if cells == ["", ""] and (present := [field for field in fields if field in table]):
            reading.faults.append(
                f"{name}: row {row[0]}, column {shown(table.heading(present[0]))}: the value is missing"
            )


def _special_amount(field: str, blanks: list[str], cell: Any, where: str) -> Any:
    if field == "capacity" and is_blank(cell):
        raise InputError(f"{where}: the value is missing; write 'unlimited' for no limit")
    if field == "capacity":
        return None if is_unlimited(cell) else NotImplemented
    if is_blank(cell) and (cell or field != "fixed_cost"):
        blanks.append(where)
        return 0
    return NotImplemented
