"""Instances from tables of customers and depots."""

import re
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...model.distance import Distance
from ...model.errors import InputError, shown
from ...model.instance import Instance
from ...model.numbers import check_size
from ...model.parts import Customer, Depot
from ..files import StrPath, located
from .columns import Columns, Synonyms
from .matrices import Sites, matrix_from_sheet, read_matrix
from .sheets import Sheet, TableOptions, cell_text, plain_header, read_sheets

_SHEET_NAMES = {
    "customers": ("customers", "customer", "clients"),
    "depots": ("depots", "depot", "warehouses", "facilities"),
    "distances": ("distances", "distance", "distancematrix"),
}
_PLACE = {
    "x": ("x xcoord xcoordinate coordx xpos xposition easting",),
    "y": ("y ycoord ycoordinate coordy ypos yposition northing",),
    "lat": ("lat latitude",),
    "lon": ("lon lng long longitude",),
}
_CUSTOMER_COLUMNS: Synonyms = {
    "id": ("id", "customerid clientid custid siteid storeid stopid locationid customerno customernumber customercode",
           "code", "customer client store site stop", "name customername clientname", "no nr number node"),
    **_PLACE,
    "delivery": ("delivery deliveries deliver delivered deliverydemand deliveryquantity deliveryqty deliveryamount "
                 "deliveryvolume deliveryweight dropoff drop linehaul", "demand quantity qty"),
    "pickup": ("pickup pickups pickedup pickupdemand pickupquantity pickupqty pickupamount pickupvolume pickupweight "
               "return returns returned returnquantity returnqty collect collection collections backhaul",),
}  # fmt: skip
_DEPOT_COLUMNS: Synonyms = {
    "id": ("id", "depotid warehouseid facilityid siteid locationid depotno depotnumber depotcode",
           "code", "depot warehouse facility site hub", "name depotname warehousename", "no nr number node"),
    **_PLACE,
    "capacity": ("capacity cap depotcapacity maxcapacity maximumcapacity",),
    "fixed_cost": ("fixedcost fixedcosts openingcost openingcosts opencost setupcost depotcost", "cost costs rent"),
}  # fmt: skip
_NO_LIMIT = ("inf", "infinity", "unlimited", "none", "nolimit")
_UNMODELLED = re.compile(
    "timewindow|^tw(start|end|open|close)|^earliest|^latest|^readytime|^duetime|^maxroute|^maxvehicles"
)


class Tables(NamedTuple):
    name: str
    customers: Sheet
    depots: Sheet
    distances: Sheet | Path | np.ndarray | None


def find_tables(source: StrPath | None, given: dict[str, StrPath | None], options: TableOptions) -> Tables:
    """The tables that are `given` by file name, and the others from the folder or workbook `source`."""
    base = None if source is None else Path(source)
    every_name = [name for names in _SHEET_NAMES.values() for name in names]
    book = read_sheets(base, options, every_name) if base and not base.is_dir() else {}
    found: dict[str, Any] = {}
    for kind, names in _SHEET_NAMES.items():
        path = given[kind] or (_file_in(base, kind) if base and base.is_dir() else None)
        if path is None:
            found[kind] = next((book[name] for name in names if name in book), None)
        elif kind == "distances":
            found[kind] = Path(path)
        else:
            sheets = read_sheets(Path(path), options, names)
            found[kind] = next(iter(sheets.values()), None)
        if found[kind] is None and kind != "distances":
            missing = f"{kind}.csv" if path is None and base and base.is_dir() else f"sheet named {kind}"
            raise InputError(f"{path or base}: it has no {missing}")
    return Tables(Path(source or given["customers"] or "").resolve().stem, **found)


def _file_in(folder: Path, kind: str) -> Path | None:
    suffixes = (".csv", ".tsv", ".txt", ".xlsx", *([".json"] if kind == "distances" else []))
    with located(folder):
        files = [f for f in folder.iterdir() if f.stem.lower() in _SHEET_NAMES[kind] and f.suffix.lower() in suffixes]
        if len(files) > 1:
            raise InputError(f"both {files[0].name} and {files[1].name} hold {kind}; choose with --{kind}")
    return files[0] if files else None


def read_tables(tables: Tables, options: TableOptions) -> Instance:
    """The instance, with the default vehicle."""
    has_matrix, needs_ids = tables.distances is not None, isinstance(tables.distances, Sheet)
    customers, customer_axes = _sites(tables.customers, Customer, options, has_matrix, needs_ids)
    depots, depot_axes = _sites(tables.depots, Depot, options, has_matrix, needs_ids)
    if customer_axes and depot_axes and customer_axes != depot_axes:
        raise InputError(
            f"{tables.depots.name}: it has {' and '.join(depot_axes)}, "
            f"but the customers have {' and '.join(customer_axes)}"
        )
    sites = Sites([depot.id for depot in depots], [customer.id for customer in customers])
    matrix = tables.distances
    if isinstance(matrix, Sheet):
        matrix = matrix_from_sheet(matrix, sites, options)
    elif isinstance(matrix, Path):
        matrix = read_matrix(matrix, sites, options)
    metric = "haversine" if "lat" in customer_axes + depot_axes else "euclidean"
    return Instance(depots, customers, distance=Distance(metric, matrix), name=tables.name)


def _sites(
    sheet: Sheet, kind: type, options: TableOptions, has_matrix: bool, needs_ids: bool
) -> tuple[list[Any], tuple[str, ...]]:
    synonyms = _CUSTOMER_COLUMNS if kind is Customer else _DEPOT_COLUMNS
    with located(sheet.name):
        table = Columns(sheet, synonyms, options, numeric=tuple(synonyms)[1:])
        check_size(*((len(table.rows), 1) if kind is Customer else (1, len(table.rows))))
        axes = _axes(table, has_matrix)
        amounts = _amounts(table, tuple(synonyms)[-2:])
        if needs_ids:
            table.require("id")
        sites, rows_by_id = list[Any](), dict[str, int]()
        for place, cells in table:
            name = _name(table, place, cells) if "id" in table.index else f"{kind.__name__[0]}{len(sites) + 1}"
            if rows_by_id.setdefault(name, place) != place:
                raise InputError(
                    f"{table.where(place, 'id')}: the id {shown(name)} is repeated from row {rows_by_id[name]}"
                )
            point = [_coordinate(table, place, cells, axis) for axis in axes]
            sites.append(kind(name, *point, **{field: _amount(table, place, cells, field) for field in amounts}))
    foreign = [name for name in rows_by_id if not name.isascii()]
    if sheet.assumed_encoding and foreign:
        note = (
            f"it is not UTF-8, so ids such as {shown(foreign[0])} were read as Windows-1252; if wrong, use --encoding"
        )
        warnings.warn(f"{sheet.name}: {note}", stacklevel=2)
    return sites, axes


def _axes(table: Columns, has_matrix: bool) -> tuple[str, ...]:
    pairs = [pair for pair in (("x", "y"), ("lon", "lat")) if set(pair) & set(table.index)]
    whole_pairs = [pair for pair in pairs if set(pair) <= set(table.index)]
    if len(whole_pairs) == 2 and not has_matrix:
        raise InputError(
            f"row {table.header_row}: it has both x, y and latitude, longitude; rename one pair, or give --distances"
        )
    if has_matrix and not pairs:
        return ()
    axes = (whole_pairs or pairs or [("x", "y")])[-1]
    table.require(*axes)
    return axes


def _amounts(table: Columns, fields: tuple[str, ...]) -> list[str]:
    """The amount columns that are there. What is missing or unmodelled is never passed over in silence."""
    for header in table.headers:
        if _UNMODELLED.search(plain_header(header)):
            raise InputError(
                f"row {table.header_row}, column {shown(header)}: time windows and route or fleet limits are not "
                "modelled; remove the column to plan without it"
            )
    present = [field for field in fields if field in table.index]
    if not present:
        table.require(*fields)
    for field in set(fields) - set(present):
        taken = "unlimited" if field == "capacity" else "0"
        warnings.warn(f"{table.sheet.name}: there is no {field} column, so it is taken as {taken}", stacklevel=2)
    return present


def _name(table: Columns, place: int, cells: list[Any]) -> str:
    name = cell_text(table.cell(cells, "id"))
    if not name.strip():
        raise InputError(f"{table.where(place, 'id')}: the id is missing")
    if plain_header(name) in ("total", "totals", "sum", "grandtotal") and place == table.rows[-1][0]:
        raise InputError(f"{table.where(place, 'id')}: {shown(name)} looks like a row of totals; remove or rename it")
    return name


def _coordinate(table: Columns, place: int, cells: list[Any], axis: str) -> float:
    value = table.number(place, cells, axis, signed=True)
    if abs(value) > {"lat": 90, "lon": 360}.get(axis, abs(value)):
        raise InputError(f"{table.where(place, axis)}: {value} degrees is not on the globe")
    return value


def _amount(table: Columns, place: int, cells: list[Any], field: str) -> float | None:
    cell = table.cell(cells, field)
    if field == "capacity":
        if plain_header(cell) in _NO_LIMIT and not str(cell).startswith("-"):
            return None
        if cell == "":
            raise InputError(f"{table.where(place, field)}: the value is missing; write 'unlimited' for no limit")
    return table.number(place, cells, field)
