"""Turns the cells of time columns that have dates into times since one midnight."""

import datetime
from collections.abc import Sequence
from typing import Any, NamedTuple

from ...model.errors import shown
from .cells import DAY, clock_minutes, is_blank
from .moments import MOST_DAYS, ORDERS, Moment, read_dated_span, read_moment
from .sheets import Broken, cell_text
from .table import Table

_EXCEL_DAY_ZERO = datetime.date(1899, 12, 31)
_STRPTIME_DAY_ZERO = datetime.date(1900, 1, 1)
_WINDOW_FIELDS = "opens", "closes", "window"


class _Dated(NamedTuple):
    """A cell with one moment, or with both ends of a window."""

    table: Table
    field: str
    row: int
    cell: Any
    moments: tuple[Moment, ...]

    @property
    def where(self) -> str:
        place, heading = self.table.rows[self.row][0], self.table.heading(self.field)
        return f"{self.table.sheet.name}: row {place}, column {shown(heading)}"

    @property
    def text(self) -> str:
        return shown(cell_text(self.cell))

    def count_from(self, midnight: datetime.date, order: str = ORDERS[0], zone: float = 0) -> None:
        ends = tuple(_since(moment, midnight, order, zone) for moment in self.moments)
        self.table.correct(self.field, self.row, ends if len(ends) == 2 else ends[0])

    def refuse(self, cause: str) -> None:
        self.table.correct(self.field, self.row, Broken(f"{self.text} {cause}"))


def settle_window_dates(tables: Sequence[Table]) -> None:
    """The windows of all tables count from the midnight before the earliest of them."""
    cells = [cell for table in tables for cell in _cells(table, _WINDOW_FIELDS) if not is_blank(cell)]
    has_excel_times = any(isinstance(cell, datetime.time) for cell in cells)
    dated = []
    for table in tables:
        found = _dated_cells(table, _WINDOW_FIELDS)
        dated += [entry for entry in found if not entry.moments[0].has_dummy_date]
        if dummies := [entry for entry in found if entry.moments[0].has_dummy_date]:
            zero = _drop_dummy_dates(dummies, has_excel_times or _is_beside_bare_times(dummies[0], _WINDOW_FIELDS))
            if zero == _STRPTIME_DAY_ZERO and isinstance(dummies[0].cell, datetime.datetime):
                table.reading.warn(
                    f"{dummies[0].where}: {dummies[0].text} is read as a time of the first day, although Excel means "
                    "one past 24:00 by it; text such as 08:00 or 32:00 leaves no doubt"
                )
    if not dated:
        return
    order = _order_of(dated)
    if order is None:
        for entry in dated:
            entry.table.correct(entry.field, entry.row, "")
        return
    first = min(dated, key=lambda entry: (entry.moments[0].dates[order], entry.moments[0].minutes or 0))
    moments = [moment for entry in dated for moment in entry.moments]
    dates = {moment.dates[order] for moment in moments}
    zones = [moment.offset for moment in moments if moment.offset is not None]
    zone = max(zones, default=0)  # the most easterly, so that no time moves before the first midnight
    reading, midnight = first.table.reading, min(dates)
    cells_with_a_zone = sum(entry.moments[0].offset is not None for entry in dated)
    if zones and (len(set(zones)) > 1 or cells_with_a_zone < len(cells)):
        name = datetime.timezone(datetime.timedelta(minutes=zone))
        reading.warn(f"{first.where}: not all times state the same time zone; all are read as clock times in {name}")
    if len(dates) > 1:
        reading.warn(
            f"{first.where}: the windows lie on {len(dates):,} dates, and are planned as one period from the midnight "
            f"before {first.text}. Times without a date are on that first day"
        )
    are_mere_dates = len(dates) > 1 and not any(moment.minutes for moment in moments)
    for entry in dated:
        if are_mere_dates or any(moment.minutes is None for moment in entry.moments):
            entry.refuse("has no time of day; write it as 2026-03-02 08:00")
        elif (entry.moments[-1].dates[order] - midnight).days > MOST_DAYS:
            ignore = entry.table.columns.option("ignore", entry.table.index[entry.field])
            entry.refuse(
                f"is more than a year after {first.text}; leave a cell empty for no limit, "
                f"or the column out with {ignore}"
            )
        else:
            entry.count_from(midnight, order, zone)


def settle_duration_dates(table: Table, field: str) -> None:
    found = [entry for entry in _dated_cells(table, (field,)) if entry.moments[0].has_dummy_date]
    if not found:
        return
    _drop_dummy_dates(found, _is_beside_bare_times(found[0], (field,)))
    if field == "max_duration" and any(isinstance(entry.cell, datetime.datetime) for entry in found):
        first = found[0]
        hours = table.cells(field)[first.row] / datetime.timedelta(hours=1)
        table.reading.warn(f"{first.where}: {first.text} is read as {hours:g} hours; write a longer time as 30:00")


def without_dummy_dates(cells: list[Any]) -> list[Any]:
    """Turns the cells of a matrix that have a dummy date into durations."""
    moments = {index: read_moment(cell) for index, cell in enumerate(cells) if isinstance(cell, datetime.datetime)}
    dummies = {index: moment for index, moment in moments.items() if moment and moment.has_dummy_date}
    if not dummies:
        return cells
    zero = _day_zero(list(dummies.values()), any(isinstance(cell, datetime.time) for cell in cells))
    return [_since(dummies[index], zero) if index in dummies else cell for index, cell in enumerate(cells)]


def _dated_cells(table: Table, fields: Sequence[str]) -> list[_Dated]:
    found = []
    for field in fields:
        for row, cell in enumerate(table.cells(field) if field in table else ()):
            moments: tuple[Moment, ...] | None = None
            if field == "window":
                moments = read_dated_span(cell)
            elif moment := read_moment(cell):
                moments = (moment,)
            if moments:
                found.append(_Dated(table, field, row, cell, moments))
    return found


def _cells(table: Table, fields: Sequence[str]) -> list[Any]:
    return [cell for field in fields if field in table for cell in table.cells(field)]


def _is_beside_bare_times(dummy: _Dated, fields: Sequence[str]) -> bool:
    """Says whether its table also has times without a date, in the same form: as text, or as objects."""
    form = str if isinstance(dummy.cell, str) else datetime.time
    return any(isinstance(cell, form) and clock_minutes(cell) is not None for cell in _cells(dummy.table, fields))


def _drop_dummy_dates(dummies: list[_Dated], is_excel: bool) -> datetime.date:
    """Turns the cells into times, and returns the day that they count from.

    1900-01-01 08:00 is 08:00 to strptime, and 32:00 to Excel, which gives times below 24:00 no date at all.
    """
    first = dummies[0]
    zero = _day_zero([moment for entry in dummies for moment in entry.moments], is_excel)
    if is_excel and min(first.moments[0].dates.values()) > zero:
        first.table.reading.warn(
            f"{first.where}: beside times without a date, {first.text} is read as past 24:00, as in Excel"
        )
    for entry in dummies:
        entry.count_from(zero)
    return zero


def _day_zero(dummies: list[Moment], is_excel: bool) -> datetime.date:
    earliest = min(date for moment in dummies for date in moment.dates.values())
    return min(earliest, _EXCEL_DAY_ZERO if is_excel else _STRPTIME_DAY_ZERO)


def _order_of(dated: list[_Dated]) -> str | None:
    """Says whether the day or the month comes first. Either will do where both put the dates equally far apart."""
    moments = [moment for entry in dated for moment in entry.moments]
    orders = [order for order in ORDERS if all(order in moment.dates for moment in moments)]
    spacings = {tuple(moment.dates[order] - moments[0].dates[order] for moment in moments) for order in orders}
    if len(spacings) == 1:
        return orders[0]
    doubtful = next(entry for entry in dated if any(_depends_on_order(moment) for moment in entry.moments))
    doubtful.table.reading.faults.append(
        f"{doubtful.where}: the dates, such as {doubtful.text}, could have the day or the month first; write them "
        "as 2026-03-02 08:00"
    )
    return None


def _depends_on_order(moment: Moment) -> bool:
    return len({moment.dates.get(order) for order in ORDERS}) > 1


def _since(moment: Moment, midnight: datetime.date, order: str = ORDERS[0], zone: float = 0) -> datetime.timedelta:
    date = moment.dates.get(order) or min(moment.dates.values())
    shift = 0 if moment.offset is None or moment.has_dummy_date else zone - moment.offset
    return datetime.timedelta(minutes=DAY * (date - midnight).days + (moment.minutes or 0) + shift)
