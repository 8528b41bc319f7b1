"""Finds a table's header among its first rows. It may take two of them."""

from itertools import zip_longest
from typing import NamedTuple

from .cells import is_numeric
from .fields import Field
from .meaning import meaning_of
from .sheets import Sheet, cell_text

_MOST_COLUMNS = 300


class Header(NamedTuple):
    texts: list[str]
    first_row: int
    last_row: int
    fields: set[str]  # that its texts mean


def find_header(sheet: Sheet, fields: dict[str, Field], chosen: list[str]) -> Header | None:
    """The row, or pair of rows, that names the most fields. The `chosen` headers count as fields."""

    def header(texts: list[str], first: int, last: int) -> Header:
        meanings = [meaning_of(text) for text in texts[:_MOST_COLUMNS] if not is_numeric(text)]
        found = {next((name for name, field in fields.items() if field.tier(one) is not None), "") for one in meanings}
        return Header(texts, first, last, (found | {text for text in texts if text.casefold() in chosen}) - {""})

    rows = [(place, [" ".join(cell_text(cell).split()) for cell in cells]) for place, cells in sheet.head]
    singles = [header(texts, place, place) for place, texts in rows]
    best = max(singles, key=lambda one: len(one.fields), default=None)
    if best is None or not best.fields:
        return None
    at = singles.index(best)
    for upper, lower in zip(singles[max(at - 1, 0) : at + 1], singles[max(at - 1, 0) + 1 : at + 2]):
        other = lower if upper is best else upper
        if lower.first_row == upper.first_row + 1 and _are_labels(other.texts):
            pair = header(_stacked(upper.texts, lower.texts), upper.first_row, lower.first_row)
            if len(pair.fields) > len(best.fields) or (
                len(pair.fields) == len(best.fields) and _adds_units(other.texts)
            ):
                return pair
    return best


def _are_labels(texts: list[str]) -> bool:
    return not any(map(is_numeric, texts))


def _adds_units(texts: list[str]) -> bool:
    meanings = [meaning_of(text) for text in texts if text]
    return any(one.unit or "percent" in one.concepts for one in meanings) and not any(one.unknown for one in meanings)


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    """A merged cell has its text in its first column, and stands over the next ones too."""
    texts, group = [], ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        group = top or (group if bottom else "")
        # A group such as "Logistics" says nothing, and would hide what stands under it.
        says_nothing = meaning_of(group).unknown and meaning_of(bottom).concepts - {
            "load_unit",
            "money_unit",
            "time_unit",
        }
        texts.append(bottom if says_nothing else f"{group} {bottom}".strip())
        group = group if bottom else ""
    return texts
