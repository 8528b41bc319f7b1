"""The rules beyond capacities, by the names that messages use."""

from .instance import Instance
from .roads import roads_of

# What a score has for each of them, besides its load excess and depot excess.
EXCESSES = (
    "time_excess",
    "duration_excess",
    "distance_excess",
    "stops_excess",
    "forbidden_arcs",
    "fleet_excess",
    "depot_count_excess",
)


def further_rules(instance: Instance) -> list[str]:
    """Those that the instance has."""
    fleet, depots = instance.vehicles, instance.depots
    found = {
        "time windows": instance.has_windows,
        "a route's longest duration": any(kind.max_duration is not None for kind in fleet),
        "a route's longest distance": any(kind.max_distance is not None for kind in fleet),
        "a route's most stops": any(kind.max_stops is not None for kind in fleet),
        "forbidden arcs": roads_of(instance).closed is not None,
        "several vehicle types": len(fleet) > 1,
        "a count of vehicles": any(kind.count is not None and kind.count < instance.num_customers for kind in fleet),
        "vehicles that are tied to depots": any(not kind.may_start_at(d.id) for kind in fleet for d in depots),
        "a least number of depots": (instance.min_depots or 0) > max(1, len(instance._kept_open)),
        "a greatest number of depots": (instance.max_depots or len(depots)) < len(depots),
    }
    return [name for name, present in found.items() if present]
