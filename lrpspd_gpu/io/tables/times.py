"""Windows and durations from a table's columns, in minutes."""

import datetime
import re
from typing import Any

from ...model.errors import InputError, shown
from ...model.parts import Window
from .cells import DAY, clock_minutes, is_blank, is_unlimited, read_span
from .meaning import meaning_of
from .table import Table

_HOURS_OF_A_DAY = 24


def minutes(table: Table, field: str, is_real: bool) -> list[float | None]:
    """A column of clock times or durations. On `is_real` ground, a few minutes are more likely hours."""
    is_clock, bare = table.columns.fields[field].values == "time", list[int]()
    cells = table.cells(field)
    both_ends = table.cells("opens") + table.cells("closes") if is_clock else []
    cells_are_military = any(re.fullmatch(r"0\d{3}", str(cell)) for cell in both_ends)  # 0800, and so 1430 too
    dates = {cell.date() for cell in cells if isinstance(cell, datetime.datetime) and clock_minutes(cell) is None}

    def special(cell: Any, where: str) -> Any:
        if is_blank(cell) or is_unlimited(cell):
            return None
        if is_clock and len(dates) == 1 and isinstance(cell, datetime.datetime):
            cell = cell.time()
        if (found := clock_minutes(cell, loose=cells_are_military and len(str(cell)) == 4)) is not None:
            table.reading.has_clock_times |= is_clock
            return found
        bare.append(not re.search(r"[^\W\d]", str(cell)))
        return NotImplemented

    values = table.quantities(field, special)
    given = [value for value in values if value is not None]
    if not given or not bare or not all(bare) or meaning_of(table.heading(field)).unit:
        return values
    where = f"{table.sheet.name}: column {shown(table.heading(field))}"
    if len(bare) < len(given) and field != "service_time":
        table.reading.faults.append(f"{where}: it mixes clock times and plain numbers")
    elif 0 < max(given) <= 1 and not table.sheet.delimiter and any(value % 1 for value in given):
        table.reading.faults.append(f"{where}: these may be shares of a day; format the cells as times")
    elif 0 < max(given) <= _HOURS_OF_A_DAY and field != "service_time":
        text = f"{where}: values up to {max(given)} could be hours or minutes"
        if is_real:
            table.reading.faults.append(f"{text}; write them as 08:00, or put (h) or (min) in the header")
        else:
            table.reading.warn(f"{text}, and are read as minutes")
    return values


def windows(table: Table, is_real: bool) -> list[Window | None]:
    def span(cell: Any, where: str) -> tuple[Any, Any]:
        if is_blank(cell):
            return None, None
        if (found := read_span(cell)) is None:
            raise InputError(f"{where}: {shown(cell)} is not one time window, such as 08:00-10:00")
        table.reading.has_clock_times |= found[2]
        return found[:2]

    if "window" in table:
        pairs = [pair or (None, None) for pair in table.each("window", span)]
    else:
        pairs = list(zip(minutes(table, "opens", is_real), minutes(table, "closes", is_real)))
    found: list[Window | None] = []
    for (place, _), (opens, closes) in zip(table.rows, pairs):
        closes = DAY if closes == 0 and table.reading.has_clock_times else closes
        if opens and closes is not None and closes < opens:
            table.reading.faults.append(
                f"{table.sheet.name}: row {place}: the window closes before it opens; write 06:00 of the next "
                "day as 30:00"
            )
        found.append(None if not opens and closes is None else (opens or 0, closes))
    return found
