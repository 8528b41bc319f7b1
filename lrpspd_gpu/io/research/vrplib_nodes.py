"""The amounts and times of a VRPLIB file's nodes, which several of its sections may state."""

from typing import NamedTuple

import numpy as np

from ...model.errors import InputError
from .unused import warn, warn_of_depot_value
from .vrplib_text import VrplibText

_COMBINED = "PICKUP_AND_DELIVERY"
_COMBINED_COLUMNS = "demand", "opens", "closes", "service time", "pickup", "delivery"
_NO_WINDOW = 0, 10_000_000  # what the LKH-3 collection writes where there is none


class Nodes(NamedTuple):
    delivery: np.ndarray
    pickup: np.ndarray
    service: np.ndarray
    windows: list[tuple[float, float] | None]


class _Column(NamedTuple):
    section: str
    values: np.ndarray


def read_nodes(data: VrplibText, size: int, depots: list[int], name: str) -> Nodes:
    combined = dict(zip(_COMBINED_COLUMNS, data.table(_COMBINED, size, 6).T)) if _COMBINED in data else {}

    def columns(what: str, *sections: str) -> list[_Column]:
        found = [_Column(data.label(_COMBINED), combined[what])] if combined else []
        return found + [_Column(data.label(key), data.table(key, size, 1)[:, 0]) for key in sections if key in data]

    def agreed(what: str, *sections: str) -> np.ndarray:
        column = _agreed(what, columns(what, *sections), size, depots)
        # A key's one value is meant for the customers.
        if column.section.endswith("_SECTION"):
            for depot in depots:
                warn_of_depot_value(name, column.section, depot + 1, what, column.values[depot])
        return column.values

    if not combined and "LINEHAUL" not in data and "DEMAND" not in data:
        raise InputError("DEMAND_SECTION is missing")
    delivery = agreed("delivery", "LINEHAUL") if combined else agreed("delivery", "LINEHAUL", "DEMAND")
    pickup = agreed("pickup", "BACKHAUL")
    for section, demand in columns("demand", "DEMAND") if combined else ():
        if demand.any() and not any(np.array_equal(demand, known) for known in (delivery, delivery + pickup)):
            warn(name, f"the demands of {section} are not used, only the pickups and deliveries of {_COMBINED}_SECTION")
    return Nodes(delivery, pickup, agreed("service time", "SERVICE_TIME"), _windows(data, size, combined))


def _agreed(what: str, columns: list[_Column], size: int, depots: list[int]) -> _Column:
    """A column of zeros only holds a place. All others must say the same."""
    first, *others = [column for column in columns if column.values.any()] or [_Column("", np.zeros(size))]
    for other in others:
        differs = first.values != other.values
        differs[depots] = False
        if differs.any():
            node = int(differs.argmax())
            raise InputError(
                f"the {what} of node {node + 1} is {first.values[node]:g} in {first.section}, but "
                f"{other.values[node]:g} in {other.section}; remove one of them"
            )
    return first


def _windows(data: VrplibText, size: int, combined: dict[str, np.ndarray]) -> list[tuple[float, float] | None]:
    """Where two sections give a node a window, both hold."""
    windows: list[tuple[float, float] | None] = [None] * size
    if combined:
        pairs = zip(combined["opens"].tolist(), combined["closes"].tolist())
        windows = [None if pair == _NO_WINDOW else pair for pair in pairs]
    if "TIME_WINDOW" not in data:
        return windows
    are_placeholders = all(window == (0, 0) for window in windows)
    for node, (opens, closes) in enumerate(data.table("TIME_WINDOW", size, 2).tolist()):
        if (other := windows[node]) and not are_placeholders:
            opens, closes = max(opens, other[0]), min(closes, other[1])
            if closes < opens:
                raise InputError(f"node {node + 1}: no time fits both TIME_WINDOW_SECTION and {_COMBINED}_SECTION")
        windows[node] = opens, closes
    return windows
