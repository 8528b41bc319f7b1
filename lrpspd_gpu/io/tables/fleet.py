"""The fleet, from a table of vehicles or from columns of the depots' table."""

import math
import re
from typing import Any

from ...model.errors import InputError, shown
from .cells import is_blank, is_unlimited
from .reading import Reading, listed
from .sheets import Sheet, cell_text
from .table import Table, body_of, header_of
from .times import minutes

_AT_DEPOTS = {
    "vehicles": "count",
    "vehicle_capacity": "capacity",
    "vehicle_cost": "fixed_cost",
    "max_distance": "max_distance",
    "max_duration": "max_duration",
    "max_stops": "max_stops",
}
_EVERYWHERE = ("all", "any", "alle", "tous", "todos", "hepsi", "*")


def read_fleet(
    sheet: Sheet, depots: list[str], reading: Reading, is_real: bool
) -> tuple[list[dict[str, Any]], float | None]:
    """What the table says of each type, and the speed if it has one."""
    header = header_of(sheet, ("vehicles",), reading)
    table = Table(sheet, "vehicles", reading, header, body_of(sheet, header), set())
    if not table.rows:
        reading.faults.append(f"{sheet.name}: it lists no vehicles")

    def capacity(cell: Any, _: str) -> Any:
        return math.inf if is_unlimited(cell) else None if cell == "" else NotImplemented

    def cost(cell: Any, _: str) -> Any:
        return 0 if cell and is_blank(cell) else None if cell == "" else NotImplemented

    columns = {
        "id": table.ids("V"),
        "capacity": table.quantities("capacity", capacity),
        "fixed_cost": table.quantities("fixed_cost", cost),
        "cost_per_distance": table.quantities("cost_per_distance", cost),
        "depots": table.each("depots", lambda cell, where: _homes(cell_text(cell), depots, where)),
        **{field: _limit(table, field, is_real) for field in ("count", "max_distance", "max_duration", "max_stops")},
    }
    table.warn_of_encoding()
    speeds = set(table.quantities("speed"))
    if len(speeds) > 1:
        reading.faults.append(
            f"{sheet.name}: column {shown(table.heading('speed'))}: a speed for each type is not modelled"
        )
    if "count" not in table and not reading.faults:
        reading.warn(f"{sheet.name}: there is no count column, so there are as many of each type as needed")
    return [_given(columns, row) for row in zip(*columns.values())], speeds.pop() if speeds else None


def fleet_at_depots(table: Table, depots: list[str], is_real: bool) -> list[dict[str, Any]]:
    """A type for each depot, unless all are alike and uncounted. Empty if the table says nothing of vehicles."""
    columns = {name: _limit(table, field, is_real) for field, name in _AT_DEPOTS.items() if field in table}
    rows = [_given(columns, row) for row in zip(*columns.values())]
    if not rows or ("count" not in columns and all(row == rows[0] for row in rows)):
        return rows[:1]
    return [{"id": depot, "depots": [depot], **row} for depot, row in zip(depots, rows)]


def depot_fleet_columns(table: Table) -> list[str]:
    return [table.heading(field) for field in _AT_DEPOTS if field in table]


def _given(names: Any, values: Any) -> dict[str, Any]:
    return {name: value for name, value in zip(names, values) if value is not None}


def _limit(table: Table, field: str, is_real: bool) -> list[Any]:
    if field in ("count", "vehicles") and field in table:
        for row, cell in zip(table.rows, table.cells(field)):
            if cell and is_blank(cell):
                where = f"{table.sheet.name}: row {row[0]}, column {shown(table.heading(field))}"
                table.reading.faults.append(f"{where}: a dash could mean none or no limit; write 0 or 'unlimited'")
    return minutes(table, field, is_real) if field == "max_duration" else table.limits(field)


def _homes(text: str, depots: list[str], where: str) -> list[str] | None:
    known = {name.casefold(): name for name in depots} | {name: name for name in depots}
    if text not in known and (is_blank(text) or text.casefold() in _EVERYWHERE):
        return None
    for separators in "$^", r"[;|]", r"[,;|]", r"[,;|/+&]", r"[,;|/+&\s]":
        parts = [part.strip() for part in re.split(separators, text) if part.strip()]
        if all(part in known or part.casefold() in known for part in parts):
            return [known.get(part) or known[part.casefold()] for part in parts]
    raise InputError(f"{where}: {shown(text)} does not name depots; they are {listed(depots)}")
