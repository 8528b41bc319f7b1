"""Distances or durations from a square table with ids, a triangle, or a list of pairs. NaN is a value not given."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np

from ...model.errors import InputError, shown
from .cells import clock_minutes, decimal_mark, is_blank, is_numeric, is_unlimited, read_number
from .columns import Columns
from .dates import without_dummy_dates
from .fields import PAIR_FIELDS
from .header import Header, find_header
from .meaning import meaning_of
from .reading import Reading, as_list, listed
from .rows import cell_at
from .sheets import Row, Sheet, cell_text
from .sites import Sites
from .vocabulary import Unit

_PAIRS_AT_A_TIME = 20_000
_PLAIN = {".": re.compile(r"[0-9.;]*"), ",": re.compile(r"[0-9,;]*"), None: re.compile(r"[0-9;]*")}
_NO_ROAD = ("null", "noroad", "noroute", "unreachable", "forbidden", "closed")


class _Ids:
    """Finds the node that a cell names. Letter case matters only where it tells two ids apart."""

    def __init__(self, sites: Sites) -> None:
        self.names = [site.id for site in sites.all]
        if shared := sorted({site.id for site in sites.depots} & {site.id for site in sites.customers}):
            raise InputError(f"{shown(shared[0])} is both a depot and a customer, so the matrix cannot tell them apart")
        folded = Counter(name.casefold() for name in self.names)
        self._nodes: dict[Any, int] = {
            name.casefold(): k for k, name in enumerate(self.names) if folded[name.casefold()] == 1
        }
        self._nodes |= {name: node for node, name in enumerate(self.names)}
        self.strangers: dict[str, None] = {}

    def find(self, cell: Any) -> int:
        """-1 for none."""
        if (node := self._nodes.get(cell)) is None:
            text = cell_text(cell)
            node = self._nodes.get(text, self._nodes.get(text.casefold(), -1))
        return node

    def count(self, cells: Iterable[Any]) -> int:
        return len(set(map(self.find, cells)) - {-1})


class MatrixSheet:
    """`kind` is "distances" or "durations". The result is in kilometres or minutes, where the sheet states a unit."""

    def __init__(self, sheet: Sheet, title: str, kind: str, sites: Sites, reading: Reading) -> None:
        self.sheet, self.kind, self.reading, self.ids = sheet, kind, reading, _Ids(sites)
        self.dimension = "length" if kind == "distances" else "time"
        self.unit: Unit | None = None
        self._find_unit([title])
        self.pairs = self._pair_header()

    def has_durations(self) -> bool:
        return self.pairs is not None and "duration" in self.pairs.fields

    def looks_right(self) -> bool:
        if self.pairs:
            return any(self.ids.count(cells) == 2 for _, cells in self.sheet.head)
        top = self._top()
        return top is not None and any(
            self.ids.count(cells[:2]) and sum(map(is_numeric, cells[:50])) for _, cells in self.sheet.head[top + 1 :]
        )

    def read(self) -> np.ndarray:
        size = len(self.ids.names)
        matrix = np.full((size, size), np.nan)
        form = self._fill_from_pairs(matrix, self.pairs) if self.pairs else self._fill_from_square(matrix)
        self.reading.raise_faults()
        given = ~np.isnan(matrix)
        np.fill_diagonal(given, False)
        if not (given & given.T).any():
            matrix.T[given] = matrix[given]
            form += " with one direction of each, taken as symmetric"
        if self.unit:
            matrix *= self.unit.factor.numerator
            matrix /= self.unit.factor.denominator
        self.reading.note(
            f"{self.kind.capitalize()}: {self.sheet.name}, {form}" + (f", in {self.unit.label}" if self.unit else "")
        )
        if self.ids.strangers:
            self.reading.note(f"  Sites of the matrix that are not used: {listed(self.ids.strangers)}")
        return matrix

    def _find_unit(self, texts: Iterable[Any]) -> None:
        for text in texts:
            unit = meaning_of(text).unit if isinstance(text, str) and self.ids.find(text) < 0 else None
            self.unit = unit if unit and unit.dimension == self.dimension else self.unit

    def _pair_header(self) -> Header | None:
        chosen = [text.casefold() for key in PAIR_FIELDS for text in as_list(self.reading.columns.get(key))]
        narrow = Sheet(
            self.sheet.name, lambda: (row for row in self.sheet.head if len(row[1]) < 50 and self.ids.count(row[1]) < 2)
        )
        header = find_header(narrow, PAIR_FIELDS, chosen)
        if header and (len(header.fields) > 2 or {"from", "to"} <= header.fields):
            return header
        # Three columns under any header, or under none.
        body = self.sheet.head[1:]
        is_list = all(len(cells) == 3 and self.ids.count(cells[:2]) and is_numeric(cells[2]) for _, cells in body)
        if (
            is_list
            and any(self.ids.count(c[:2]) == 2 for _, c in body)
            and self.ids.count(self.sheet.head[0][1][1:]) < 2
        ):
            place, first = self.sheet.head[0]
            self._find_unit(first[2:])
            place -= len(first) == 3 and is_numeric(first[2])
            return Header(["from", "to", self.kind[:-1]], place, place, {"from", "to"})
        return None

    def _top(self) -> int | None:
        """With numbers for ids a row of distances can look like ids too, so the first good row is the header."""
        known = [self.ids.count(cells) for _, cells in self.sheet.head]
        return next((row for row, count in enumerate(known) if count >= max(2, max(known) / 2)), None)

    def _body(self, after: int) -> Iterator[Row]:
        return (row for row in self.sheet.stream() if row[0] > after)

    def _mark(self, cells: Iterator[list[Any]]) -> str | None:
        """From the first cells that show it."""
        for part in cells if not self.reading.decimal else ():
            with suppress(TypeError):
                if _PLAIN[None].fullmatch(";".join(part)):
                    continue
            if found := decimal_mark(part):
                return found
            if self.sheet.delimiter == "," and not any("," in cell for cell in part):
                return "."
        return self.reading.decimal

    def _numbers(self, cells: list[Any], mark: str | None, where: Callable[[int], str]) -> np.ndarray:
        with suppress(TypeError, ValueError):
            if _PLAIN[mark].fullmatch(text := ";".join(cells)) and text.count(";") == len(cells) - 1:
                return np.array([cell or "nan" for cell in text.replace(",", ".").split(";")], float)
        values = np.full(len(cells), np.nan)
        for index, cell in enumerate(without_dummy_dates(cells) if self.kind == "durations" else cells):
            if type(cell) in (int, float) and cell >= 0:
                values[index] = cell
            elif not is_blank(cell) and len(self.reading.faults) < 1000:
                with self.reading.collecting(self.sheet.name):
                    values[index] = self._number(cell, mark, where(index))
        return values

    def _number(self, cell: Any, mark: str | None, where: str) -> float:
        own = float(self.unit.factor) if self.unit else 1
        if is_unlimited(cell) or re.sub(r"\W", "", str(cell).lower()) in _NO_ROAD:
            return np.inf
        if self.kind == "durations" and (found := clock_minutes(cell)) is not None:
            return found / own
        value, beside = read_number(cell, mark, where)
        unit = meaning_of(beside).unit
        if beside and isinstance(cell, str) and (not unit or unit.dimension != self.dimension):
            raise InputError(f"{where}: {shown(cell)} is not a finite number")
        return (
            value * unit.factor.numerator / unit.factor.denominator / own
            if unit and unit.dimension == self.dimension
            else value
        )

    def _fill_from_pairs(self, matrix: np.ndarray, header: Header) -> str:
        columns = Columns("distances", header, list(islice(self._body(header.last_row), 50)), self.reading, set())
        for name in {"from", "to", self.kind[:-1]} - set(columns.index):
            columns.faults.append(
                f"there is no {name} column among {listed(header.texts)}; name it with --column {name}=HEADER"
            )
        if columns.faults:
            raise InputError(f"row {header.last_row}: {columns.faults[0]}")
        origin, target, column = (columns.index[name] for name in ("from", "to", self.kind[:-1]))
        self._find_unit([header.texts[column]])

        def parts() -> Iterator[list[Row]]:
            body = self._body(header.last_row)
            return iter(lambda: list(islice(body, _PAIRS_AT_A_TIME)), [])

        mark = self._mark([cell_at(row, column) for row in rows] for rows in parts())
        for rows in parts():
            for place, cells in (
                rows if self.sheet.delimiter and max(len(cells) for _, cells in rows) > len(header.texts) else ()
            ):
                if any(cells[len(header.texts) :]):
                    raise InputError(f"row {place}: it has more cells than the header")
            ends = np.array([[self.ids.find(cell_at(row, end)) for row in rows] for end in (origin, target)])
            for side, index in np.argwhere(ends < 0).tolist():
                self.ids.strangers[cell_text(cell_at(rows[index], (origin, target)[side]))] = None
            known = np.flatnonzero((ends >= 0).all(axis=0))
            self._store_pairs(matrix, [rows[index] for index in known], tuple(ends[:, known]), column, mark, header)
        return "a list of pairs"

    def _store_pairs(
        self, matrix: np.ndarray, rows: list[Row], pairs: Any, column: int, mark: str | None, header: Header
    ) -> None:
        name = shown(header.texts[column])
        values = self._numbers(
            [cell_at(row, column) for row in rows], mark, lambda k: f"row {rows[k][0]}, column {name}"
        )
        for index in np.flatnonzero(np.isnan(values) & (pairs[0] != pairs[1]))[:100] if not self.reading.faults else ():
            self.reading.faults.append(
                f"{self.sheet.name}: row {rows[index][0]}, column {name}: the value is missing; write inf "
                "where there is no road"
            )
        places, firsts = np.unique(np.ravel_multi_index(pairs, matrix.shape), return_index=True)
        is_new = np.isnan(matrix.flat[places])
        matrix.flat[places[is_new]] = values[firsts[is_new]]
        for index in np.flatnonzero((matrix[pairs] != values) & ~np.isnan(values))[:1]:
            raise InputError(f"row {rows[index][0]}: this pair already has the value {matrix[pairs][index]:g}")

    def _fill_from_square(self, matrix: np.ndarray) -> str:
        if (top := self._top()) is None:
            raise InputError(
                "expected a square table with the sites' ids across and down, or columns from, to, distance"
            )
        (header_row, header), sample = self.sheet.head[top], self.sheet.head[top + 1 :]
        longest = max((len(cells) for _, cells in sample), default=0)
        if self.ids.find(header[0]) >= 0 and (len(header) == len(matrix) or longest > len(header)):
            header = ["", *header]  # no cell above the row ids
        nodes = np.array([self.ids.find(cell) for cell in header])
        others = np.flatnonzero(nodes < 0).tolist()
        label = max(
            others,
            key=lambda k: (
                self.ids.count(cell_at(row, k) for row in sample) > 0,
                not all(is_numeric(cell_at(row, k)) for row in sample),
                k == 0,
            ),
            default=0,
        )
        self._find_unit([*(cell for _, cells in self.sheet.head[:top] for cell in cells), header[label]])
        self.ids.strangers |= {
            cell_text(header[k]): None
            for k in others
            if k != label and any(is_numeric(cell_at(row, k)) for row in sample)
        }
        columns = np.flatnonzero(nodes >= 0).tolist()
        targets, pick = nodes[columns], itemgetter(*columns)
        for node, count in Counter(targets.tolist()).most_common(1):
            if count > 1:
                raise InputError(f"row {header_row}: the id {shown(self.ids.names[node])} is repeated")

        def where(place: int, index: int) -> str:
            return f"row {place}, column {shown(header[columns[index]])}"

        def values_of(cells: list[Any]) -> list[Any]:
            return list(pick(cells + [""] * (len(header) - len(cells))))

        mark, seen = self._mark(values_of(cells) for _, cells in self._body(header_row)), dict[int, int]()
        for row in self._body(header_row):
            (place, cells), origin = row, self.ids.find(name := cell_at(row, label))
            if origin < 0:
                self.ids.strangers[cell_text(name)] = None
                continue
            if seen.setdefault(origin, place) != place:
                raise InputError(f"row {place}: the id {shown(name)} is repeated from row {seen[origin]}")
            if self.sheet.delimiter and any(cells[len(header) :]):
                raise InputError(f"row {place}: it has more cells than the header")
            own = values_of(cells)
            for diagonal in np.flatnonzero(targets == origin):
                own[diagonal] = ""
            matrix[origin, targets] = self._numbers(own, mark, partial(where, place))
        self._unfill_zero_triangle(matrix, targets)
        return "a table"

    def _unfill_zero_triangle(self, matrix: np.ndarray, order: np.ndarray) -> None:
        rank = np.zeros(len(matrix), int)
        rank[order] = np.arange(len(order))
        for half in rank[:, None] > rank, rank[:, None] < rank:
            if (matrix[half] == 0).all() and (matrix.T[half] > 0).any():
                matrix[half] = np.nan
                self.reading.warn(
                    f"{self.sheet.name}: one triangle is all zeros, so the other is taken for both directions"
                )
