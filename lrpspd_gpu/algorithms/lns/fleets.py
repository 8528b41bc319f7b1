"""Gives regions their part of the further rules: their vehicles, their depots to keep open, and their stops' clocks."""

import numpy as np

from ...backends.structs.core import Problem
from ...backends.structs.lns import RegionRules, Regions
from ...backends.structs.rules import Rules
from ...solving.run import Run
from .regions import Region, shared_out
from .routes import Routes
from .settings import RuleTuning


def assign_vehicles(run: Run, plan: np.ndarray, regions: list[Region]) -> list[Region]:
    """Regions of one plan share out the vehicles that it leaves, so that the joined plan keeps the counts."""
    if run.engine.fixed.ruled is None:
        return regions
    p, rules, random = run.engine.host, run.engine.fixed.ruled.rules, run.random()
    routes, customers = Routes(p, plan), p.nodes - p.depots
    inside = np.array([routes.touching(region.customers) for region in regions])
    used = np.array([np.bincount(routes.vehicle[own], minlength=rules.types) for own in inside])
    may_use = np.array([(rules.barred[region.depots] == 0).any(axis=0) for region in regions])
    spare = rules.available - np.bincount(routes.vehicle, minlength=rules.types)
    shares = used + shared_out(spare[None], used[:, None], may_use, random)[:, 0]
    available = np.where(rules.available < customers, np.maximum(shares, 0), customers)

    # Each depot counts for one region, and one region may close as many as the plan has to spare.
    is_open, taken = np.isin(np.arange(p.depots), routes.depot), rules.counted == 0
    taken[routes.depot[~inside.any(axis=0)]] = True
    surplus, found = int(rules.counted[is_open].sum()) - rules.min_depots, list(regions)
    for index in random.permutation(len(regions)).tolist():
        region, own = regions[index], np.isin(np.arange(p.depots), routes.depot[inside[index]])
        counted = (~taken & (own | ~is_open))[region.depots]
        needed = int(own[region.depots][counted].sum()) - surplus
        found[index] = region._replace(available=available[index], counted=counted, needed=max(needed, 0))
        taken[region.depots[counted]], surplus = True, max(-needed, 0)
    return found


def without_one_vehicle(run: Run, plan: np.ndarray, region: Region) -> Region | None:
    """The region with one vehicle less than the plan has in it, where windows may hide that saving.

    Left alone, a chain seldom keeps a route's customers late on the others for long enough to fit them in.
    """
    p, routes = run.engine.host, Routes(run.engine.host, plan)
    routes = routes.only(routes.touching(region.customers))
    if not (run.instance.has_windows and p.vehicle_cost and len(routes) > 1):
        return None
    if routes.loads.sum(axis=1).max() > (len(routes) - 1) * p.capacity:
        return None
    return region._replace(
        available=np.bincount(np.delete(routes.vehicle, routes.sizes.argmin()), minlength=len(region.available))
    )


def rule_tables(p: Problem, rules: Rules, tuning: RuleTuning, regions: list[Region], sizes: Regions) -> RegionRules:
    """What the kernel takes, with host arrays."""
    stops, counted = (
        np.zeros((len(regions), sizes.nodes, 8), np.int64),
        np.zeros((len(regions), sizes.depots), np.int32),
    )
    for index, region in enumerate(regions):
        counted[index, : len(region.depots)] = region.counted
        stops[index, : len(region.depots), 6:] = np.column_stack([rules.opens, rules.closes])[region.depots]
        stops[index, sizes.depots :][: len(region.starts)] = _merged_stops(p, rules, region)
    available, needed = (
        np.array([getattr(one, name) for one in regions], np.int32) for name in ("available", "needed")
    )
    return RegionRules(
        *tuning.shifts, *tuning.strain_weights[::2], *tuning.fleet_weights[::2], stops, available, counted, needed
    )


def _merged_stops(p: Problem, rules: Rules, region: Region) -> np.ndarray:
    """The way and the clock of each stop, joined customer by customer as the kernels join them."""
    firsts, sizes = region.customers[region.starts], region.ends - region.starts
    found = np.zeros((8, len(sizes)), np.int64)
    found[2], found[6], found[7] = sizes, rules.opens[firsts], rules.closes[firsts]
    for offset in range(1, sizes.max()):
        longer = np.flatnonzero(sizes > offset)
        last, node = (region.customers[region.starts[longer] + step].astype(np.int64) for step in (offset - 1, offset))
        travel, length, stops, closed, duration, warp, early, late = found[:, longer]
        road, time = rules.lengths[last * rules.length_stride + node], rules.times[last * rules.time_stride + node]
        reach = duration - warp + time
        opens, closes = rules.opens[node] - reach, rules.closes[node] - reach
        wait, delay = np.maximum(opens - late, 0), np.maximum(early - closes, 0)
        way = travel + p.arcs[last, node], length + np.maximum(road, ~road), stops, closed + (road < 0)
        clock = duration + time + wait, warp + delay, np.maximum(opens, early) - wait, np.minimum(closes, late) + delay
        found[:, longer] = *way, *clock
    return found.T
