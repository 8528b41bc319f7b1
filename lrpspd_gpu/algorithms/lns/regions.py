"""Cuts a plan into regions of neighbouring routes, which chains can anneal side by side, and joins them again."""

import itertools
from typing import NamedTuple

import numpy as np

from ...backends.scaling.costs import row_blocks
from ...backends.structs.core import Problem
from ...backends.structs.lns import NEIGHBOURS, Regions
from ...model.encodings import VEHICLE_STEP
from .routes import Routes, padded, without_empty_routes

MOST_STOPS = 1024
_ENOUGH_ROUTES, _LEAST_ROUTES = 12, 5  # in a region, so that customers have somewhere to go
_GROWTH = 2.5  # a region grows to this times its size to get enough routes. Beyond that it merges customers
_SPARE_DEPOTS = 3  # that a region may use besides those of its routes
_tokens = itertools.count(1)


class Region(NamedTuple):
    """Its stops are numbered from 0 here, and after the padded depots in a chain's row."""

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

    def local_row(self, nodes: np.ndarray, depots: int, p: Problem) -> np.ndarray:
        """The part of a route row that is the region's, in a chain's numbers."""
        local = np.full(p.nodes, -1)
        local[self.depots] = np.arange(len(self.depots))
        local[self.customers[self.starts]] = depots + np.arange(len(self.starts))
        entries = nodes[nodes >= 0]
        row = local[entries % VEHICLE_STEP]
        return without_empty_routes((row + entries - entries % VEHICLE_STEP)[row >= 0], depots)

    def nodes_of(self, row: np.ndarray, depots: int) -> np.ndarray:
        """The reverse."""
        vehicles, row = np.divmod(row[row >= 0], VEHICLE_STEP)
        listed = np.concatenate([np.resize(self.depots, depots), self.customers])
        firsts = np.concatenate([np.arange(depots), depots + self.starts])[row]
        sizes = np.concatenate([np.ones(depots, int), self.ends - self.starts])[row]
        nodes = listed[np.repeat(firsts - sizes.cumsum() + sizes, sizes) + np.arange(sizes.sum())]
        return nodes + np.repeat(vehicles * VEHICLE_STEP, sizes)


def whole_region(p: Problem) -> Region:
    depots, customers = np.arange(p.depots), np.arange(p.depots, p.nodes)
    return _sorted(p, Region(depots, np.tile(p.depot_capacity, (2, 1)), p.opening, customers, customers - p.depots))


def region_of(part: Routes, depots: np.ndarray, spare: np.ndarray, shared: np.ndarray, loose: np.ndarray) -> Region:
    """`spare` is the room that it gets beyond its own loads, and `shared` marks the depots that others use.

    Customers that are not `loose` are merged into stretches, so that a long route takes few stops.
    """
    p, here = part.p, part.customers
    begins = loose | np.roll(loose, 1)
    begins[part.starts] = True
    # Cut at its peak, a stretch is fullest at one of its ends, as a customer is.
    level, firsts = (p.pickup - p.delivery)[here].cumsum(), np.flatnonzero(begins)
    stretch = begins.cumsum() - 1
    highest = np.maximum.reduceat(level, firsts)
    is_peak = (level == highest[stretch]) & (highest > np.append(0, level)[firsts])[stretch]
    peaks = np.flatnonzero(is_peak)[np.unique(stretch[is_peak], return_index=True)[1]]
    begins[peaks[peaks + 1 < len(here)] + 1] = True
    rooms, opening = (part.depot_loads() + spare)[:, depots], np.where(shared, 0, p.opening)[depots]
    return _sorted(p, Region(depots, np.maximum(rooms, 0), opening, here, np.flatnonzero(begins)))


def loose_around(part: Routes, centre: int, count: int) -> np.ndarray:
    """A mask of the `count` customers nearest to a node."""
    return np.argsort(np.argsort(part.p.arcs[centre, part.customers], kind="stable")) < count


def cut(routes: Routes, depots: np.ndarray, size: int, multiple: int, random: np.random.Generator) -> list[Region]:
    """Regions of about `size` customers, as many as a multiple of `multiple` if there are more than that.

    They may use the `depots` of that mask, and share out their spare room, so the joined plan is feasible if every
    region is.
    """
    p, on_a_route, most = routes.p, len(routes.customers) / len(routes), min(int(_GROWTH * size), MOST_STOPS // 3)
    wanted = max(size, min(_ENOUGH_ROUTES * on_a_route, most), _LEAST_ROUTES * on_a_route)
    count = len(routes.customers) / wanted * random.uniform(0.8, 1.25)
    count = max(1, round(count) if count < multiple else multiple * round(count / multiple))
    parts = _halved(routes, count, random)
    opened = np.flatnonzero(depots)
    uses = np.array([np.isin(np.arange(p.depots), part.depot) for part in parts])
    may_use = uses.copy()
    for row, part in zip(may_use, parts):
        nearness = p.arcs[np.ix_(opened, part.customers)].min(axis=1)
        row[opened[np.argsort(np.where(row[opened], np.inf, nearness), kind="stable")[:_SPARE_DEPOTS]]] = True
    loads = np.array([part.depot_loads() for part in parts])
    spares = shared_out(p.depot_capacity - routes.depot_loads(), loads, may_use, random)
    regions = []
    for part, own, usable, spare in zip(parts, uses, may_use, spares):
        loose = loose_around(part, random.choice(part.customers), max(size, most))
        loose |= len(loose) <= 1.5 * max(size, most)
        regions.append(region_of(part, np.flatnonzero(usable), spare, uses.sum(axis=0) > own, loose))
    return regions


def joined(p: Problem, plan: np.ndarray, parts: list[np.ndarray]) -> np.ndarray:
    """The plan with some of its routes replaced by `parts`, which serve the same customers."""
    routes = Routes(p, plan)
    return padded([routes.only(~routes.touching(np.concatenate(parts))).nodes, *parts], len(plan))


def tables(p: Problem, regions: list[Region]) -> Regions:
    """What the kernel takes, with host arrays."""
    depots, stops = max(len(region.depots) for region in regions), max(len(region.starts) for region in regions)
    entry, exit = np.zeros((2, len(regions), depots + stops), np.int32)
    loads, opening = np.zeros((2, len(regions), depots + stops), np.int64), np.zeros((len(regions), depots), np.int64)
    neighbours = np.zeros((len(regions), stops, NEIGHBOURS), np.int32)
    for index, region in enumerate(regions):
        m, n, firsts, lasts = (
            len(region.depots),
            len(region.starts),
            *region.customers[[region.starts, region.ends - 1]],
        )
        entry[index, :m] = exit[index, :m] = region.depots
        entry[index, depots : depots + n], exit[index, depots : depots + n] = firsts, lasts
        loads[:, index, :m], opening[index, :m] = region.rooms, region.opening
        for kind, amounts in enumerate((p.delivery, p.pickup)):
            loads[kind, index, depots : depots + n] = np.add.reduceat(amounts[region.customers], region.starts)
        neighbours[index, :n, : min(n, NEIGHBOURS)] = depots + nearest_stops(p.arcs[np.ix_(lasts, firsts)])
    sizes = np.array([len(region.starts) for region in regions], np.int32)
    return Regions(next(_tokens), depots, depots + stops, sizes, entry, exit, loads[0], loads[1], opening, neighbours)


def nearest_stops(arcs: np.ndarray) -> np.ndarray:
    """The column in the key breaks ties the same way everywhere, and puts a stop first in its own list."""
    size, count, found = len(arcs), min(len(arcs), NEIGHBOURS), []
    for rows in row_blocks(size):
        keys = np.minimum(arcs[rows], arcs[:, rows].T).astype(np.int64) * size + np.arange(size)
        np.fill_diagonal(keys[:, rows], np.arange(size)[rows] - size)
        found.append(np.sort(np.partition(keys, count - 1, axis=1)[:, :count], axis=1) % size)
    return np.vstack(found)


def _sorted(p: Problem, region: Region) -> Region:
    """With the remotest stops first."""
    firsts, sizes = region.customers[region.starts], region.ends - region.starts
    order = np.argsort(-p.arcs[np.ix_(region.depots, firsts)].min(axis=0), kind="stable")
    starts = sizes[order].cumsum() - sizes[order]
    places = np.repeat(region.starts[order] - starts, sizes[order]) + np.arange(len(region.customers))
    return region._replace(customers=region.customers[places], starts=starts)


def _halved(routes: Routes, count: int, random: np.random.Generator) -> list[Routes]:
    """Splits between two random customers far apart, again and again, so that borders differ each time."""
    if min(count, len(routes)) == 1:
        return [routes]
    one, *others = random.choice(routes.customers, 4)
    other = max(others, key=lambda node: routes.p.arcs[one, node])
    order = np.argsort(routes.distances_from(one) - routes.distances_from(other), kind="stable")
    share = int(random.integers(-(-count // 3), 2 * count // 3 + 1)) if count > 2 else 1
    taken = np.abs(routes.sizes[order].cumsum()[:-1] - len(routes.customers) * share / count).argmin() + 1
    first = np.isin(np.arange(len(routes)), order[:taken])
    return _halved(routes.only(first), share, random) + _halved(routes.only(~first), count - share, random)


def shared_out(spare: np.ndarray, loads: np.ndarray, may_use: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Unevenly, since a little room for each is room for no customer. An excess goes to those who cause it."""
    weights = np.where(spare < 0, loads, (may_use * random.random(may_use.shape) ** 4)[:, None] * (1 + 3 * (loads > 0)))
    fractions = weights.cumsum(axis=0) / np.maximum(weights.sum(axis=0), 1e-300)
    given = np.where(fractions > 1 - 1e-9, spare, (spare * fractions).astype(np.int64))
    return np.diff(given, axis=0, prepend=0)
