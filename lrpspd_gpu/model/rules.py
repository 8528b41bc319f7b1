"""The table of the rules beyond capacities. Messages, scaling and the test of the manual read it."""

from collections.abc import Callable
from typing import NamedTuple

from .instance import Instance
from .roads import roads_of

OWN_SEARCH = "your own search"
_METHODS = "lns", "hga", "msa", "gails", "mip-flow", OWN_SEARCH


class Rule(NamedTuple):
    name: str  # as the manual has it
    wording: str  # as messages have it
    part: str  # that the kernels need for it
    excess: str  # the score that says by how much a plan breaks it
    is_in: Callable[[Instance], bool]
    honoured_by: tuple[str, ...] = _METHODS


def _limits(field: str) -> Callable[[Instance], bool]:
    return lambda instance: any(getattr(kind, field) is not None for kind in instance.vehicles)


def _has_windows(instance: Instance) -> bool:
    return instance.has_windows


def _forbids_arcs(instance: Instance) -> bool:
    return roads_of(instance).closed is not None


def _has_types(instance: Instance) -> bool:
    return len(instance.vehicles) > 1


def _counts_vehicles(instance: Instance) -> bool:
    return any(kind.count is not None and kind.count < instance.num_customers for kind in instance.vehicles)


def _ties_vehicles(instance: Instance) -> bool:
    return any(not kind.may_start_at(depot.id) for kind in instance.vehicles for depot in instance.depots)


def _needs_depots(instance: Instance) -> bool:
    return (instance.min_depots or 0) > max(1, len(instance._kept_open))


def _caps_depots(instance: Instance) -> bool:
    return (instance.max_depots or instance.num_depots) < instance.num_depots


RULES = (
    Rule("window", "time windows", "clock", "time_excess", _has_windows),
    Rule("max_duration", "a route's longest duration", "clock", "duration_excess", _limits("max_duration")),
    Rule("max_distance", "a route's longest distance", "length", "distance_excess", _limits("max_distance")),
    Rule("max_stops", "a route's most stops", "stops", "stops_excess", _limits("max_stops")),
    Rule("inf", "forbidden arcs", "closures", "forbidden_arcs", _forbids_arcs),
    Rule("vehicles", "several vehicle types", "fleet", "fleet_excess", _has_types),
    Rule("count", "a count of vehicles", "fleet", "fleet_excess", _counts_vehicles),
    Rule("depots", "vehicles that are tied to depots", "fleet", "fleet_excess", _ties_vehicles),
    Rule("min_depots", "a least number of depots", "fleet", "depot_count_excess", _needs_depots),
    Rule("max_depots", "a greatest number of depots", "fleet", "depot_count_excess", _caps_depots),
)

# What a score has besides its load excess and its depot excess.
EXCESSES = tuple(dict.fromkeys(rule.excess for rule in RULES))


def rules_of(instance: Instance) -> list[Rule]:
    return [rule for rule in RULES if rule.is_in(instance)]


def further_rules(instance: Instance) -> list[str]:
    """Returns the wording of each rule that the instance has."""
    return [rule.wording for rule in rules_of(instance)]
