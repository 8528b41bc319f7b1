"""Numbers and times as people type them into cells."""

import datetime
import re
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from ...model.errors import InputError, shown
from ...model.numbers import number
from ..number_lines import parse_number
from .meaning import meaning_of, plain_words
from .sheets import Broken

_SPACING = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "'": " ", "\u2019": " ", "\u2212": "-"})
_STYLES = {
    mark: re.compile(
        rf"[+-]?(?:[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+|[1-9][0-9]?(?:{group}[0-9]{{2}})+{group}[0-9]{{3}}"
        rf"|[0-9]+|(?=[{mark}][0-9]))(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?"
    )
    for mark, group in ((".", "[, ]"), (",", "[. ]"))
}
_QUANTITY = re.compile(
    r"([^0-9+\-,.]*(?:[^\W\d]\. )?)([+-]?[0-9., ]*[0-9](?:[eE][+-]?[0-9]+)?)([.,][-–—=]*)?([^0-9]*3?)"
)
_ERROR = re.compile(r"#(N/?[AV]|[A-ZÜİ/0]+[!?])|Err:\d+", re.IGNORECASE)
_CLOCK = re.compile(
    r"(\d{1,2})(?:\s*[:hu.]\s*([0-5]\d)(?::([0-5]\d))?)?\s*(h|u|hs|hrs|uhr|uur|[ap]\.?m\.?)?|([0-2]?\d)([0-5]\d)",
    re.IGNORECASE,
)
_SPAN = re.compile(r"\s*(?:[-–—]|\b(?:to|bis|tot|à|a|until)\b)\s*", re.IGNORECASE)
_NO_LIMIT = (
    "inf",
    "infinity",
    "unlimited",
    "none",
    "nolimit",
    "unbegrenzt",
    "onbeperkt",
    "illimite",
    "ilimitado",
    "sinirsiz",
)
_ANY_TIME = ("24h", "24per7", "any", "anytime", "allday", "all", "ganztags", "npera")
DAY = 1440


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip("-–— €$£")


def is_unlimited(cell: Any) -> bool:
    return cell in ("∞", float("inf")) or ("".join(plain_words(cell)) in _NO_LIMIT and not str(cell).startswith("-"))


def require_value(cell: Any, where: str) -> None:
    if isinstance(cell, Broken):
        raise InputError(f"{where}: {cell.cause}")
    if isinstance(cell, str) and cell.startswith(("#", "Err:")) and _ERROR.fullmatch(cell):
        raise InputError(f"{where}: the cell holds the error {shown(cell)}")


def split_quantity(cell: str) -> tuple[str, str] | None:
    """The digits, and the text around them, which should be a unit."""
    found = _QUANTITY.fullmatch(cell[:400].translate(_SPACING))
    if not found:
        return None
    # 310,- has no cents, which shows the decimal mark.
    digits = found[2].strip() + ((found[3] or "")[:1] + "0" if len(found[3] or "") > 1 else "")
    return digits, f"{found[1]} {found[4]}".strip("° ")


def is_numeric(cell: Any) -> bool:
    if isinstance(cell, str):
        found = split_quantity(cell)
        return bool(found and any(style.fullmatch(found[0]) for style in _STYLES.values()) and _is_unit(found[1]))
    return isinstance(cell, Real) and not isinstance(cell, bool)


def _is_unit(text: str) -> bool:
    meaning = meaning_of(text)
    return not meaning.unknown and all(
        c == "percent" or c.endswith("_unit") or c.startswith("per_") for c in meaning.concepts
    )


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The one that most of the cells which can have only one have."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell) and (found := split_quantity(cell)):
            marks = [mark for mark, style in _STYLES.items() if style.fullmatch(found[0])]
            if len(marks) == 1:
                votes[marks[0]] += 1
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def read_number(cell: Any, mark: str | None, where: str, *, signed: bool = False) -> tuple[float, str]:
    """The number, and the text beside it. Without a decimal `mark`, one that could have either is refused."""
    require_value(cell, where)
    if not isinstance(cell, str):
        return number(cell, where, signed=signed), getattr(cell, "suffix", "")
    if is_blank(cell):
        raise InputError(f"{where}: the value is missing")
    text, beside = split_quantity(cell) or ("", "")
    marks = [mark for mark, style in _STYLES.items() if text and style.fullmatch(text)]
    if not marks:
        raise InputError(f"{where}: {shown(cell)} is not a finite number")
    if mark is None and len(marks) == 2 and ("." in text or "," in text):
        raise InputError(
            f"{where}: {shown(cell)} could have a decimal mark or a thousands separator; "
            "settle it with --decimal . or --decimal ,"
        )
    mark = mark or marks[0]
    if mark not in marks:
        raise InputError(f"{where}: {shown(cell)} does not fit the decimal mark {mark!r} (see --decimal)")
    digits = text.replace(" ", "").replace("," if mark == "." else ".", "").replace(",", ".")
    return parse_number(digits, where, signed=signed), beside


def read_degrees(cell: str) -> float | None:
    """One with a compass letter, and perhaps with minutes and seconds."""
    part = r"(\d+(?:[.,]\d+)?)"
    found = re.fullmatch(
        rf"([NSEW]?)\s*{part}\s*°?(?:(?<=°)\s*{part}\s*['′]\s*(?:{part}\s*(?:\"|″|''))?)?\s*([NSEW]?)", cell
    )
    if not found or not (found[1] or found[5] or found[3]):
        return None
    degrees, minutes, seconds = (float((text or "0").replace(",", ".")) for text in found.groups()[1:4])
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if {found[1], found[5]} & {"S", "W"} else 1)


def clock_minutes(cell: Any, loose: bool = False) -> float | None:
    """Of a cell that is plainly a clock time. With `loose`, 8 and 8.30 are too."""
    if isinstance(cell, np.timedelta64):
        cell = cell.astype("timedelta64[us]").item()
    if isinstance(cell, datetime.timedelta):
        return round(cell.total_seconds()) / 60
    if isinstance(cell, datetime.time):
        return round(3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6) / 60
    found = _CLOCK.fullmatch(cell.strip()) if isinstance(cell, str) else None
    if not found or not (loose or found[4] or re.search("[:hu]", cell, re.IGNORECASE) or re.fullmatch(r"0\d{3}", cell)):
        return None
    hours, suffix = int(found[1] or found[5]), (found[4] or "").lower()
    if suffix[:1] in ("a", "p"):
        hours = hours % 12 + 12 * (suffix[0] == "p")
    return 60 * hours + int(found[2] or found[6] or 0) + int(found[3] or 0) / 60


def span_ends(cell: Any) -> list[str]:
    """The texts on both sides of a dash or a "to". Empty unless there are just two."""
    word, _, rest = cell.partition(" ") if isinstance(cell, str) else ("", "", "")
    has_preposition = meaning_of(word).concepts in ({"start"}, {"van"}) or word.lower() == "de"
    ends = _SPAN.split((rest if has_preposition else f"{word} {rest}").strip("[] "))
    return ends if len(ends) == 2 else []


def read_span(cell: Any) -> tuple[float | None, float | None] | None:
    """Of clock times, such as 8:00-10:00, 8-10 or "before 12:00"."""
    if isinstance(cell, tuple):  # `dates.py` turns a window with dates into a pair of times
        return clock_minutes(cell[0]), clock_minutes(cell[-1])
    if not isinstance(cell, str):
        return None
    if is_unlimited(cell) or "".join(plain_words(cell)) in _ANY_TIME:
        return None, None
    word, _, rest = cell.partition(" ")
    side = meaning_of(word).concepts
    if side in ({"start"}, {"end"}) and (time := clock_minutes(rest)) is not None:
        return (time, None) if side == {"start"} else (None, time)
    ends = span_ends(cell) or ["", ""]
    opens, closes = (clock_minutes(end, loose=True) for end in ends)
    if opens is None or closes is None:
        return None
    if "p" in ends[1].lower() and not re.search("[ap]", ends[0].lower()) and opens + DAY / 2 <= closes:
        opens += DAY / 2  # 2-4 pm
    return opens, closes


def plain_span(cell: Any) -> list[str]:
    """The ends of one such as 480-630, whose unit only its column can tell."""
    ends = span_ends(cell)
    return ends if all(end.isdecimal() and len(end) < 16 for end in ends) else []
