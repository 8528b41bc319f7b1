"""The native instance format."""

from dataclasses import asdict
from typing import Any

from ..model.distance import Distance
from ..model.errors import InputError, shown
from ..model.instance import Customer, Depot, Instance, Site, Vehicle
from ..model.numbers import check_size
from .files import StrPath, check_writable, located, write_json
from .json_records import array, record, require_format

FORMAT, VERSION = "lrpspd-instance", 1
_NOTES = ("name", "description", "comment", "notes", "address")  # free text that cannot be a constraint
_LARGEST_SPELLED_OUT = 1000


def parse_instance(document: Any, name: str) -> Instance:
    require_format(document, FORMAT, VERSION)
    record(document, "the file", ("vehicle", "depots", "customers"), ("format", "version", "distance", *_NOTES))
    check_size(len(array(document["customers"], "customers")), len(array(document["depots"], "depots")))
    vehicle = record(document["vehicle"], "vehicle", ("capacity",), ("fixed_cost", "cost_per_distance"))
    rule = record(document.get("distance", {}), "distance", (), ("metric", "matrix", "scale", "rounding", "decimals"))
    if "matrix" in rule:
        array(rule["matrix"], "distance, matrix")
    first = document["depots"][0]
    if "matrix" in rule and isinstance(first, dict) and "lat" in first:
        rule = {"metric": "haversine", **rule}
    distance = Distance(**rule)
    name = document.get("name", name)
    if not isinstance(name, str):
        raise InputError(f"name: expected text, not {shown(name)}")
    return Instance(
        _sites(document, "depots", Depot, ("capacity", "fixed_cost"), distance),
        _sites(document, "customers", Customer, ("delivery", "pickup"), distance),
        Vehicle(**vehicle),
        distance,
        name,
    )


def _axes(distance: Distance) -> tuple[str, str]:
    return ("lon", "lat") if distance.metric == "haversine" else ("x", "y")


def _sites(document: Any, key: str, kind: type, amounts: tuple[str, str], distance: Distance) -> list[Any]:
    x, y = _axes(distance)
    sites = []
    for place, entry in enumerate(document[key], 1):
        where = f"{key}, entry {place}"
        record(entry, where, ("id",), (x, y, *amounts, *_NOTES))
        given = {name: entry[name] for name in amounts if name in entry}
        if kind is Customer and not given:
            raise InputError(f"{where}: it has neither 'delivery' nor 'pickup'")
        with located(where):
            sites.append(kind(entry["id"], entry.get(x), entry.get(y), **given))
    return sites


def instance_document(instance: Instance) -> dict[str, Any]:
    names = dict(zip("xy", _axes(instance.distance)))

    def site(entry: Site) -> dict[str, Any]:
        return {
            names.get(key, key): value for key, value in vars(entry).items() if value is not None or key not in names
        }

    return {
        "format": FORMAT,
        "version": VERSION,
        "name": instance.name,
        "vehicle": asdict(instance.vehicle),
        "distance": _distance_document(instance),
        "depots": [site(depot) for depot in instance.depots],
        "customers": [site(customer) for customer in instance.customers],
    }


def _distance_document(instance: Instance) -> dict[str, Any]:
    """Scaled or rounded distances are spelled out where that is small, so other tools need not know the rule."""
    rule = instance.distance
    if rule.matrix is None and rule.scale == 1 and rule.rounding == "none":
        return {"metric": rule.metric}
    if rule.matrix is None and len(instance.sites) > _LARGEST_SPELLED_OUT:
        return {"metric": rule.metric, "scale": rule.scale, "rounding": rule.rounding, "decimals": rule.decimals}
    matrix = instance.distances()
    integral = matrix.max() < 2**53 and not (matrix % 1).any()
    return {"matrix": (matrix.astype(int) if integral else matrix).tolist()}


def write_instance(instance: Instance, path: StrPath) -> None:
    """Writes the native JSON format."""
    check_writable(path, (".json",))
    write_json(path, instance_document(instance))
