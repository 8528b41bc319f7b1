"""Makes the tables of the parts that an instance's rules need."""

import math
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from ...model.instance import Instance
from ...model.roads import roads_of
from ..structs.parts import ABSENT, PARTS, RATE_BITS, ClosureTables, FleetTables, StopTables
from .roads import Unit, scale_clock, scale_length, with_loosest


class ScaledParts(NamedTuple):
    tables: dict[str, Any]  # by their fields in `Problem`
    units: dict[str, Unit]  # by excess, unless it is a count
    needs_wide: bool  # its times do not fit in 32 bits


def scale_parts(
    instance: Instance, parts: Collection[str], capacities: list[int], fixed_costs: np.ndarray, wide: bool
) -> ScaledParts:
    """`capacities` and `fixed_costs` are by type of vehicle. With `wide`, times get 64 bits in any case."""
    tables = dict.fromkeys(PARTS, ABSENT)
    units = {}
    if parts:
        tables["stops"] = _stop_tables(instance)
    if "length" in parts:
        tables["length"], units["distance_excess"] = scale_length(instance)
    if "closures" in parts:
        tables["closures"] = ClosureTables(np.asarray(roads_of(instance).closed, np.int8))
    if "clock" in parts and (scaled := scale_clock(instance, wide)):
        tables["clock"], units["time_excess"] = scaled
        units["duration_excess"] = units["time_excess"]
    if "fleet" in parts:
        tables["fleet"] = _fleet_tables(instance, capacities, fixed_costs)
    return ScaledParts(tables, units, bool(tables["clock"]) and tables["clock"].opens.dtype == np.int64)


def _stop_tables(instance: Instance) -> StopTables:
    customers = instance.num_customers
    return StopTables(with_loosest([min(kind.max_stops or customers, customers) for kind in instance.vehicles]))


def _fleet_tables(instance: Instance, capacities: list[int], fixed_costs: np.ndarray) -> FleetTables:
    """The type that a route without customers takes is free, may start anywhere, and never runs out."""
    fleet = instance.vehicles
    customers = instance.num_customers
    barred = np.array(
        [[kind.depots is not None and d.id not in kind.depots for kind in fleet] for d in instance.depots]
    )
    exists = np.array([kind.count != 0 for kind in fleet])
    options = [np.flatnonzero(exists & ~at_depot).tolist() or [0] for at_depot in barred]
    sizes = [math.inf if kind.capacity is None else kind.capacity for kind in fleet]
    rates = np.array([kind.cost_per_distance for kind in fleet] + [0], float)
    counts = [customers if kind.count is None else min(kind.count, customers) for kind in fleet]
    kept = len(instance._kept_open)
    return FleetTables(
        types=len(fleet),
        min_depots=(instance.min_depots or 0) - kept,
        max_depots=(instance.max_depots or instance.num_depots) - kept,
        capacity=with_loosest(capacities),
        fixed_cost=np.append(fixed_costs, 0),
        rate=np.rint(rates / (rates.max() or 1) * 2**RATE_BITS).astype(np.int64),
        available=np.array([*counts, 2**30], np.int32),  # `no_vehicle` never runs out
        barred=np.pad(barred, ((0, 0), (0, 1))).astype(np.int8),
        first_option=np.cumsum([0, *map(len, options)]).astype(np.int32),
        options=np.concatenate(options).astype(np.int32),
        largest=np.array([max(listed, key=sizes.__getitem__) for listed in options], np.int32),
        counted=np.array([depot.id not in instance._kept_open for depot in instance.depots], np.int32),
    )
