"""Decides which column holds which field: by the header's whole meaning, and by whether the values fit."""

import re
import shlex
from collections.abc import Iterator
from itertools import islice
from typing import Any

from ...model.errors import InputError, shown
from .cells import clock_minutes, is_blank, is_numeric, is_unlimited, plain_span, read_span
from .fields import FIELDS, Field
from .header import Header
from .meaning import meaning_of, plain_words
from .moments import MOST_DAYS, has_time_of_day, read_dated_span, read_moment
from .reading import Reading, as_list, listed, same_text
from .sheets import Broken, Row, cell_text

AMOUNTS = {
    "customers": ("delivery", "pickup"),
    "depots": ("capacity", "fixed_cost"),
    "vehicles": ("capacity", "fixed_cost", "cost_per_distance"),
    "distances": (),
}
_SAMPLE = 200
_A_CLOCK = re.compile(r"\d\s*(:\d\d|[hu]\d\d|[ap]m\b|uhr)", re.IGNORECASE)
_HARMLESS = {"other", "date", "description", "name", "id", "number", "type", "old", "day", "week", "month", "year"}
_NOT_AMOUNTS = _HARMLESS - {"old"} | {"coordinate", "lat", "lon", "x", "y", "route", "time", "per_load", "per_time"}
_OF_THE_VISIT = {"date", "day", "deliver", "pickup", "service"}  # concepts of a header such as "Delivery date"
_OF_THE_RECORD = {"created", "updated", "since"}  # words for dates that say nothing of a visit


class Columns:
    """`index` has the column of each field that the table has. Columns that are `foreign` are another table's."""

    def __init__(self, kind: str, header: Header, rows: list[Row], reading: Reading, foreign: set[int]) -> None:
        self.kind, self.fields, self.headers, self.reading = kind, FIELDS[kind], header.texts, reading
        self.meanings = [meaning_of(text) for text in self.headers]
        self.rows, self.index, self.absent = rows, dict[str, int](), set[str]()
        self.free = [column for column, text in enumerate(self.headers) if text or self._values(column)]
        self.settled = set(foreign)  # columns that raise no question, although no field has them
        self.faults: list[str] = []
        self._follow_the_user()
        for name, field in self.fields.items():
            if name not in self.index and name not in self.absent:
                self._match(name, field)
        if kind != "distances":
            self._pair_up_times()
            self._find_an_id()
            self.faults += [*self._overlooked_amounts(), *self._overlooked_rules()]

    def option(self, name: str, column: int | None) -> str:
        """That gives a field this column, or none."""
        is_shared = sum(name in fields for fields in FIELDS.values()) > 1
        header = "" if column is None else self.headers[column][:60]
        return f"--column {shlex.quote(f'{self.kind}.' * is_shared + f'{name}={header}')}"

    def unused_dates(self) -> Iterator[int]:
        """Yields the unused columns of dates that may say when a site is to be served."""
        if self.kind == "distances" or self.faults:
            return
        for column in self.free:
            concepts = self.meanings[column].concepts
            if column in self.settled or concepts & {"old", "other"} or self._is_of_the_record(column):
                continue
            if not self._mostly(column, lambda cell: read_moment(cell) or read_dated_span(cell)):
                continue
            has_times = any(map(has_time_of_day, self._values(column)))
            is_an_end = any(self._means_without_date(name, column) for name in ("opens", "closes"))
            is_the_day = not self.meanings[column].unknown and concepts <= _OF_THE_VISIT
            if has_times or is_an_end or "window" in concepts or (is_the_day and len(set(self._values(column))) > 1):
                yield column

    def _is_of_the_record(self, column: int) -> bool:
        return bool(_OF_THE_RECORD.intersection(plain_words(self.headers[column])))

    def _means_without_date(self, name: str, column: int) -> bool:
        meaning = self.meanings[column]
        undated = meaning._replace(concepts=meaning.concepts - {"date"})
        if name not in self.fields or self._is_of_the_record(column):
            return False
        is_open = name == "opens" and undated.concepts == {"open"} and not meaning.unknown
        return is_open or self.fields[name].tier(undated) is not None

    def _values(self, column: int, most: int = _SAMPLE) -> list[Any]:
        cells = (row[column] for _, row in self.rows if column < len(row))
        return list(islice((cell for cell in cells if not is_blank(cell)), most))

    def _mostly(self, column: int, test: Any) -> bool:
        values = [cell for cell in self._values(column) if not isinstance(cell, Broken)]
        return 2 * sum(1 for cell in values if test(cell)) >= len(values) > 0

    def _take(self, name: str, column: int) -> None:
        self.index[name] = column
        self.free = [other for other in self.free if other != column]

    def _follow_the_user(self) -> None:
        for key, wanted in sorted(self.reading.columns.items(), key=lambda pair: "." in pair[0]):
            table, _, name = key.rpartition(".")
            for text in (
                as_list(wanted) or [""] if table in ("", self.kind) and name in (*self.fields, "ignore") else ()
            ):
                found = [column for column, header in enumerate(self.headers) if text and same_text(header, text)]
                if len(found) > 1 and name != "ignore":
                    self.faults.append(f"{len(found)} columns are headed {shown(text)}; rename one")
                if found and name == "ignore":
                    self.settled.update(found)
                elif found:
                    self._take(name, found[0])
                elif text.lower() in ("", "none"):
                    self.absent.add(name)
                if found or text.lower() in ("", "none"):
                    self.reading.found_columns.add((key, text))

    def _match(self, name: str, field: Field) -> None:
        tiers = {column: field.tier(self.meanings[column]) for column in self.free if column not in self.settled}
        fitting = [
            (tier, column) for column, tier in tiers.items() if tier is not None and self._fits(name, field, column)
        ]
        rivals = [column for tier, column in fitting if tier == min(fitting)[0]]
        if name == "id" and len(fitting) > 1:  # such as a customer's number beside the number of its branch
            unique = [(tier, column) for tier, column in fitting if self._is_unique(column)]
            rivals = [column for tier, column in unique if tier == min(unique)[0]] or rivals
            rivals = [
                column
                for column in rivals
                if self.meanings[column].concepts == {"id"} and "id" in self.headers[column].lower()
            ] or rivals
        if name == "delivery" and len(rivals) == 2 and "pickup" in self.index:
            rivals = [column for column, other in (rivals, rivals[::-1]) if self._is_total(other, column)][:1] or rivals
        if len(rivals) > 1 and name != "name":
            a, b = rivals[:2]
            self.faults.append(
                f"the columns {shown(self.headers[a])} and {shown(self.headers[b])} both mean {name}; "
                f"choose with {self.option(name, a)} or {self.option(name, b)}"
            )
            self.settled.update(rivals)
        if rivals:
            self._take(name, rivals[0])

    def _fits(self, name: str, field: Field, column: int) -> bool:
        """Where the header leaves a doubt. Otherwise a value that does not fit is a fault of its cell."""
        concepts, values = self.meanings[column].concepts, self._values(column)
        if name == "name":
            return not self._mostly(column, is_numeric)
        if field.values == "point":
            return not {"lat", "x"} & set(self.index) and self._mostly(column, lambda cell: not is_numeric(cell))
        if field.is_rule and not self._values(column, len(self.rows)):
            return False
        if field.values in ("time", "window") and not concepts & {"time", "window", "time_unit"}:
            if any(map(has_time_of_day, values)) or self._mostly(column, _mentions_a_clock):
                return True
            return self._mostly(column, _is_time) or (field.values == "time" and self._mostly(column, is_numeric))
        if field.values == "duration" and "max" not in concepts:
            return self._mostly(
                column, lambda cell: is_numeric(cell) or clock_minutes(cell) is not None or _is_dummy(cell)
            )
        if concepts in ({"drop"}, {"number"}, {"number", "vehicle"}) and field.values != "text" and len(values) > 1:
            places = list(map(cell_text, values))
            if sorted(places) == sorted(str(place + 1) for place in range(len(places))):
                return False  # a running number
        if concepts == {"cap"} and all(re.fullmatch(r"\d{4}[1-9]|\d{3}[1-9]0", cell_text(cell)) for cell in values):
            return False  # postcodes
        if field.values == "count" or (field.values == "load" and not concepts & {"deliver", "pickup", "capacity"}):
            return self._mostly(column, lambda cell: is_numeric(cell) or is_unlimited(cell)) or "demand" in concepts
        return True

    def _is_unique(self, column: int) -> bool:
        values = [cell_text(cell) for cell in self._values(column, len(self.rows))]
        return len(set(values)) == len(values) >= len(self.rows) - max(1, len(self.rows) // 10) and bool(values)

    def _is_total(self, total: int, part: int) -> bool:
        """Whether a column of demands is just the other one, or that and the pickups."""
        try:
            amounts = [
                [float(str(row[k]).replace(",", ".")) for k in (total, part, self.index["pickup"])]
                for _, row in self.rows
            ]
        except (ValueError, IndexError):
            return False
        return any(all(abs(a - b - share * c) <= 1e-9 * a for a, b, c in amounts) for share in (0, 1))

    def _take_both_ends(self) -> None:
        """Some columns are an end of the window only beside the other end: a "due date", or numbers under "open"."""
        opens, closes = (self._ends(name) for name in ("opens", "closes"))
        if len(opens) != 1 or len(closes) != 1:
            return
        ends = {"opens": opens[0], "closes": closes[0]}
        if opens[0] not in self.index.values() and self._spans_years(opens[0]):  # such as the terms of contracts
            return
        timed = [end for end in ends.values() if self._has_times(end)]
        has_plain_end = "opens" in self.index or "closes" in self.index
        are_numbers = has_plain_end and all(self._mostly(end, is_numeric) for end in ends.values())
        for name, column in ends.items():
            if name in self.index:
                continue
            is_date = "date" in self.meanings[column].concepts
            if are_numbers and is_date:
                fits = name == "closes"  # Solomon's files have READY TIME and DUE DATE.
            elif are_numbers:
                is_yes_or_no = set(map(cell_text, self._values(column))) <= {"0", "1"}
                fits = not is_yes_or_no
            elif is_date:
                fits = len(timed) == 2
            else:
                fits = bool(timed) and self._mostly(column, read_moment)
            if fits:
                self._take(name, column)

    def _has_times(self, column: int) -> bool:
        return any(has_time_of_day(cell) or _is_time(cell) for cell in self._values(column))

    def _spans_years(self, column: int) -> bool:
        """Says whether its dates lie too far apart for one plan."""
        moments = filter(None, map(read_moment, self._values(column)))
        dates = [min(moment.dates.values()) for moment in moments if not moment.has_dummy_date]
        return bool(dates) and (max(dates) - min(dates)).days > MOST_DAYS

    def _ends(self, name: str) -> list[int]:
        if name in self.index:
            return [self.index[name]]
        free = [column for column in self.free if column not in self.settled and name not in self.absent]
        return [column for column in free if self._means_without_date(name, column)]

    def _pair_up_times(self) -> None:
        """ "Open" beside "Close" is a start, and alone it is a span."""
        span = self.index.get("window")
        is_start = span is not None and "open" in self.meanings[span].concepts and not self._mostly(span, _is_span)
        if is_start and "opens" not in self.index:
            self.index["opens"] = self.index.pop("window")
        if "window" not in self.index:
            self._take_both_ends()
        if "window" in self.index and {"opens", "closes"} & set(self.index):
            column = self.index["window"]
            self.faults.append(
                f"two kinds of column give the windows; leave one out, as with {self.option('ignore', column)}"
            )

    def _find_an_id(self) -> None:
        if "id" in self.index or "id" in self.absent:
            return
        for column in self.free:
            meaning, is_text = self.meanings[column], not self._mostly(column, is_numeric)
            is_named = meaning.concepts & {"id", "number", "name"} and not meaning.concepts & {"other", "date"}
            could_be = is_named or (is_text and not meaning.concepts & (_HARMLESS | {"rule"}))
            if (
                could_be
                and column not in self.settled
                and self._is_unique(column)
                and not self._mostly(column, lambda cell: _is_time(cell) or has_time_of_day(cell))
            ):
                self._take("id", column)
                return

    def _overlooked_amounts(self) -> Iterator[str]:
        """A default is never taken while a column that is not used could be the field."""
        for name in AMOUNTS[self.kind]:
            if name in self.absent or (name in self.index and not self._is_weak(name)):
                continue
            field, candidates = self.fields[name], list[int]()
            for column in (column for column in self.free if column not in self.settled):
                meaning = self.meanings[column]
                if "percent" in meaning.concepts:
                    if (
                        name not in self.index
                        and field.tier(meaning._replace(concepts=meaning.concepts - {"percent"})) == 0
                    ):
                        yield (
                            f"column {shown(self.headers[column])}: a percentage is not an amount; give the {name} "
                            f"itself, or plan without it with {self.option(name, None)}"
                        )
                elif field.tier(meaning, whole=False) is not None and self._fits(name, field, column):
                    candidates.insert(0, column)
                elif self._mostly(column, is_numeric) and self._could_be(field, column) and name not in self.index:
                    candidates.append(column)
            if candidates:
                other = self.option(name, self.index.get(name))
                yield (
                    f"{'it is not clear which column is' if name in self.index else 'no column is plainly'} "
                    f"the {name}, "
                    f"which {listed(self.headers[k] for k in candidates)} could be; settle it with "
                    f"{self.option(name, candidates[0])}, or with {other}{' for none' * (name not in self.index)}"
                )

    def _is_weak(self, name: str) -> bool:
        """Taken only for its unit, such as a column of weights."""
        is_chosen = any(key.rpartition(".")[2] == name for key, _ in self.reading.found_columns)
        return not is_chosen and self.meanings[self.index[name]].concepts <= {"load_unit", "measure"}

    def _could_be(self, field: Field, column: int) -> bool:
        concepts = self.meanings[column].concepts
        if concepts & {"cost", "rent", "money_unit"}:
            return field.values in ("money", "rate") and not concepts & {"other", "per_load", "per_time", "variable"}
        return not concepts & _NOT_AMOUNTS and (field.values == "load" or not concepts & {"load_unit", "measure"})

    def _overlooked_rules(self) -> Iterator[str]:
        for column in (column for column in self.free if column not in self.settled and self._values(column)):
            meaning = self.meanings[column]
            concepts = meaning.concepts
            if concepts & {"date", "old", "percent"} or ("other" in concepts and not concepts & {"rule", "window"}):
                continue
            near = [
                name
                for name, field in self.fields.items()
                if field.is_rule and field.tier(meaning, whole=False) is not None
            ]
            near = [
                name
                for name in near
                if self.fields[name].values != "text" and self._fits(name, self.fields[name], column)
            ]
            is_limit = "max" in concepts and not concepts & {"demand", "deliver", "pickup", "capacity"}
            is_tie = self.kind == "customers" and (concepts & {"vehicle"} or {"fixed", "depot"} <= concepts)
            if near or is_limit or is_tie or concepts & {"rule", "window"} or self._mostly(column, _is_time):
                use = f"use it with {self.option(near[0], column)}, or " if near and near[0] not in self.index else ""
                cause = "it may hold a rule" if use else "it seems to hold a rule that is not modelled"
                yield (
                    f"column {shown(self.headers[column])}: {cause}; {use}plan without it with "
                    f"{self.option('ignore', column)}"
                )


def _is_span(cell: Any) -> bool:
    return bool(read_span(cell) or plain_span(cell) or read_dated_span(cell))


def _is_dummy(cell: Any) -> bool:
    """Says whether it is a time of day with a date that a program made up, such as 1900-01-01."""
    moment = read_moment(cell)
    return bool(moment and moment.has_dummy_date and moment.minutes is not None)


def _mentions_a_clock(cell: Any) -> bool:
    """Finds a clock time in text, even beside a weekday or a date in a form that is not read."""
    return isinstance(cell, str) and bool(_A_CLOCK.search(cell)) and read_moment(cell) is None


def _is_time(cell: Any) -> bool:
    """Plainly, so that neither a range of house numbers nor "any" counts."""
    if isinstance(cell, str) and not _A_CLOCK.search(cell):
        return False
    return (
        clock_minutes(cell) is not None
        or (not isinstance(cell, str) and _is_dummy(cell))
        or read_dated_span(cell) is not None
        or bool(isinstance(cell, str) and len(re.findall(r"\d:\d\d", cell)) > 1 and not re.search(r"\d{4}", cell))
        or read_span(cell) is not None
    )


def require_chosen_columns(reading: Reading) -> None:
    for key, wanted in reading.columns.items():
        for text in as_list(wanted):
            if (key, text) not in reading.found_columns:
                raise InputError(f"--column {key}: no table that has this field has a column {shown(text)}")
