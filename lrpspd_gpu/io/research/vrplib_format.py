"""VRPLIB files, also in the dialects of LKH-3 and PyVRP."""

from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ...model.distance import Distance, TravelTime
from ...model.errors import InputError, shown
from ...model.instance import Instance, largest_capacity
from ...model.numbers import MAX_CUSTOMERS, MAX_DEPOTS, check_size, whole
from ...model.parts import Customer, Depot, Vehicle
from .unused import warn
from .vrplib_nodes import read_nodes
from .vrplib_text import VrplibText

_OPEN_FLEETS = ("CVRP", "ACVRP", "DCVRP", "VRPSPD", "VRPMPD", "MVRPB", "MDVRP")  # whose VEHICLES is no limit
_TYPES = (*_OPEN_FLEETS, "VRPTW", "CVRPTW", "VRPSPDTW", "MDVRPTW", "HFVRP", "HVRP", "HFVRPTW")
_ROUNDING = {"EUC_2D": "nearest", "CEIL_2D": "up", "EXACT_2D": "none"}
_BY_VEHICLE = {
    "CAPACITY": "capacity",
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "cost_per_distance",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DURATION": "max_duration",
    "VEHICLES_DEPOT": "depots",
}
_KEYS = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "DISTANCE", "SCALE", "SERVICE_TIME", *_BY_VEHICLE),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
}
_SECTIONS = {
    *("EDGE_WEIGHT", "NODE_COORD", "DISPLAY_DATA", "DEPOT", "SERVICE_TIME", "TIME_WINDOW", *_BY_VEHICLE),
    *("DEMAND", "LINEHAUL", "BACKHAUL", "PICKUP_AND_DELIVERY"),
}
_DECIMALS = {10**decimals: decimals for decimals in range(13)}


class Overrides(NamedTuple):
    """What the user's options will replace, so that a rule which is idle in the file may bind after all."""

    times: bool = False
    distances: bool = False
    capacity: float | None = None


def parse_vrplib(text: str, name: str, overrides: Overrides) -> Instance:
    data = VrplibText(text)
    kind, size = _header(data)
    depots = _depots(data, size)
    customers = sorted(set(range(size)) - set(depots))
    check_size(len(customers), len(depots))
    distance = _distance(data, size, depots + customers, name)
    points = data.table("NODE_COORD", size, 2).tolist() if "NODE_COORD" in data or distance.matrix is None else None
    delivery, pickup, service, windows = read_nodes(data, size, depots, name)

    def place(node: int, *amounts: float) -> tuple[Any, ...]:
        return str(node + 1), *(points[node] if points else (None, None)), *amounts

    instance = Instance(
        [Depot(*place(node), window=windows[node]) for node in depots],
        [Customer(*place(k, delivery[k], pickup[k]), service_time=service[k], window=windows[k]) for k in customers],
        _fleet(data, kind, name),
        distance,
        name,
        travel_time=TravelTime(1),
    )
    limit = data.number("DISTANCE", 0)
    _pass_over_descriptions(data)
    for sentence in data.unused():
        warn(name, sentence)
    return _without_idle_rules(instance, limit, overrides)


def _pass_over_descriptions(data: VrplibText) -> None:
    for key in "NAME", "COMMENT", "DISPLAY_DATA_TYPE", "DISPLAY_DATA":
        data.pass_over(key)
    data.pass_over("NODE_COORD_TYPE", "TWOD_COORDS", "NO_COORDS")
    data.pass_over("EDGE_WEIGHT_FORMAT", "FUNCTION")
    data.pass_over("SCALE", "1")


def _header(data: VrplibText) -> tuple[str, int]:
    kind = data.word("TYPE", "CVRP")
    if kind not in _TYPES:
        raise InputError(f"TYPE {shown(kind)} is another problem; the types read are {', '.join(_TYPES)}")
    for unknown in data.others(_KEYS, _SECTIONS):
        raise InputError(f"{shown(unknown)} is a constraint or field that is not modelled")
    size = whole(data.number("DIMENSION"), "DIMENSION", 2)
    if size > MAX_CUSTOMERS + MAX_DEPOTS:
        raise InputError(f"DIMENSION {size:,} is more than the limit of {MAX_CUSTOMERS:,} customers")
    return kind, size


def _depots(data: VrplibText, size: int) -> list[int]:
    nodes = [node for node in data.numbers("DEPOT").tolist() if node != -1] if "DEPOT" in data else [1.0]
    for node in nodes:
        if not (1 <= node <= size and node.is_integer()):
            raise InputError(f"DEPOT_SECTION: node {node:g} is not from 1 to {size}")
    return [int(node) - 1 for node in nodes]


def _is_pyvrp(data: VrplibText) -> bool:
    return data.is_section("CAPACITY") or any(key in data for key in _BY_VEHICLE if key != "CAPACITY")


def _distance(data: VrplibText, size: int, order: list[int], name: str) -> Distance:
    kind = data.word("EDGE_WEIGHT_TYPE")
    if kind != "EXPLICIT" and kind not in _ROUNDING:
        raise InputError(f"EDGE_WEIGHT_TYPE {shown(kind)} is not one of EXPLICIT, {', '.join(_ROUNDING)}")
    if kind != "EXPLICIT" and "EDGE_WEIGHT" not in data:
        return _metric(data, kind, name)
    if kind != "EXPLICIT":
        warn(name, f"the distances are those of its EDGE_WEIGHT_SECTION, not {kind}")
    return Distance(matrix=data.matrix(size)[np.ix_(order, order)])


def _metric(data: VrplibText, kind: str, name: str) -> Distance:
    """LKH-3 multiplies arcs, times and limits alike by SCALE before it rounds, so SCALE only sets the precision."""
    scale = whole(data.number("SCALE", 1), "SCALE", 1)
    # PyVRP leaves rounding to its caller, and the published costs of its fleets are on unrounded arcs.
    if kind == "EXACT_2D" or (kind == "EUC_2D" and scale == 1 and _is_pyvrp(data)):
        return Distance()
    if scale not in _DECIMALS:
        warn(name, f"SCALE : {scale} is no power of ten up to 1e12, so the arcs are not rounded")
        return Distance()
    return Distance(rounding=_ROUNDING[kind], decimals=_DECIMALS[scale])


def _fleet(data: VrplibText, kind: str, name: str) -> list[Vehicle]:
    """Vehicles that are alike become one type, whose id lists their numbers."""
    if "VEHICLES" not in data or (kind in _OPEN_FLEETS and not _is_pyvrp(data)):
        if "VEHICLES" in data:
            stated = data.word("VEHICLES")
            warn(name, f"VEHICLES : {stated} is not enforced: the literature on the {kind} takes it as no limit")
        count = None
    else:
        count = whole(data.number("VEHICLES"), "VEHICLES", 1, 10**6)
    given = {field: key for key, field in _BY_VEHICLE.items() if key in data or key == "CAPACITY"}
    if "CAPACITY" not in data:
        raise InputError("CAPACITY: the value is missing")
    alike: dict[tuple[float, ...], list[int]] = {}
    for number, row in enumerate(np.hstack([data.table(key, count or 1, 1, "vehicle") for key in given.values()]), 1):
        alike.setdefault(tuple(row.tolist()), []).append(number)
    fleet = []
    for values, numbers in alike.items():
        fields: dict[str, Any] = dict(zip(given, values))
        if "depots" in fields:
            fields["depots"] = [f"{fields['depots']:g}"]
        fields |= {"id": _ranges(numbers), "count": len(numbers)} if count else {}
        fleet.append(Vehicle(**fields))
    return fleet


def _ranges(numbers: list[int]) -> str:
    runs = [[number for _, number in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _without_idle_rules(instance: Instance, limit: float, overrides: Overrides) -> Instance:
    """Adds DISTANCE, which counts service times too. It and the windows are left out if no route could reach them."""
    service = sum(customer.service_time for customer in instance.customers)
    windows = np.array([site.window or (0, np.inf) for site in instance.sites], float)
    longest = _longest_route(instance, overrides) + service if limit or instance.has_windows else 0
    has_windows = instance.has_windows and windows[:, 0].max() + longest > windows[:, 1].min()
    field, fleet = "max_duration" if service else "max_distance", list(instance.vehicles)
    if 0 < limit < longest:
        if service and has_windows:
            warn(instance.name, "DISTANCE limits travel and service, and here also waiting")
        fleet = [replace(kind, **{field: min(limit, getattr(kind, field) or limit)}) for kind in fleet]  # type: ignore[arg-type]
    if has_windows or overrides.times or any(kind.max_duration is not None for kind in fleet):
        return replace(instance, vehicle=fleet)
    depots = [replace(depot, window=None) for depot in instance.depots]
    customers = [replace(customer, window=None, service_time=0) for customer in instance.customers]
    return replace(instance, depots=depots, customers=customers, vehicle=fleet, travel_time=None)


def _longest_route(instance: Instance, overrides: Overrides) -> float:
    """A bound on the travel of a route that a vehicle can carry."""
    if overrides.times or overrides.distances:
        return np.inf
    capacity = max(largest_capacity(instance) or 0, overrides.capacity or 0)
    demands = np.sort([customer.delivery + customer.pickup for customer in instance.customers])
    stops = (demands.cumsum() <= 2 * capacity).sum()
    longest_arcs = np.sort([instance.distances(slice(node, node + 1)).max() for node in range(len(instance.sites))])
    return longest_arcs[-stops - 1 :].sum()
