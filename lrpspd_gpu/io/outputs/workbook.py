"""A plan as a workbook: its stops, depots, summary and customers, and any other plans that it was compared with."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from ...model.checker import Report
from ...model.comparison import Alternative, cost_parts, depot_of_each, savings
from ...model.errors import printable
from ...model.instance import Instance
from ...model.stops import stop_rows
from ...model.wording import Wording
from ..files import StrPath, replacing

_WIDEST_COLUMN = 60
_ROUNDED = ("distance", "distance_so_far", "waiting", "cost", "extra_cost", "fixed_cost")


def write_workbook(
    instance: Instance, report: Report, alternatives: Sequence[Alternative], today: Alternative | None, path: StrPath
) -> None:
    from openpyxl import Workbook

    sheets = {
        "stops": stop_rows(instance, report),
        "depots": _depots(instance, report),
        "summary": _summary(instance, report, today),
        "customers": _customers(instance, report, today),
        **({"alternatives": _alternatives(instance, alternatives)} if alternatives else {}),
    }
    with replacing(path) as temporary:
        book = Workbook(write_only=True)
        for title, rows in sheets.items():
            _fill(book.create_sheet(title), list(rows), has_header=title != "summary")
        book.save(temporary)


def _fill(sheet: Any, rows: list[Sequence[Any]], has_header: bool) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    for column, values in enumerate(zip_longest(*rows[:500], fillvalue=""), 1):
        widest = max(len(value) if isinstance(value, str) else 8 for value in values)
        sheet.column_dimensions[get_column_letter(column)].width = min(widest + 2, _WIDEST_COLUMN)
    sheet.freeze_panes, bold = "A2" if has_header else None, Font(bold=True)
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for place, row in enumerate(rows):
        cells = [WriteOnlyCell(sheet, printable(value) if isinstance(value, str) else value) for value in row]
        for column, (cell, value) in enumerate(zip(cells, row)):
            if isinstance(value, str):
                cell.data_type = "s"  # never a formula
            elif isinstance(value, float) and (not has_header or rows[0][column] in (*_ROUNDED, "use")):
                cell.number_format = "0%" if has_header and rows[0][column] == "use" else "#,##0.00"
            if (place if has_header else column) == 0:
                cell.font = bold
        sheet.append(cells)


def _depots(instance: Instance, report: Report) -> Iterator[Sequence[Any]]:
    yield "id", "routes", "delivery", "pickup", "capacity", "name", "use", "fixed_cost", "customers"
    sites = {depot.id: depot for depot in instance.depots}
    for depot in report.depots:
        use = max(depot.delivery, depot.pickup) / depot.capacity if depot.capacity else None
        served = sum(len(route.customers) for route in report.routes if route.depot == depot.id)
        yield *vars(depot).values(), sites[depot.id].name, use, sites[depot.id].fixed_cost, served


def _summary(instance: Instance, report: Report, today: Alternative | None) -> Iterator[Sequence[Any]]:
    words, units = Wording(instance), instance.units
    yield "feasible", report.feasible
    yield from (
        (kind, cost, units.currency or None) for kind, cost in {"cost": report.cost, **cost_parts(report)}.items()
    )
    yield from (("broken rule", text) for text in report.violations)
    yield "recommendation", words.recommendation(report, today)
    yield "routes", len(report.routes)
    yield "distance", sum(route.distance for route in report.routes), units.distance or None
    yield "delivery", sum(depot.delivery for depot in report.depots), units.load or None
    yield "pickup", sum(depot.pickup for depot in report.depots), units.load or None
    opened = {depot.id for depot in report.depots}
    yield from (("closed depot", words.depot(depot.id)) for depot in instance.depots if depot.id not in opened)
    for kind, saved in savings(today.report, report).items() if today else ():
        yield f"saving, {kind}", saved, units.currency or None
    yield from (("note", line.strip()) for line in instance.notes)


def _customers(instance: Instance, report: Report, today: Alternative | None) -> Iterator[Sequence[Any]]:
    yield "id", "name", "depot", "depot_name", "route", "stop", "delivery", "pickup", *["depot_today"] * bool(today)
    names, before = {depot.id: depot.name for depot in instance.depots}, depot_of_each(today.report) if today else {}
    visits = {
        name: (route.depot, names[route.depot], number, stop)
        for number, route in enumerate(report.routes, 1)
        for stop, name in enumerate(route.customers, 1)
    }
    for site in instance.customers:
        yield (
            site.id,
            site.name,
            *visits.get(site.id, [None] * 4),
            site.delivery,
            site.pickup,
            *[before.get(site.id)] * bool(today),
        )


def _alternatives(instance: Instance, alternatives: Sequence[Alternative]) -> Iterator[Sequence[Any]]:
    yield "rank", "depots", "cost", "extra_cost", "routes", "changes"
    for rank, other in enumerate(alternatives, 1):
        changes = Wording(instance).changes(other) if rank > 1 else None
        yield rank, ", ".join(other.depots), other.cost, other.extra_cost, len(other.report.routes), changes
