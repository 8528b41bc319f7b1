"""The route list as CSV: one row a stop, with the load after it."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from ...model.checker import Report
from ...model.instance import Instance
from ...model.stops import stop_rows
from ..files import StrPath, write_text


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
