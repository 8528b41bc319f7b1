"""Cuts a plan into regions of neighbouring routes, which chains can anneal side by side, and joins them again."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from ...backends.scaling.costs import row_blocks
from ...backends.structs.core import Problem
from ...backends.structs.lns import NEIGHBOURS, Regions
from ...model.encodings import VEHICLE_STEP
from .routes import Routes, mask_of, padded, without_empty_routes

MOST_STOPS = 1024  # in a chain's row
_ENOUGH_ROUTES = 12  # in a region, so that customers have somewhere to go
_LEAST_ROUTES = 5
_GROWTH = 2.5  # a region grows to this times its size to get enough routes. Beyond that it merges customers
_MERGED_FROM = 1.5  # times the customers that would stay loose. In a smaller region, merging saves too little
_COUNT_JITTER = (0.8, 1.25)  # varies the number of regions from one cut to the next
_SPARE_DEPOTS = 3  # that a region may use besides those of its routes
_POLE_CANDIDATES = 3  # random customers, of which the farthest from a first one lies across the border
_UNEVENNESS = 4  # the power of the random weights by which spare room is shared out
_USERS_ADVANTAGE = 4  # in those weights, of a region that has a load at the depot already
_tokens = itertools.count(1)


class Region(NamedTuple):
    """A part of a plan that a chain can anneal alone. A stop is a customer, or a stretch of them that moves as one.

    Stops are numbered from 0 here, and after the padded depots in a chain's row.
    """

    depots: np.ndarray
    rooms: np.ndarray  # the delivery and the pickup that each depot may take
    opening: np.ndarray  # zero for a depot that stays open for other regions
    customers: np.ndarray  # stop after stop
    starts: np.ndarray  # of each stop in `customers`
    # With further rules:
    available: np.ndarray = np.zeros(0, int)  # its share of each type of vehicle
    counted: np.ndarray = np.zeros(0, int)  # marks the depots of which `needed` must stay in use
    needed: int = 0

    @property
    def ends(self) -> np.ndarray:
        return np.append(self.starts[1:], len(self.customers))

    def local_row(self, nodes: np.ndarray, depots: int, problem: Problem) -> np.ndarray:
        """Returns the region's part of a route row, in the numbers of a chain that has room for `depots` depots."""
        local_numbers = np.full(problem.nodes, -1)
        local_numbers[self.depots] = np.arange(len(self.depots))
        local_numbers[self.customers[self.starts]] = depots + np.arange(len(self.starts))
        vehicles, sites = np.divmod(nodes[nodes >= 0], VEHICLE_STEP)
        local_sites = local_numbers[sites]
        row = local_sites + vehicles * VEHICLE_STEP
        return without_empty_routes(row[local_sites >= 0], depots)

    def nodes_of(self, row: np.ndarray, depots: int) -> np.ndarray:
        """Translates a chain's row back into the instance's numbers, with each stop expanded into its customers."""
        vehicles, local_sites = np.divmod(row[row >= 0], VEHICLE_STEP)
        all_nodes = np.concatenate([np.resize(self.depots, depots), self.customers])
        starts = np.concatenate([np.arange(depots), depots + self.starts])[local_sites]
        sizes = np.concatenate([np.ones(depots, int), self.ends - self.starts])[local_sites]
        return all_nodes[_ranges(starts, sizes)] + np.repeat(vehicles * VEHICLE_STEP, sizes)


def whole_region(problem: Problem) -> Region:
    """Returns the region of all depots, in which every customer is a stop."""
    region = Region(
        depots=np.arange(problem.depots),
        rooms=np.tile(problem.depot_capacity, (2, 1)),
        opening=problem.opening,
        customers=np.arange(problem.depots, problem.nodes),
        starts=np.arange(problem.nodes - problem.depots),
    )
    return _remotest_first(problem, region)


def region_of(part: Routes, depots: np.ndarray, spare: np.ndarray, shared: np.ndarray, loose: np.ndarray) -> Region:
    """Makes a region of some routes. It gets `spare` room beyond its own loads, and others use the `shared` depots.

    Customers that are not `loose` are merged into stretches, so that a long route takes few stops.
    """
    rooms = np.maximum(part.depot_loads() + spare, 0)
    opening = np.where(shared, 0, part.problem.opening)
    region = Region(depots, rooms[:, depots], opening[depots], part.customers, _stop_starts(part, loose))
    return _remotest_first(part.problem, region)


def cut(routes: Routes, depots: np.ndarray, size: int, multiple: int, random: np.random.Generator) -> list[Region]:
    """Makes regions of about `size` customers, as many as a multiple of `multiple` if there are more than that.

    They may use the `depots` of that mask, and share out their spare room, so the joined plan is feasible if every
    region is.
    """
    grown_size = min(int(_GROWTH * size), MOST_STOPS // 3)
    mean_route = len(routes.customers) / len(routes)
    wanted_size = max(size, min(_ENOUGH_ROUTES * mean_route, grown_size), _LEAST_ROUTES * mean_route)
    count = len(routes.customers) / wanted_size * random.uniform(*_COUNT_JITTER)
    if count >= multiple:
        count = multiple * round(count / multiple)
    parts = _bisected(routes, max(1, round(count)), random)

    uses = np.array([part.used_depots() for part in parts])
    may_use = np.array([_usable_depots(part, depots) for part in parts])
    loads = np.array([part.depot_loads() for part in parts])
    spares = shared_out(routes.spare_room(), loads, may_use, random)

    regions = []
    for index, part in enumerate(parts):
        used_by_others = np.delete(uses, index, axis=0).sum(axis=0) > 0
        loose = _loose_customers(part, max(size, grown_size), random)
        regions.append(region_of(part, np.flatnonzero(may_use[index]), spares[index], used_by_others, loose))
    return regions


def shared_out(spare: np.ndarray, loads: np.ndarray, may_use: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Divides what is `spare` among the regions that may use it. An excess goes to those who cause it.

    The shares are uneven, since a little room for each is room for no customer.
    """
    luck = may_use * random.random(may_use.shape) ** _UNEVENNESS
    claims = luck[:, None] * np.where(loads > 0, _USERS_ADVANTAGE, 1)
    weights = np.where(spare < 0, loads, claims)
    # Rounding the running totals, and not the shares, makes the shares add up exactly.
    fractions = weights.cumsum(axis=0) / np.maximum(weights.sum(axis=0), 1e-300)
    given_so_far = np.where(fractions > 1 - 1e-9, spare, (spare * fractions).astype(np.int64))
    return np.diff(given_so_far, axis=0, prepend=0)


def joined(problem: Problem, plan: np.ndarray, parts: list[np.ndarray]) -> np.ndarray:
    """Returns the plan with some of its routes replaced by `parts`, which serve the same customers."""
    routes = Routes(problem, plan)
    replaced = routes.touching(np.concatenate(parts))
    return padded([routes.only(~replaced).nodes, *parts], len(plan))


def tables(problem: Problem, regions: list[Region]) -> Regions:
    """Lays the regions out as the kernel takes them, in host arrays that are padded to the largest."""
    sizes = np.array([len(region.starts) for region in regions], np.int32)
    depots = max(len(region.depots) for region in regions)
    stops = int(sizes.max())
    by_node = (len(regions), depots + stops)
    table = Regions(
        token=next(_tokens),
        depots=depots,
        nodes=depots + stops,
        size=sizes,
        entry=np.zeros(by_node, np.int32),
        exit=np.zeros(by_node, np.int32),
        delivery=np.zeros(by_node, np.int64),
        pickup=np.zeros(by_node, np.int64),
        opening=np.zeros((len(regions), depots), np.int64),
        neighbours=np.zeros((len(regions), stops, NEIGHBOURS), np.int32),
    )
    for index, region in enumerate(regions):
        own_depots = slice(len(region.depots))
        table.entry[index, own_depots] = region.depots
        table.exit[index, own_depots] = region.depots
        table.delivery[index, own_depots] = region.rooms[0]
        table.pickup[index, own_depots] = region.rooms[1]
        table.opening[index, own_depots] = region.opening

        own_stops = slice(depots, depots + len(region.starts))
        firsts = region.customers[region.starts]
        lasts = region.customers[region.ends - 1]
        table.entry[index, own_stops] = firsts
        table.exit[index, own_stops] = lasts
        table.delivery[index, own_stops] = np.add.reduceat(problem.delivery[region.customers], region.starts)
        table.pickup[index, own_stops] = np.add.reduceat(problem.pickup[region.customers], region.starts)
        nearest = nearest_stops(problem.arcs[np.ix_(lasts, firsts)])
        table.neighbours[index, : nearest.shape[0], : nearest.shape[1]] = depots + nearest
    return table


def nearest_stops(arcs: np.ndarray) -> np.ndarray:
    """Lists the stops nearest to each one, by the shorter of the two arcs. A stop comes first in its own list."""
    size = len(arcs)
    count = min(size, NEIGHBOURS)
    stops = np.arange(size)
    blocks = []
    for rows in row_blocks(size):
        # A key holds the distance and then the stop, so that ties break the same way everywhere.
        distances = np.minimum(arcs[rows], arcs[:, rows].T).astype(np.int64)
        keys = distances * size + stops
        np.fill_diagonal(keys[:, rows], stops[rows] - size)
        smallest = np.partition(keys, count - 1, axis=1)[:, :count]
        blocks.append(np.sort(smallest, axis=1) % size)
    return np.vstack(blocks)


def _bisected(routes: Routes, count: int, random: np.random.Generator) -> list[Routes]:
    """Splits between two random customers far apart, again and again, so that borders differ each time."""
    if count == 1 or len(routes) == 1:
        return [routes]
    pole, *candidates = random.choice(routes.customers, 1 + _POLE_CANDIDATES)
    opposite_pole = max(candidates, key=lambda node: routes.problem.arcs[pole, node])
    order = np.argsort(routes.distances_from(pole) - routes.distances_from(opposite_pole), kind="stable")

    # The side of the first pole gets from one to two thirds of the regions, and routes to match.
    near_count = 1
    if count > 2:
        near_count = int(random.integers(math.ceil(count / 3), 2 * count // 3 + 1))
    near_customers = len(routes.customers) * near_count / count
    near_routes = np.abs(routes.sizes[order].cumsum()[:-1] - near_customers).argmin() + 1
    is_near = mask_of(order[:near_routes], len(routes))
    near_parts = _bisected(routes.only(is_near), near_count, random)
    far_parts = _bisected(routes.only(~is_near), count - near_count, random)
    return near_parts + far_parts


def _usable_depots(part: Routes, depots: np.ndarray) -> np.ndarray:
    """Returns a mask of the routes' own depots, and of the nearest few others among `depots`."""
    usable = part.used_depots()
    candidates = np.flatnonzero(depots & ~usable)
    distances = part.problem.arcs[np.ix_(candidates, part.customers)].min(axis=1)
    nearest = np.argsort(distances.astype(float), kind="stable")[:_SPARE_DEPOTS]
    usable[candidates[nearest]] = True
    return usable


def _loose_customers(part: Routes, count: int, random: np.random.Generator) -> np.ndarray:
    """Returns a mask of the `count` customers nearest to a random one, or of all if they are not many more."""
    centre = random.choice(part.customers)
    if len(part.customers) <= _MERGED_FROM * count:
        return np.ones(len(part.customers), bool)
    nearest = np.argsort(part.problem.arcs[centre, part.customers], kind="stable")[:count]
    return mask_of(nearest, len(part.customers))


def _stop_starts(part: Routes, loose: np.ndarray) -> np.ndarray:
    """Finds where the stops begin: at each route's start, at and after each loose customer, and after load peaks."""
    begins_a_stop = loose | np.roll(loose, 1)
    begins_a_stop[part.starts] = True
    starts = np.flatnonzero(begins_a_stop)
    stretch = begins_a_stop.cumsum() - 1  # of each customer

    # Cut at its peak, a stretch is fullest at one of its ends, as a customer is.
    load_after = (part.problem.pickup - part.problem.delivery)[part.customers].cumsum()
    load_on_entry = np.append(0, load_after)[starts]
    highest = np.maximum.reduceat(load_after, starts)
    is_peak = (load_after == highest[stretch]) & (highest > load_on_entry)[stretch]
    _, first_of_each_stretch = np.unique(stretch[is_peak], return_index=True)
    after_peaks = np.flatnonzero(is_peak)[first_of_each_stretch] + 1
    begins_a_stop[after_peaks[after_peaks < len(part.customers)]] = True
    return np.flatnonzero(begins_a_stop)


def _remotest_first(problem: Problem, region: Region) -> Region:
    """Sorts the stops by falling distance from the nearest depot."""
    firsts = region.customers[region.starts]
    remoteness = problem.arcs[np.ix_(region.depots, firsts)].min(axis=0)
    order = np.argsort(-remoteness, kind="stable")
    sizes = (region.ends - region.starts)[order]
    customers = region.customers[_ranges(region.starts[order], sizes)]
    return region._replace(customers=customers, starts=sizes.cumsum() - sizes)


def _ranges(starts: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Concatenates `arange(start, start + size)` for each start and size."""
    offsets = sizes.cumsum() - sizes
    return np.repeat(starts - offsets, sizes) + np.arange(sizes.sum())
