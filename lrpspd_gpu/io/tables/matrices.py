"""Road distances: a square table with ids, from-to-distance rows, or a saved OSRM table reply."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...model.distance import Distance
from ...model.errors import InputError, shown
from ..files import decode, located, parse_json, read_bytes
from ..json_records import array, record
from .columns import Columns
from .sheets import ZIP_MARK, NumberStyle, Sheet, TableOptions, cell_text, csv_sheet, plain_header, read_sheets

_PAIR_COLUMNS = {
    "from": ("from fromid origin originid source sourceid start fromsite",),
    "to": ("to toid destination destinationid dest target targetid end tosite",),
    "distance": ("distance dist roaddistance length", "km kilometres kilometers miles metres meters", "cost value"),
}


class Sites(NamedTuple):
    depots: list[str]
    customers: list[str]

    def nodes(self) -> dict[str, int]:
        if shared := sorted(set(self.depots) & set(self.customers)):
            raise InputError(f"{shown(shared[0])} is both a depot and a customer, so the matrix cannot tell them apart")
        return {name: node for node, name in enumerate(self.depots + self.customers)}


def read_matrix(path: Path, sites: Sites, options: TableOptions) -> np.ndarray:
    with located(path):
        data = read_bytes(path)
        if data.startswith(ZIP_MARK):
            sheets = read_sheets(path, options, ("distances",))
            if not sheets:
                raise InputError("it has no sheet named distances")
            return matrix_from_sheet(next(iter(sheets.values())), sites, options)
        text, _ = decode(data, options.encoding)
        if text.lstrip().startswith("{"):
            return _from_osrm(parse_json(text), len(sites.depots) + len(sites.customers))
        return matrix_from_sheet(csv_sheet(str(path), text), sites, options)


def _from_osrm(reply: Any, size: int) -> np.ndarray:
    """OSRM answers in metres, in the order of the request: depots, then customers. The result is in kilometres."""
    if record(reply, "the reply", (), None).get("code", "Ok") != "Ok":
        raise InputError(f"OSRM answered {shown(reply['code'])}")
    if "distances" not in reply:
        raise InputError("the reply has no 'distances'; ask OSRM with annotations=distance")
    if len(array(reply["distances"], "distances")) != size:
        raise InputError(f"the reply has {len(reply['distances'])} rows, but there are {size} sites")
    return Distance(matrix=reply["distances"]).matrix / 1000


def matrix_from_sheet(sheet: Sheet, sites: Sites, options: TableOptions) -> np.ndarray:
    with located(sheet.name):
        nodes = sites.nodes()
        ids = _Ids(nodes)
        starts = " ".join(_PAIR_COLUMNS["from"]).split()
        is_pairs = any(
            plain_header(cell) in starts and len(cells) < 50 and not ids.count(cells)
            for _, cells in sheet.rows[:50]
            for cell in cells
        )
        customers = len(sites.customers)
        if sum(len(cells) for _, cells in sheet.rows) < customers * (customers - 1):
            raise InputError(f"it has too few cells to hold the distances between {len(nodes)} sites")
        matrix = np.full((len(nodes), len(nodes)), np.nan)
        (_fill_from_pairs if is_pairs else _fill_from_square)(matrix, sheet, ids, options)
        # No route goes from a site to itself, or from depot to depot.
        unused = np.eye(len(nodes), dtype=bool)
        unused[: len(sites.depots), : len(sites.depots)] = True
        matrix[unused & np.isnan(matrix)] = 0
        missing = np.isnan(matrix)
        if missing.any():
            origin, target = (shown(list(nodes)[node]) for node in divmod(int(missing.argmax()), len(nodes)))
            raise InputError(f"the distance from {origin} to {target} is missing ({missing.sum():,} missing in all)")
        return matrix


class _Ids:
    """Finds the node that a cell names. Letter case matters only where it tells two ids apart."""

    def __init__(self, nodes: dict[str, int]) -> None:
        folded = Counter(name.casefold() for name in nodes)
        self._nodes = {name.casefold(): node for name, node in nodes.items() if folded[name.casefold()] == 1} | nodes

    def find(self, cell: Any) -> int | None:
        text = cell_text(cell)
        return self._nodes.get(text, self._nodes.get(text.casefold()))

    def count(self, cells: Iterable[Any]) -> int:
        return len({self.find(cell) for cell in cells} - {None})

    def require(self, cell: Any, where: str) -> int:
        if (node := self.find(cell)) is None:
            raise InputError(f"{where}: {shown(cell)} is not the id of a depot or customer")
        return node


def _fill_from_pairs(matrix: np.ndarray, sheet: Sheet, ids: _Ids, options: TableOptions) -> None:
    """A list that never gives both directions of a pair is symmetric."""
    table = Columns(sheet, _PAIR_COLUMNS, options, numeric=("distance",))
    table.require(*_PAIR_COLUMNS)
    for place, cells in table:
        pair = tuple(ids.require(table.cell(cells, end), table.where(place, end)) for end in ("from", "to"))
        value = table.number(place, cells, "distance")
        if not np.isnan(matrix[pair]) and matrix[pair] != value:
            raise InputError(f"row {place}: this pair already has the distance {matrix[pair]:g}")
        matrix[pair] = value
    given = ~np.isnan(matrix)
    np.fill_diagonal(given, False)
    if not (given & given.T).any():
        matrix.T[given] = matrix[given]


def _fill_from_square(matrix: np.ndarray, sheet: Sheet, ids: _Ids, options: TableOptions) -> None:
    known = [ids.count(cells) for _, cells in sheet.rows[:50]]
    # With numbers for ids a row of distances can look like ids too, so the first good row is the header.
    top = next((row for row, count in enumerate(known) if count >= max(2, max(known) / 2)), None)
    if top is None:
        raise InputError("expected a square table with the sites' ids across and down, or columns from, to, distance")
    (header_row, header), body = sheet.rows[top], sheet.rows[top + 1 :]
    if len(header) == len(matrix) and ids.find(header[0]) is not None:
        header = ["", *header]  # no cell above the row ids

    def column_cells(column: int) -> list[Any]:
        return [cells[column] if column < len(cells) else "" for _, cells in body]

    others = [column for column, cell in enumerate(header) if ids.find(cell) is None]
    label = max(others, key=lambda column: ids.count(column_cells(column)), default=0)
    targets: dict[int, int] = {}
    for column, cell in enumerate(header):
        is_remark = ids.find(cell) is None and not any(str(value)[:1].isdigit() for value in column_cells(column))
        if column != label and not is_remark:
            where = f"row {header_row}, column {column + 1}"
            if targets.setdefault(ids.require(cell, where), column) != column:
                raise InputError(f"{where}: the id {shown(cell)} is repeated")
    style = NumberStyle(sheet, (cell for column in targets.values() for cell in column_cells(column)), options)
    origins: dict[int, int] = {}
    names = {column: shown(header[column]) for column in targets.values()}
    for (place, cells), name in zip(body, column_cells(label)):
        origin = ids.require(name, f"row {place}, column {label + 1}")
        if origins.setdefault(origin, place) != place:
            raise InputError(f"row {place}: the id {shown(name)} is repeated from row {origins[origin]}")
        if any(cell != "" for cell in cells[len(header) :]):
            raise InputError(f"row {place}: it has more cells than the header")
        for target, column in targets.items():
            cell = cells[column] if column < len(cells) else ""
            if target != origin or cell not in ("", "-"):
                matrix[origin, target] = style.read(cell, f"row {place}, column {names[column]}")
