"""VRPLIB files for the CVRP and the VRPSPD."""

import re
import warnings
from typing import Any

import numpy as np

from ...model.distance import Distance
from ...model.errors import InputError, shown
from ...model.instance import Instance
from ...model.numbers import MAX_CUSTOMERS, MAX_DEPOTS, check_size, number, whole
from ...model.parts import Customer, Depot, Vehicle
from ..number_lines import parse_number

_TYPES = ("CVRP", "ACVRP", "DCVRP", "VRPSPD", "VRPMPD", "MVRPB", "MDVRP")
_NO_WINDOW = 0, 10_000_000  # what the LKH-3 collection writes where there is none
_ROUNDING = {"EUC_2D": "nearest", "CEIL_2D": "up", "EXACT_2D": "none"}
_UNDERSTOOD = {
    *("name", "comment", "type", "dimension", "capacity", "vehicles", "distance", "scale", "service_time"),
    *("edge_weight_type", "edge_weight_format", "edge_weight", "node_coord_type", "node_coord"),
    *("display_data_type", "display_data", "demand", "backhaul", "pickup_and_delivery", "depot", "time_window"),
}


def parse_vrplib(text: str, name: str) -> Instance:
    data = _parsed(text)
    kind = str(data.get("type", "CVRP")).upper()
    unknown = sorted(set(data) - _UNDERSTOOD)
    if unknown:
        raise InputError(f"{shown(unknown[0].upper())} is a constraint or field that is not modelled")
    size = whole(data.get("dimension"), "DIMENSION", 2)
    depots = [whole(node, "DEPOT_SECTION: a node", 0, size - 1) for node in np.ravel(data.get("depot", [0]))]
    customers = sorted(set(range(size)) - set(depots))
    check_size(len(customers), len(depots))
    delivery, pickup, windows, service = _demands(data, size)
    has_points = "node_coord" in data or data.get("edge_weight_type") != "EXPLICIT"
    points = _section(data, "node_coord", size, 2).tolist() if has_points else [(None, None)] * size
    instance = Instance(
        [Depot(str(node + 1), *points[node]) for node in depots],
        [Customer(str(node + 1), *points[node], delivery[node], pickup[node]) for node in customers],  # type: ignore[call-arg]
        Vehicle(number(data.get("capacity"), "CAPACITY")),
        _distance(data, size, depots + customers),
        name,
    )
    _refuse_time_limits(instance, data, windows, service)
    if kind not in _TYPES:
        raise InputError(f"TYPE {shown(kind)} is not modelled; the types read are {', '.join(_TYPES)}")
    if "vehicles" in data:
        note = f"VEHICLES : {data['vehicles']} is not enforced: the LRPSPD has as many vehicles as it needs"
        warnings.warn(f"{name}: {note}", stacklevel=2)
    return instance


def _parsed(text: str) -> dict[str, Any]:
    from vrplib.parse import parse_vrplib as parse

    stated = re.search(r"^[ \t]*DIMENSION[ \t]*:[ \t]*([0-9]{1,30})", text, re.MULTILINE)
    if stated and int(stated[1]) > MAX_CUSTOMERS + MAX_DEPOTS:
        raise InputError(f"DIMENSION {int(stated[1]):,} is more than the limit of {MAX_CUSTOMERS:,} customers")
    _check_rows(text)
    try:
        return parse(text, compute_edge_weights=False)
    except (ValueError, RuntimeError, TypeError, IndexError, KeyError, AttributeError, OverflowError) as error:
        raise InputError(f"it is not valid VRPLIB ({str(error)[:200]})") from None


def _check_rows(text: str) -> None:
    """The vrplib package drops node numbers unread, and gives no line numbers."""
    section, count = "", 0
    for place, line in enumerate(text.split("\n"), 1):
        cells = line.split()
        if cells and ("_SECTION" in line or cells[0] == "EOF"):
            section, count = cells[0].rstrip(":"), 0
        elif cells and section not in ("", "EOF") and not cells[0].startswith("#"):
            values = [parse_number(cell, f"line {place}", signed=True) for cell in cells]
            count += 1
            if section not in ("EDGE_WEIGHT_SECTION", "DEPOT_SECTION") and values[0] != count:
                raise InputError(f"line {place}: expected node {count} of {section}, but found {shown(cells[0])}")


def _section(data: dict[str, Any], key: str, size: int, columns: int) -> np.ndarray:
    values = data.get(key)
    if not isinstance(values, np.ndarray) or len(values) != size or values.size != size * columns:
        raise InputError(f"{key.upper()}_SECTION must have {size} rows, each a node and {columns} numbers")
    return values.reshape(size, columns).astype(float)


def _demands(data: dict[str, Any], size: int) -> tuple[np.ndarray, np.ndarray, np.ndarray | None, float]:
    """Deliveries, pickups, time windows and the total service time."""
    windows = _section(data, "time_window", size, 2) if "time_window" in data else None
    if "pickup_and_delivery" in data:
        table = _section(data, "pickup_and_delivery", size, 6)
        if windows is None and (table[:, 1:3] != _NO_WINDOW).any():
            windows = table[:, 1:3]
        return table[:, 5], table[:, 4], windows, table[:, 3].sum()
    if isinstance(data.get("service_time"), np.ndarray):
        service = _section(data, "service_time", size, 1).sum()
    else:
        service = number(data.get("service_time", 0), "SERVICE_TIME") * size
    pickup = _section(data, "backhaul", size, 1)[:, 0] if "backhaul" in data else np.zeros(size)
    return _section(data, "demand", size, 1)[:, 0], pickup, windows, service


def _distance(data: dict[str, Any], size: int, order: list[int]) -> Distance:
    kind = str(data.get("edge_weight_type"))
    if kind in _ROUNDING:
        return Distance(rounding=_ROUNDING[kind])
    if kind != "EXPLICIT":
        raise InputError(f"EDGE_WEIGHT_TYPE {shown(kind)} is not one of EXPLICIT, {', '.join(_ROUNDING)}")
    return Distance(matrix=_section(data, "edge_weight", size, size)[np.ix_(order, order)])


def _refuse_time_limits(instance: Instance, data: dict[str, Any], windows: np.ndarray | None, service: float) -> None:
    """A limit is harmless only if no route that a vehicle can carry could reach it."""
    limit = number(data.get("distance", 0), "DISTANCE")
    if not limit and windows is None:
        return
    demands = np.sort([customer.delivery + customer.pickup for customer in instance.customers])
    stops = (demands.cumsum() <= 2 * (instance.vehicle.capacity or 0)).sum()
    longest_arcs = np.sort([instance.distances(slice(node, node + 1)).max() for node in range(len(instance.sites))])
    longest = longest_arcs[-stops - 1 :].sum() + service
    if 0 < limit < longest:
        raise InputError(f"DISTANCE : {limit} is a route-length limit that can bind, and that is not modelled")
    if windows is not None and windows[:, 0].max() + longest > windows[:, 1].min():
        raise InputError("it has time windows that can bind, and those are not modelled")
