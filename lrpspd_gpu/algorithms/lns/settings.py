"""The parameters of `lns`, and the kernel settings that follow from them and the instance."""

from dataclasses import dataclass

import numpy as np

from ...backends.cpu.lns.structs import Ruin
from ...backends.engine import Engine
from ...backends.fixed_point import FixedPoint
from ...backends.scaling.costs import row_blocks
from ...backends.structs import ONE
from ...solving.parameters import Parameters, parameter

_NEIGHBOURS = 96
_NEIGHBOUR_LIST_CUSTOMERS = 450  # above this, insertion looks only beside a customer's neighbours


@dataclass(frozen=True)
class LnsParameters(Parameters):
    population: int | None = parameter(None, 1)
    steps: int = parameter(1000, 1)
    hot: float = parameter(1.2, 1e-6, 1000)
    cold: float = parameter(0.045, 1e-6, 1000)
    mean_removed: int = parameter(10, 1, 1000)
    max_string: int = parameter(10, 1, 1000)
    blink_rate: float = parameter(0.01, 0, 1)
    new_route_rate: float = parameter(0.05, 0, 1)
    reroot_rate: float = parameter(0.05, 0, 1)
    race_share: float = parameter(0.4, 0, 0.9)
    anneals: int | None = parameter(None, 1, 1000)
    recombine: bool = True


def kernel_settings(fixed: FixedPoint, parameters: LnsParameters) -> tuple[Ruin, float]:
    """The settings, with host arrays, and the typical arc between close customers, which scales temperatures."""
    p = fixed.problem
    m, customers = p.depots, p.nodes - p.depots
    count = min(_NEIGHBOURS, customers)
    neighbours = np.empty((customers, count), np.int32)
    symmetric = True
    for rows in row_blocks(customers):
        # The column in the key breaks ties the same way everywhere, and puts a customer first in its own list.
        keys = np.minimum(p.arcs[m:, m:][rows].astype(np.int64), 2**47) * 2**15 + np.arange(customers)
        np.fill_diagonal(keys[:, rows], np.arange(rows.start, rows.stop) - 2**15)
        neighbours[rows] = m + (np.sort(np.partition(keys, count - 1, axis=1)[:, :count], axis=1) & (2**15 - 1))
    for first in range(0, p.nodes, 256):
        symmetric = symmetric and np.array_equal(
            p.arcs[first : first + 256, first:], p.arcs[first:, first : first + 256].T
        )
    remoteness = (p.arcs[:m].astype(np.int64) + p.arcs[:, :m].T).min(axis=0)
    close = np.take_along_axis(p.arcs[m:], neighbours[:, 1:9], axis=1)
    spacing = _typical(close.mean(axis=1) if close.size else remoteness, _typical(remoteness, 1))
    largest_demand = (max(p.delivery.max(), p.pickup.max()) >> p.load_shift) + 1
    dearest_fix = p.opening.max() + p.vehicle_cost + 4 * int(p.arcs.max())
    settings = Ruin(
        neighbour_count=count,
        insertion_neighbours=min(count, 32) if customers > _NEIGHBOUR_LIST_CUSTOMERS else 0,
        mean_removed=parameters.mean_removed,
        max_string=parameters.max_string,
        blink_rate=round(parameters.blink_rate * ONE),
        new_route_rate=round(parameters.new_route_rate * ONE),
        reroot_rate=round(parameters.reroot_rate * ONE),
        load_slack=0,
        # Both aim at about 80 % feasible steps. Depots fill up exactly, and need the faster swing to trade customers.
        load_rise=64,
        load_fall=16,
        depot_rise=320,
        depot_fall=96,
        min_weight=min(fixed.max_weight // 2, int(0.05 * spacing / largest_demand) + 1),
        max_weight=min(fixed.max_weight // 2, int(dearest_fix) + 1),
        neighbours=neighbours,
        arcs_in=p.arcs if symmetric else np.ascontiguousarray(p.arcs.T),
        remoteness=remoteness,
        build_order=(m + np.argsort(-remoteness[m:], kind="stable")).astype(np.int32),
    )
    return settings, spacing


def upload_settings(engine: Engine, settings: Ruin) -> Ruin:
    """Symmetric arcs are their own transpose, and are not sent twice."""
    if settings.arcs_in is engine.host.arcs:
        return engine.upload_fields(settings._replace(arcs_in=0))._replace(arcs_in=engine.problem.arcs)
    return engine.upload_fields(settings)


def _typical(costs: np.ndarray, fallback: float) -> float:
    """A mean that neither coinciding sites nor a few prohibitive arcs distort."""
    positive = costs[costs > 0]
    return float(np.minimum(positive, 5 * np.median(positive)).mean()) if len(positive) else fallback
