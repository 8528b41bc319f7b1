"""Recombines the routes of many plans by set partitioning."""

import highspy
import numpy as np

from ...backends.structs import Problem

_LP_COLUMNS = 3000
_MIP_COLUMNS = 600  # more than this rarely solves in time
_MAX_NODES = 50


class Routes:
    """The distinct, load-feasible routes of some route rows, earlier rows first."""

    def __init__(self, p: Problem, rows: np.ndarray) -> None:
        self.nodes = nodes = rows[rows >= 0].astype(np.int64)
        starts = np.flatnonzero(nodes < p.depots)
        ends = np.append(starts[1:], len(nodes))
        following = np.roll(nodes, -1)
        following[ends - 1] = nodes[starts]
        cost = np.add.reduceat(p.arcs[nodes, following].astype(np.int64), starts) + p.vehicle_cost
        delivery, pickup = (np.add.reduceat(amount[nodes], starts) for amount in (p.delivery, p.pickup))
        level = (p.pickup - p.delivery)[nodes].cumsum()
        peak = delivery + np.maximum.reduceat(level - np.repeat(level[starts], ends - starts), starts)
        labels = np.random.default_rng(0).integers(2**62, size=p.nodes)
        members = np.add.reduceat(labels[nodes], starts)
        usable = np.flatnonzero((peak <= p.capacity) & (ends - starts > 1))
        usable = usable[np.lexsort((cost[usable], members[usable]))]
        firsts = np.flatnonzero(np.diff(members[usable], prepend=-1))
        keep = usable[firsts][np.argsort(np.minimum.reduceat(usable, firsts))][:_LP_COLUMNS]
        self.starts, self.ends, self.cost = starts[keep], ends[keep], cost[keep]
        self.delivery, self.pickup = delivery[keep], pickup[keep]

    def row(self, chosen: np.ndarray, width: int) -> np.ndarray:
        nodes = np.concatenate([self.nodes[self.starts[route] : self.ends[route]] for route in chosen])
        return np.pad(nodes, (0, width - len(nodes)), constant_values=-1)


def recombine(p: Problem, rows: np.ndarray, seconds: float) -> np.ndarray | None:
    """The best plan from the routes of `rows` at the depots of rows[0], which is feasible."""
    routes = Routes(p, rows)
    own = int((rows[0] < p.depots).sum() - (rows[0] < 0).sum())
    usable = np.flatnonzero(np.isin(routes.nodes[routes.starts], rows[0]))
    highs = _model(p, routes, usable, own)
    highs.setOptionValue("time_limit", seconds)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    # A route whose reduced cost exceeds the gap to the present plan cannot be in a better one.
    reduced = np.array(highs.getSolution().col_dual)
    gap = routes.cost[:own].sum() / max(1, routes.cost.mean()) - highs.getObjectiveValue()
    if gap < 1e-7:
        return None
    reduced[:own] = -np.inf
    usable = usable[np.sort(np.argsort(reduced, kind="stable")[: min(_MIP_COLUMNS, (reduced <= gap).sum())])]
    spent = highs.getRunTime()
    highs = _model(p, routes, usable, own)
    everything = np.arange(len(usable), dtype=np.int32)
    highs.changeColsIntegrality(len(usable), everything, np.ones(len(usable), np.uint8))
    highs.setSolution(len(usable), everything, (usable < own).astype(float))
    for option, value in (
        ("time_limit", max(0.0, seconds - spent)),
        ("mip_max_nodes", _MAX_NODES),
        ("mip_rel_gap", 1e-6),
    ):
        highs.setOptionValue(option, value)
    highs.run()
    if highs.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
        return None
    return routes.row(usable[np.array(highs.getSolution().col_value) > 0.5], rows.shape[1])


def _model(p: Problem, routes: Routes, usable: np.ndarray, vehicles: int) -> highspy.Highs:
    """Rows: each depot's delivery, each customer, each depot's pickup, and each depot's routes.

    The last are fixed at those of the first `vehicles` routes, which tightens the relaxation a lot.
    """
    starts, sizes = routes.starts[usable], (routes.ends - routes.starts)[usable] + 2
    offsets = sizes.cumsum() - sizes
    entries = routes.nodes.take(np.repeat(starts - offsets, sizes) + np.arange(sizes.sum()), mode="clip")
    depots, values = routes.nodes[starts], np.ones(len(entries))
    unit = max(p.capacity, 1)
    entries[offsets + sizes - 2], entries[offsets + sizes - 1] = p.nodes + depots, p.nodes + p.depots + depots
    values[offsets], values[offsets + sizes - 2] = (routes.delivery[usable] / unit, routes.pickup[usable] / unit)
    once, room = np.ones(p.nodes - p.depots), p.depot_capacity / unit
    fleets = np.bincount(depots[:vehicles], minlength=p.depots)
    lower = np.concatenate([0 * room, once, 0 * room, fleets])
    upper = np.concatenate([room, once, room, fleets])
    highs = highspy.Highs()
    highs.silent()
    highs.addRows(len(lower), lower, upper, 0, [], [], [])
    bounds = np.zeros(len(usable)), np.ones(len(usable))
    costs = routes.cost[usable] / max(1, routes.cost.mean())
    highs.addCols(len(usable), costs, *bounds, len(entries), offsets.astype(np.int32), entries.astype(np.int32), values)
    return highs
