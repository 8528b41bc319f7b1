"""The route list as CSV or a workbook: one row a stop, with the load after it."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ...model.checker import Report
from ...model.errors import printable
from ...model.instance import Instance, node_numbers
from ..files import StrPath, replacing, write_text


def stop_rows(instance: Instance, report: Report) -> Iterator[list[Any]]:
    """The header, then each route from its depot and back. On return the vehicle unloads."""
    axes = ["lon", "lat"] if instance.distance.metric == "haversine" else ["x", "y"]
    yield ["route", "depot", "stop", "kind", "id", *axes, "delivery", "pickup", "load_after"]
    depots, customers = node_numbers(instance)
    for number, route in enumerate(report.routes, 1):
        depot = instance.depots[depots[route.depot]]
        yield [number, depot.id, 0, "depot", depot.id, depot.x, depot.y, None, None, route.loads[0]]
        for stop, name in enumerate(route.customers, 1):
            site = instance.customers[customers[name] - len(depots)]
            yield [
                number,
                depot.id,
                stop,
                "customer",
                name,
                site.x,
                site.y,
                site.delivery,
                site.pickup,
                route.loads[stop],
            ]
        yield [number, depot.id, len(route.loads), "depot", depot.id, depot.x, depot.y, None, None, 0]


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""

    def guarded(cell: Any) -> Any:
        risky = isinstance(cell, str) and (cell.lstrip().startswith(("=", "+", "-", "@")) or cell[:1] in ("\t", "\r"))
        return f"'{cell}" if risky else cell

    buffer = io.StringIO()
    csv.writer(buffer).writerows([guarded(cell) for cell in row] for row in rows)
    return buffer.getvalue()


def write_route_csv(instance: Instance, report: Report, path: StrPath) -> None:
    text = csv_text(stop_rows(instance, report))
    # Without the byte-order mark, Excel takes other letters for its local code page.
    write_text(path, text if text.isascii() else "\ufeff" + text)


def write_route_workbook(instance: Instance, report: Report, path: StrPath) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    parts = (("opening", report.opening_cost), ("vehicles", report.vehicle_cost), ("travel", report.travel_cost))
    sheets: dict[str, Iterable[Sequence[Any]]] = {
        "stops": stop_rows(instance, report),
        "depots": [
            ("id", "routes", "delivery", "pickup", "capacity"),
            *(tuple(vars(d).values()) for d in report.depots),
        ],
        "summary": [
            ("feasible", report.feasible),
            ("cost", report.cost),
            *parts,
            *(("broken rule", v) for v in report.violations),
        ],
    }
    with replacing(path) as temporary:
        book = Workbook(write_only=True)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            sheet.freeze_panes = None if title == "summary" else "A2"
            for row in rows:
                cells = [WriteOnlyCell(sheet, printable(v) if isinstance(v, str) else v) for v in row]
                for cell, value in zip(cells, row):
                    if isinstance(value, str):
                        cell.data_type = "s"  # never a formula
                sheet.append(cells)
        book.save(temporary)
