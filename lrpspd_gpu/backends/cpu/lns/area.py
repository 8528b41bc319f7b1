"""One region, as a chain sees it."""

from typing import NamedTuple

from ...structs.core import Array, Problem
from ...structs.fields import NODES, Arcs, Longs
from ...structs.lns import NEIGHBOURS, RegionRules, Regions
from ...structs.parts import ABSENT, HAS_FLEET, HAS_RULES
from ..core.jit import helper, inline
from ..core.pointers import advanced
from ..core.vectors import scalar_read
from ..route.further import Further, join_further
from ..route.travel import road_between

_TOKEN, _REGION, _IS_SYMMETRIC = range(3)


class LocalArcs(NamedTuple):
    """Scratch of the CPU alone: a region's arcs, copied side by side so that they stay in the cache."""

    arcs: Arcs = NODES * NODES
    arcs_in: Arcs = NODES * NODES  # transposed
    loaded: Longs = 3  # whose arcs those are, and whether they are symmetric


class FleetShare(NamedTuple):
    """What a region has of the fleet."""

    entry: Array  # by depot: the instance's own
    available: Array
    counted: Array
    needed: int


class Area(NamedTuple):
    problem: Problem
    depots: int
    nodes: int
    has_pickups: bool
    arcs: Array
    arcs_in: Array
    delivery: Array  # by node; for a depot, its room
    pickup: Array
    opening: Array
    neighbours: Array
    stops: Array  # by node: the stretch that it stands for
    fleet: FleetShare


@helper
def copy_arcs(problem: Problem, regions: Regions, local: LocalArcs, region: int, nodes: int) -> None:
    entries = advanced(regions.entry, region * regions.nodes)
    exits = advanced(regions.exit, region * regions.nodes)
    for origin in range(nodes):
        source = advanced(problem.arcs, exits[origin] * problem.nodes)
        target = advanced(local.arcs, origin * nodes)
        for node in range(nodes):
            target[node] = source[scalar_read(entries, node)]
        target[origin] = 0
    differences = 0
    for origin in range(nodes):
        for node in range(nodes):
            back = scalar_read(local.arcs, node * nodes + origin)
            local.arcs_in[origin * nodes + node] = back
            differences |= back ^ local.arcs[origin * nodes + node]
    local.loaded[_TOKEN] = regions.token
    local.loaded[_REGION] = region
    local.loaded[_IS_SYMMETRIC] = differences == 0


@inline
def area_of(problem: Problem, regions: Regions, rules: RegionRules, local: LocalArcs, region: int) -> Area:
    nodes = regions.depots + regions.size[region]
    first = region * regions.nodes
    if local.loaded[_TOKEN] != regions.token or local.loaded[_REGION] != region:
        copy_arcs(problem, regions, local, region, nodes)
    has_pickups = False
    for node in range(regions.depots, nodes):
        has_pickups |= regions.pickup[first + node] != 0
    if HAS_FLEET:
        available = advanced(rules.available, region * problem.fleet.types)
        counted = advanced(rules.counted, region * regions.depots)
        fleet = FleetShare(advanced(regions.entry, first), available, counted, rules.needed[region])
    else:
        fleet = ABSENT
    first_stop = region * (regions.nodes - regions.depots)
    return Area(
        problem,
        regions.depots,
        nodes,
        has_pickups,
        local.arcs,
        local.arcs if local.loaded[_IS_SYMMETRIC] else local.arcs_in,
        advanced(regions.delivery, first),
        advanced(regions.pickup, first),
        advanced(regions.opening, region * regions.depots),
        advanced(regions.neighbours, (first_stop - regions.depots) * NEIGHBOURS),
        advanced(rules.stops, first) if HAS_RULES else ABSENT,
        fleet,
    )


@inline
def leg(area: Area, origin: int, target: int) -> int:
    return area.arcs[origin * area.nodes + target]


@inline
def linked(area: Area, head: Further, last: int, first: int, tail: Further) -> Further:
    """Joins a head that ends at the region's node `last` to a tail that begins at its node `first`."""
    road = road_between(area.problem, area.stops[last].last, area.stops[first].first)
    return join_further(area.problem, head, road, tail)


@inline
def through(area: Area, head: Further, before: int, stop: int, after: int, tail: Further) -> Further:
    """Joins a head and a tail with a stop between them."""
    return linked(area, linked(area, head, before, stop, area.stops[stop].further), stop, after, tail)
