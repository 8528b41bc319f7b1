"""A date, perhaps with a time of day, as a cell holds it."""

import datetime
import re
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .cells import clock_minutes

ORDERS = "day first", "month first"
MOST_DAYS = 366  # between the dates of one plan
# Excel, strptime and databases give a time of day a date before this one.
_FIRST_REAL_DATE = datetime.date(1900, 3, 1)
_CLOCK = r"\d{1,2}[:h.]\d\d(?::\d\d)?"
_MOMENT = re.compile(
    rf"(?P<date>.{{6,40}}?)(?:T|,? (?:at |um |om |à )?)"
    rf"(?P<clock>{_CLOCK}|\d{{1,2}}(?= ?(?:[ap]m|uhr|uur|h)))(?:[.,]\d+)?"
    r" ?(?P<suffix>[ap]\.?m\.?|uhr|uur|h)? ?(?P<zone>Z|UTC|GMT|[+-][01]\d(?::?[0-5]\d)?)?",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|^[a-z]{2}\b|(?<=\d)(?:st|nd|rd|th)\b", re.IGNORECASE)
_PLAIN_LAYOUTS = "%Y %m %d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y"
_LAYOUTS = {"day first": ("%d %m %Y", "%d %m %y"), "month first": ("%m %d %Y", "%m %d %y")}
_BETWEEN_ENDS = re.compile(r"\s*(?:[-–—/]|\b(?:to|bis|tot|until)\b)\s*", re.IGNORECASE)


class Moment(NamedTuple):
    dates: dict[str, datetime.date]  # under each of the ORDERS that it can have
    minutes: float | None  # since midnight
    offset: float | None = None  # of its time zone, in minutes

    @property
    def has_dummy_date(self) -> bool:
        return max(self.dates.values()) < _FIRST_REAL_DATE


def read_moment(cell: Any) -> Moment | None:
    if isinstance(cell, np.datetime64):
        cell = cell.astype("datetime64[us]").item()
    if isinstance(cell, datetime.datetime):
        return Moment(dict.fromkeys(ORDERS, cell.date()), clock_minutes(cell.time()), _offset(cell))
    if isinstance(cell, datetime.date):
        return Moment(dict.fromkeys(ORDERS, cell), None)
    if not isinstance(cell, str) or not 6 <= len(cell) <= 80:
        return None
    text = " ".join(cell.split())
    if re.fullmatch(r"\d{8}T\d{4}.*", text):
        with suppress(ValueError):
            return read_moment(datetime.datetime.fromisoformat(text))
    found = _MOMENT.fullmatch(text)
    if not found:
        return Moment(dates, None) if (dates := _dates(text)) else None
    minutes = clock_minutes(found["clock"] + (found["suffix"] or ""), loose=True)
    zone = (found["zone"] or "").upper()
    is_span = zone.startswith("-") and found["clock"].count(":") < 2 and not re.search(r"\dT\d", text)  # 08:00-10:00
    if minutes is None or is_span or not (dates := _dates(found["date"])):
        return None
    if not zone:
        return Moment(dates, minutes)
    return Moment(dates, minutes, _offset(datetime.time.fromisoformat("00:00" + ("Z" if zone.isalpha() else zone))))


def read_dated_span(cell: Any) -> tuple[Moment, Moment] | None:
    """Two moments, of which the second may leave out the date."""
    if not isinstance(cell, str) or not 12 < len(cell) < 160 or read_moment(cell):
        return None
    for mark in _BETWEEN_ENDS.finditer(cell):
        first, rest = read_moment(cell[: mark.start()]), cell[mark.end() :]
        if first and first.minutes is not None:
            if (minutes := clock_minutes(rest, loose=True)) is not None:
                return first, first._replace(minutes=minutes)
            if second := read_moment(rest):
                return first, second
    return None


def has_time_of_day(cell: Any) -> bool:
    """Whether it is a date and more. Programs write a mere date with the time 00:00."""
    moment = read_moment(cell)
    return bool(moment and (moment.minutes or moment.has_dummy_date)) or read_dated_span(cell) is not None


def _offset(value: datetime.datetime | datetime.time) -> float | None:
    offset = value.utcoffset()
    return None if offset is None else offset.total_seconds() / 60


@lru_cache(4096)
def _dates(text: str) -> dict[str, datetime.date]:
    parts = re.findall(r"[^\s,./-]+", _WEEKDAY.sub("", text))
    found: dict[str, datetime.date] = {}
    for order in ORDERS if len(parts) == 3 else ():
        if order == "month first" and re.search(r"\d\.\s?\d", text):
            layouts: tuple[str, ...] = _PLAIN_LAYOUTS  # those who write points put the day first
        else:
            layouts = (*_PLAIN_LAYOUTS, *_LAYOUTS[order])
        for layout in layouts:
            with suppress(ValueError):
                found.setdefault(order, datetime.datetime.strptime(" ".join(parts), layout).date())
    return found
