"""Windows and durations from a table's columns, in minutes."""

import re
from typing import Any

from ...model.errors import InputError, shown
from ...model.numbers import plain
from ...model.parts import Window
from .cells import DAY, clock_minutes, is_blank, is_unlimited, plain_span, read_span
from .dates import settle_duration_dates
from .meaning import meaning_of
from .sheets import cell_text
from .table import Table
from .vocabulary import UNITS, Unit

_HOURS_OF_A_DAY = 24
_EXCEL_DATES = 36_526, 73_051  # the years 2000 to 2100, in days
_UNIX_DATES = 1e9, 1e13  # from 2001 on, in seconds or milliseconds since 1970


def minutes(table: Table, field: str, is_real: bool) -> list[float | None]:
    """A column of clock times or durations. On `is_real` ground, a few minutes are more likely hours."""
    is_clock, bare = table.columns.fields[field].values == "time", list[int]()
    if not is_clock:
        settle_duration_dates(table, field)
    is_military = is_clock and _are_military(table.cells("opens") + table.cells("closes"))

    def special(cell: Any, where: str) -> Any:
        if is_blank(cell) or is_unlimited(cell):
            return None
        if (found := clock_minutes(cell, loose=is_military and len(str(cell)) in (3, 4))) is not None:
            table.reading.has_clock_times |= is_clock
            return found
        bare.append(not re.search(r"[^\W\d]", str(cell)))
        return NotImplemented

    values = table.quantities(field, special)
    given = [value for value in values if value is not None]
    if not given or not bare or not all(bare) or meaning_of(table.heading(field)).unit:
        return values
    where = _column(table, field)
    if len(bare) < len(given) and field != "service_time":
        table.reading.faults.append(f"{where}: it mixes clock times and plain numbers")
    elif 0 < max(given) <= 1 and not table.sheet.delimiter and any(value % 1 for value in given):
        table.reading.faults.append(f"{where}: these may be shares of a day; format the cells as times")
    elif is_clock and (_all_within(given, *_EXCEL_DATES) or _all_within(given, *_UNIX_DATES)):
        text = f"{where}: values such as {given[0]} could be dates that are written as numbers"
        # Seconds since midnight or since 1970 are right as they are, if the durations are in seconds too.
        has_shares_of_days = _all_within(given, *_EXCEL_DATES) and any(value % 1 for value in given)
        if is_real and has_shares_of_days:
            table.reading.faults.append(f"{text}; write them as 2026-03-02 08:00, or put their unit in the header")
        else:
            table.reading.warn(f"{text}, and are read as minutes")
    elif 0 < max(given) <= _HOURS_OF_A_DAY and field != "service_time":
        text = f"{where}: values up to {max(given)} could be hours or minutes"
        if is_real:
            table.reading.faults.append(f"{text}; write them as 08:00, or put (h) or (min) in the header")
        else:
            table.reading.warn(f"{text}, and are read as minutes")
    return values


def windows(table: Table, is_real: bool) -> list[Window | None]:
    if "window" in table:
        pairs = _spans(table)
    else:
        pairs = list(zip(minutes(table, "opens", is_real), minutes(table, "closes", is_real)))
    _question_lost_colons(table, [end for pair in pairs for end in pair if end], is_real)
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


def _all_within(values: list[float], low: float, high: float) -> bool:
    return low <= min(values) and max(values) < high


def _are_military(cells: list[Any]) -> bool:
    """Where 0800 is a clock time, 1430 is one too."""
    return any(re.fullmatch(r"0\d{3}", str(cell)) for cell in cells)


def _stated_unit(table: Table, field: str) -> Unit | None:
    """The "hours" of "opening hours" are none."""
    unit = meaning_of(table.heading(field)).unit
    return unit if unit and unit.dimension == "time" and unit != UNITS["h"] else None


def _spans(table: Table) -> list[tuple[Any, Any]]:
    """Plain numbers mean the same in the whole column: hours if all of them fit a day, and otherwise minutes."""
    unit, numbers = _stated_unit(table, "window"), [end for cell in table.cells("window") for end in plain_span(cell)]
    latest = max(map(int, numbers), default=0)
    is_plain = bool(numbers) and not _are_military(numbers) and (unit is not None or latest > _HOURS_OF_A_DAY)

    def span(cell: Any, where: str) -> tuple[Any, Any]:
        if is_plain and (ends := plain_span(cell)):
            opens, closes = (plain(int(end) * (unit.factor if unit else 1)) for end in ends)
            return opens, closes
        if (found := (None, None) if is_blank(cell) else read_span(cell)) is None:
            raise InputError(f"{where}: {shown(cell)} is not one time window, such as 08:00-10:00")
        if is_plain and not unit and found != (None, None):
            raise InputError(f"{where}: the column mixes clock times, such as {shown(cell)}, and plain numbers")
        table.reading.has_clock_times |= found != (None, None)
        return found

    if is_plain and not unit and latest <= 2 * _HOURS_OF_A_DAY:
        table.reading.warn(f"{_column(table, 'window')}: values up to {latest} could be hours, and are read as minutes")
    return [pair or (None, None) for pair in table.each("window", span)]


def _question_lost_colons(table: Table, ends: list[float], is_real: bool) -> None:
    """A spreadsheet turns 0800 into 800, which is also a number of minutes."""
    fields = [field for field in ("window", "closes", "opens") if field in table]
    texts = [text for field in fields for cell in table.cells(field) for text in plain_span(cell) or [cell_text(cell)]]
    numbers = {int(text) for text in texts if text.isdecimal() and len(text) < 16} - {0}
    if not numbers or numbers != set(ends) or any(_stated_unit(table, field) for field in fields):
        return
    if all(100 <= number <= 2400 and number % 100 in (0, 15, 30, 45, 59) for number in numbers):
        text = f"{_column(table, fields[0])}: {max(numbers)} could be a clock time or minutes"
        if is_real and max(numbers) > DAY:
            table.reading.faults.append(f"{text}; write times as 08:00, or put (min) in the header")
        else:
            table.reading.warn(f"{text}, and is read as minutes; write clock times as 08:00")


def _column(table: Table, field: str) -> str:
    return f"{table.sheet.name}: column {shown(table.heading(field))}"
