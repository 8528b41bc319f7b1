"""The native instance format."""

from typing import Any

import numpy as np

from ..model.distance import Distance, TravelTime
from ..model.errors import InputError, shown
from ..model.instance import Instance, require_instance
from ..model.numbers import check_size
from ..model.parts import Customer, Depot, Site, Units, Vehicle
from ..model.roads import roads_of
from .files import StrPath, check_writable, located, write_json
from .json_records import array, record, require_format

FORMAT, VERSION = "lrpspd-instance", 2
_NOTES = ("name", "description", "comment", "notes", "address")  # free text that cannot be a constraint
_LARGEST_SPELLED_OUT = 1000
_COSTS = ("fixed_cost", "cost_per_distance")
_FLEET_KEYS = ("id", "count", "depots", "max_distance", "max_duration", "max_stops")
_COUNTS = ("min_depots", "max_depots")
_AMOUNTS = {Depot: ("capacity", "fixed_cost"), Customer: ("delivery", "pickup")}
_TIMES = {Depot: ("window",), Customer: ("service_time", "window")}


def parse_instance(document: Any, name: str) -> Instance:
    require_format(document, FORMAT, VERSION)
    optional = "format", "version", "vehicle", "vehicles", "distance", "travel_time", *_COUNTS, *_NOTES
    record(document, "the file", ("depots", "customers"), optional)
    check_size(len(array(document["customers"], "customers")), len(array(document["depots"], "depots")))
    fleet = _fleet(document)
    rule = record(document.get("distance", {}), "distance", (), ("metric", "matrix", "scale", "rounding", "decimals"))
    if "matrix" in rule:
        array(rule["matrix"], "distance, matrix")
    first = document["depots"][0]
    if "matrix" in rule and isinstance(first, dict) and "lat" in first:
        rule = {"metric": "haversine", **rule}
    distance, timing = Distance(**rule), document.get("travel_time")
    name = document.get("name", name)
    if not isinstance(name, str):
        raise InputError(f"name: expected text, not {shown(name)}")
    return Instance(
        _sites(document, "depots", Depot, distance),
        _sites(document, "customers", Customer, distance),
        fleet,
        distance,
        name,
        travel_time=None if timing is None else TravelTime(**record(timing, "travel_time", (), ("speed", "matrix"))),
        units=_units(document.get("notes")),
        **{key: document.get(key) for key in _COUNTS},
    )


def _fleet(document: Any) -> list[Vehicle]:
    if "vehicle" in document and "vehicles" in document:
        raise InputError("the file: it has both 'vehicle' and 'vehicles'")
    if "vehicles" not in document:
        record(document, "the file", ("vehicle",), None)
        return [Vehicle(**record(document["vehicle"], "vehicle", ("capacity",), (*_COSTS, *_FLEET_KEYS)))]
    fleet = []
    for place, entry in enumerate(array(document["vehicles"], "vehicles"), 1):
        record(entry, where := f"vehicles, entry {place}", (), ("capacity", *_COSTS, *_FLEET_KEYS, *_NOTES))
        with located(where):
            given: dict[str, Any] = {"id": f"V{place}"} | {k: v for k, v in entry.items() if k not in _NOTES}
            fleet.append(Vehicle(**given))
    return fleet


def _units(notes: Any) -> Units:
    """They are among the notes, which are free, so anything that does not fit is some other note."""
    given = notes.get("units") if isinstance(notes, dict) else None
    given = given if isinstance(given, dict) else {}
    return Units(**{key: given[key] for key, usual in vars(Units()).items() if type(given.get(key)) is type(usual)})


def _axes(distance: Distance) -> tuple[str, str]:
    return ("lon", "lat") if distance.metric == "haversine" else ("x", "y")


def _sites(document: Any, key: str, kind: type, distance: Distance) -> list[Any]:
    x, y = _axes(distance)
    sites = []
    for place, entry in enumerate(document[key], 1):
        where = f"{key}, entry {place}"
        record(entry, where, ("id",), (x, y, *_AMOUNTS[kind], *_TIMES[kind], *_NOTES))
        given = {name: entry[name] for name in _AMOUNTS[kind] if name in entry}
        if kind is Customer and not given:
            raise InputError(f"{where}: it has neither 'delivery' nor 'pickup'")
        given |= {name: entry[name] for name in _TIMES[kind] if entry.get(name) is not None}
        name = entry["name"] if isinstance(entry.get("name"), str) else None
        with located(where):
            sites.append(kind(entry["id"], entry.get(x), entry.get(y), name=name, **given))
    return sites


def instance_version(instance: Instance) -> int:
    """1 if it uses nothing that came later. Its plans are written in the same version."""
    first, *others = instance.vehicles
    is_plain = first == Vehicle(first.capacity, first.fixed_cost, first.cost_per_distance, id=first.id)
    is_timed = instance.travel_time or any(customer.service_time for customer in instance.customers)
    is_counted = any(getattr(instance, key) is not None for key in _COUNTS)
    return 2 if others or not is_plain or is_timed or is_counted or roads_of(instance).closed is not None else 1


def instance_document(instance: Instance) -> dict[str, Any]:
    version, timing = instance_version(instance), instance.travel_time
    document: dict[str, Any] = {"format": FORMAT, "version": version, "name": instance.name}
    if instance.units != Units():
        document["notes"] = {"units": {key: value for key, value in vars(instance.units).items() if value}}
    if version == 1:
        document["vehicle"] = {key: getattr(instance.vehicle, key) for key in ("capacity", *_COSTS)}
    else:
        document["vehicles"] = [{"id": kind.id} | _given(vars(kind), "capacity") for kind in instance.vehicles]
    document["distance"] = _distance_document(instance)
    if timing:
        document["travel_time"] = (
            {"speed": timing.speed} if timing.speed else {"matrix": _rows(instance, timing.matrix)}
        )
    document |= _given({key: getattr(instance, key) for key in _COUNTS})
    for key, sites in ("depots", instance.depots), ("customers", instance.customers):
        document[key] = [_site_document(site, _axes(instance.distance)) for site in sites]
    return document


def _given(values: dict[str, Any], *always: str) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None or key in always}


def _site_document(site: Site, axes: tuple[str, str]) -> dict[str, Any]:
    values = {"id": site.id, "name": site.name, axes[0]: site.x, axes[1]: site.y}
    values |= {key: getattr(site, key) for key in _AMOUNTS[type(site)]}
    return _given(values | {key: getattr(site, key) or None for key in _TIMES[type(site)]}, "capacity")


def _distance_document(instance: Instance) -> dict[str, Any]:
    """Scaled or rounded distances are spelled out where that is small, so other tools need not know the rule."""
    rule = instance.distance
    if rule.matrix is None and rule.scale == 1 and rule.rounding == "none":
        return {"metric": rule.metric}
    if rule.matrix is None and len(instance.sites) > _LARGEST_SPELLED_OUT:
        return {"metric": rule.metric, "scale": rule.scale, "rounding": rule.rounding, "decimals": rule.decimals}
    return {"matrix": _rows(instance, instance.distances())}


def _rows(instance: Instance, matrix: np.ndarray) -> list[list[Any]]:
    """A forbidden arc is null, unless no route could take it anyway."""
    forbidden = np.isinf(matrix)
    matrix = np.where(forbidden, 0, matrix)
    rows = (matrix.astype(int) if matrix.max() < 2**53 and not (matrix % 1).any() else matrix).tolist()
    for i, j in np.argwhere(forbidden).tolist() if roads_of(instance).closed is not None else ():
        rows[i][j] = None
    return rows


def write_instance(instance: Instance, path: StrPath) -> None:
    """Writes the native JSON format."""
    require_instance(instance)
    check_writable(path, (".json",))
    write_json(path, instance_document(instance))
