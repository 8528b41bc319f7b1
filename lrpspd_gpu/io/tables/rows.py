"""Tells a table's records from its totals and notes."""

import re
from contextlib import suppress
from typing import Any

from ...model.errors import InputError, shown
from .cells import decimal_mark, is_blank, is_numeric, read_number
from .meaning import meaning_of
from .sheets import Broken, Row, cell_text

_NOTE = re.compile(r"[*#(¹†]|//|\w+:(\s|$)")


class Sorter:
    """`numeric` lists the columns of coordinates and amounts, and `places` those of coordinates."""

    def __init__(self, rows: list[Row], label: int | None, numeric: list[int], places: list[int]) -> None:
        self.rows, self.label, self.numeric, self.places = rows, label, numeric, places
        self.amounts = [column for column in numeric if column not in places]
        self.records = [row for row in rows if self._has_numbers(row)]
        self._shapes = {_shape(cell_at(row, label)) for row in self.records}

    def reason_to_skip(self, row: Row, earlier: list[Row]) -> str | None:
        """ "a note", "totals", or None for a record. `earlier` has the records before it."""
        texts = [cell for cell in row[1] if isinstance(cell, str) and not is_blank(cell) and not is_numeric(cell)]
        if not self._has_numbers(row):
            return "a note" if self.records and self._is_note(row, texts) else None
        concepts = meaning_of(texts[0]).concepts if texts else frozenset()
        is_labelled, is_last = bool(concepts & {"total", "average"}), row is self.records[-1]
        if not (is_labelled or is_last or is_blank(cell_at(row, self.label))) or not earlier:
            return None
        is_nowhere = bool(self.places) and not any(is_numeric(cell_at(row, column)) for column in self.places)
        if is_labelled and (is_nowhere or self._sums(row, earlier, self.amounts)):
            return "totals"
        is_nameless = self.label is not None and is_blank(cell_at(row, self.label))
        if len(earlier) > 1 and (is_nowhere or is_nameless) and self._sums(row, earlier, self.amounts):
            return "totals"
        if len(earlier) > 2 and self.places and self._sums(row, earlier, self.numeric):
            return "totals"
        if is_labelled and is_last and concepts <= {"total", "average"} and not meaning_of(texts[0]).unknown:
            raise InputError(
                f"row {row[0]}: {shown(texts[0])} looks like a row of totals, but its amounts are not the "
                "sums; remove or rename it"
            )
        return None

    def _has_numbers(self, row: Row) -> bool:
        return any(is_numeric(cell := cell_at(row, column)) or isinstance(cell, Broken) for column in self.numeric)

    def _is_note(self, row: Row, texts: list[str]) -> bool:
        """A row that has only what looks like the id of a site is a site that lacks its values."""
        name = cell_at(row, self.label)
        if isinstance(name, Broken):
            return False
        if texts and (_NOTE.match(texts[0]) or meaning_of(texts[0]).concepts == {"total"}):
            return True
        others_are_blank = all(is_blank(cell_at(row, column)) for column in self.numeric)
        is_apart = not self.records[0][0] < row[0] <= self.records[-1][0] + 1
        if is_blank(name):
            return others_are_blank or is_apart
        is_long = len(str(name).split()) > 2
        return (is_apart and is_long) or (_shape(name) not in self._shapes and (others_are_blank or is_apart))

    def _sums(self, row: Row, earlier: list[Row], columns: list[int]) -> bool:
        """Whether each of these that it fills is the sum of all rows before it, or of those since the last gap."""
        filled = [column for column in columns if not is_blank(cell_at(row, column))]
        if filled and all(isinstance(cell_at(row, column), Broken) for column in filled):
            return "total" in meaning_of(cell_text(cell_at(row, self.label))).concepts
        start = next((k for k in range(len(earlier) - 1, 0, -1) if earlier[k][0] - earlier[k - 1][0] > 1), 0)
        return bool(filled) and any(
            all(_is_sum(row, part, column) for column in filled) for part in (earlier, earlier[start:])
        )


def cell_at(row: Row, column: int | None) -> Any:
    return row[1][column] if column is not None and column < len(row[1]) else ""


def _is_sum(row: Row, earlier: list[Row], column: int) -> bool:
    cells = [cell for one in (row, *earlier) if not is_blank(cell := cell_at(one, column))]
    for mark in decimal_mark(cells) or ".,":
        with suppress(InputError):
            total, *parts = (read_number(cell, mark, "", signed=True)[0] for cell in cells)
            if abs(total - sum(parts)) <= 1e-3 * abs(total):
                return True
    return False


def _shape(name: Any) -> str:
    """Such as "a9" for C17."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", cell_text(name)[:100]))
