"""The JSON format of Schneider and Löffler's instances."""

from typing import Any

from ...model.instance import Instance
from ...model.numbers import check_size
from ...model.parts import Customer, Depot, Vehicle
from ..json_records import array, record
from .prodhon import HUNDREDTHS_UP


def parse_schneider(document: Any, name: str) -> Instance:
    record(document, "the file", ("customers", "depots", "vehicle_capacity", "vehicle_costs"), ("name", "type"))
    check_size(len(array(document["customers"], "customers")), len(array(document["depots"], "depots")))

    def sites(kind: str, *keys: str) -> list[list[Any]]:
        entries = enumerate(document[kind], 1)
        return [[record(site, f"{kind}, entry {i}", keys, ("index",))[key] for key in keys] for i, site in entries]

    return Instance(
        [Depot(f"D{k}", *values) for k, values in enumerate(sites("depots", "x", "y", "capacity", "costs"), 1)],
        [Customer(f"C{i}", *values) for i, values in enumerate(sites("customers", "x", "y", "demand"), 1)],
        Vehicle(document["vehicle_capacity"], document["vehicle_costs"]),
        HUNDREDTHS_UP,
        name,
    )
