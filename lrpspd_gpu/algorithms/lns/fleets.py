"""Gives regions their part of the further rules: their vehicles, their depots to keep open, and their merged stops."""

import numpy as np

from ...backends.engine import Engine
from ...backends.structs.core import Array, Problem
from ...backends.structs.lns import RegionRules, Regions
from ...backends.structs.parts import ABSENT
from ...solving.run import Run
from .regions import Region, shared_out
from .routes import Routes


def assign_vehicles(run: Run, plan: np.ndarray, regions: list[Region]) -> list[Region]:
    """Regions of one plan share out the vehicles and depots that it leaves, so the joined plan keeps the counts."""
    problem = run.engine.host
    if not problem.fleet:
        return regions
    random = run.random()
    routes = Routes(problem, plan)
    inside = np.array([routes.touching(region.customers) for region in regions])
    shares = _vehicle_shares(problem, routes, inside, regions, random)
    regions = [region._replace(available=share) for region, share in zip(regions, shares)]
    return _with_depots_to_keep(problem, routes, inside, regions, random)


def without_one_vehicle(run: Run, plan: np.ndarray, region: Region) -> Region | None:
    """Returns the region with one vehicle less than the plan has in it, where windows may hide that saving.

    Left alone, a chain seldom keeps a route's customers late on the others for long enough to fit them in.
    """
    problem = run.engine.host
    routes = Routes(problem, plan)
    routes = routes.only(routes.touching(region.customers))
    if not (problem.fleet and run.instance.has_windows and problem.vehicle_cost and len(routes) > 1):
        return None
    if routes.loads.sum(axis=1).max() > (len(routes) - 1) * problem.capacity:
        return None
    kept = np.delete(routes.vehicle, routes.sizes.argmin())
    return region._replace(available=np.bincount(kept, minlength=problem.fleet.types))


def rule_tables(engine: Engine, regions: list[Region], sizes: Regions) -> RegionRules:
    """Returns what the kernel takes, on the backend."""
    stops = _joined_stops(engine, regions, sizes) if engine.has_rules else ABSENT
    if not engine.host.fleet:
        return RegionRules(stops, ABSENT, ABSENT, ABSENT)
    available = np.concatenate([region.available for region in regions])
    counted = np.concatenate([np.pad(region.counted, (0, sizes.depots - len(region.counted))) for region in regions])
    needed = [region.needed for region in regions]
    return RegionRules(stops, engine.upload(available), engine.upload(counted), engine.upload(needed))


def _vehicle_shares(
    problem: Problem, routes: Routes, inside: np.ndarray, regions: list[Region], random: np.random.Generator
) -> np.ndarray:
    """`inside` marks each region's routes."""
    types = problem.fleet.types
    available = problem.fleet.available[:types]
    customers = problem.nodes - problem.depots
    used = np.array([np.bincount(routes.vehicle[own], minlength=types) for own in inside])
    may_use = np.array([(problem.fleet.barred[region.depots, :types] == 0).any(axis=0) for region in regions])
    spare = available - np.bincount(routes.vehicle, minlength=types)
    shares = used + shared_out(spare[None], used[:, None], may_use, random)[:, 0]
    return np.where(available < customers, np.maximum(shares, 0), customers)


def _with_depots_to_keep(
    problem: Problem, routes: Routes, inside: np.ndarray, regions: list[Region], random: np.random.Generator
) -> list[Region]:
    """Each depot counts for one region, and one region may close as many as the plan has to spare."""
    depots = np.arange(problem.depots)
    is_open = np.isin(depots, routes.depot)
    is_taken = problem.fleet.counted == 0
    is_taken[routes.depot[~inside.any(axis=0)]] = True
    surplus = int(problem.fleet.counted[is_open].sum()) - problem.fleet.min_depots
    found = list(regions)
    for index in random.permutation(len(regions)).tolist():
        region = regions[index]
        is_own = np.isin(depots, routes.depot[inside[index]])
        counted = (~is_taken & (is_own | ~is_open))[region.depots]
        needed = int(is_own[region.depots][counted].sum()) - surplus
        found[index] = region._replace(counted=counted, needed=max(needed, 0))
        is_taken[region.depots[counted]] = True
        surplus = max(-needed, 0)
    return found


def _joined_stops(engine: Engine, regions: list[Region], sizes: Regions) -> Array:
    """A node that only pads a region gets the very first member, so that each has one."""
    members: list[np.ndarray] = []
    first = np.zeros((len(regions), sizes.nodes), int)
    end = first + 1
    listed = 0
    for index, region in enumerate(regions):
        depots = slice(0, len(region.depots))
        first[index, depots] = listed + np.arange(len(region.depots))
        end[index, depots] = first[index, depots] + 1
        listed += len(region.depots)
        stops = slice(sizes.depots, sizes.depots + len(region.starts))
        first[index, stops] = listed + region.starts
        end[index, stops] = listed + region.ends
        listed += len(region.customers)
        members += [region.depots, region.customers]
    return engine.join_members(np.concatenate(members), first, end)
