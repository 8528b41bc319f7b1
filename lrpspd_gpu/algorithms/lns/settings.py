"""The parameters of `lns`, and the kernel settings that follow from them and the instance."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...backends.fixed_point import FixedPoint
from ...backends.scaling.costs import row_blocks
from ...backends.scaling.rules import ScaledRules
from ...backends.structs.core import ONE
from ...backends.structs.lns import MOST_STRAIN, STOP_STRAIN, Ruin
from ...backends.structs.rules import FOREVER
from ...solving.parameters import Parameters, parameter

_CLOSE = 8
_MOST_SPARSITY = 3
_SAMPLED_CUSTOMERS = 200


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
    region_size: int = parameter(120, 2, 500)
    recombine: bool = True  # has no effect; programs and stored runs name it


class RuleTuning(NamedTuple):
    shifts: tuple[int, int]  # from time and from length to strain
    strain_weights: tuple[int, int, int]  # the least, a first guess, and the most
    fleet_weights: tuple[int, int, int]


class Tuning(NamedTuple):
    ruin: Ruin
    spacing: np.ndarray  # by node: the typical arc to close customers, which scales temperatures
    fair_weight: int  # a first guess at the penalty
    rules: RuleTuning | None
    sparsity: float  # windows let one in so many close customers follow another


def tuning_for(fixed: FixedPoint, parameters: LnsParameters) -> Tuning:
    p = fixed.problem
    m, customers = p.depots, p.nodes - p.depots
    remoteness, count = (p.arcs[:m].astype(np.int64) + p.arcs[:, :m].T).min(axis=0), min(_CLOSE, customers - 1)
    close = remoteness.astype(float)
    for rows in row_blocks(customers) if count else ():
        close[m:][rows] = np.partition(p.arcs[m:, m:][rows], count, axis=1)[:, : count + 1].sum(axis=1) / count
    spacing = _typical(close[m:], _typical(remoteness, 1))
    largest_demand = (max(p.delivery.max(), p.pickup.max()) >> p.load_shift) + 1
    dearest_fix = p.opening.max() + p.vehicle_cost + 4 * int(p.arcs.max())
    ruin = Ruin(
        mean_removed=parameters.mean_removed,
        max_string=parameters.max_string,
        blink_rate=round(parameters.blink_rate * ONE),
        new_route_rate=round(parameters.new_route_rate * ONE),
        reroot_rate=round(parameters.reroot_rate * ONE),
        # Both aim at about 80 % feasible steps. Depots fill up exactly, and need the faster swing to trade customers.
        load_rise=64,
        load_fall=16,
        depot_rise=320,
        depot_fall=96,
        min_weight=min(fixed.max_weight // 2, int(0.05 * spacing / largest_demand) + 1),
        max_weight=min(fixed.max_weight // 2, int(dearest_fix) + 1),
    )
    # A customer's demand is worth about a vehicle and a short detour.
    mean_demand = np.maximum(p.delivery, p.pickup).sum() / customers / 2**p.load_shift
    fair_weight = np.clip((p.vehicle_cost + 2 * spacing) / max(1, mean_demand), ruin.min_weight, ruin.max_weight)
    rules = fixed.ruled and _rule_tuning(fixed.ruled, customers, spacing, int(dearest_fix))
    return Tuning(ruin, np.clip(close, spacing / 5, 5 * spacing), int(fair_weight), rules, _sparsity(fixed))


def _sparsity(fixed: FixedPoint) -> float:
    """A close customer can follow another if it need be neither late nor waited for."""
    p = fixed.problem
    if not (fixed.ruled and fixed.ruled.rules.time_stride):
        return 1.0
    rules, m = fixed.ruled.rules, p.depots
    sample = np.arange(m, p.nodes)[:: -(-(p.nodes - m) // _SAMPLED_CUSTOMERS), None]
    nearest = m + np.argsort(p.arcs[sample[:, 0], m:], axis=1, kind="stable")[:, 1 : 1 + _MOST_SPARSITY * _CLOSE]
    times = rules.times[sample * p.nodes + nearest]
    in_time = rules.opens[sample] + times <= rules.closes[nearest]
    follows = in_time & (rules.closes[sample] + times >= rules.opens[nearest])
    return min(follows.size / follows.sum(), _MOST_SPARSITY) if follows.any() else 1.0


def _rule_tuning(ruled: ScaledRules, customers: int, spacing: float, dearest_fix: int) -> RuleTuning:
    rules = ruled.rules
    deadlines = rules.closes[rules.closes < FOREVER]
    time = max(ruled.usual_time, int(np.ptp(deadlines)) * STOP_STRAIN // MOST_STRAIN if len(deadlines) else 0)
    shifts = (time // STOP_STRAIN // 2).bit_length(), (ruled.usual_length // STOP_STRAIN // 2).bit_length()
    vehicle = int(rules.fixed_cost.max() + 2 * spacing)
    most = min(dearest_fix + vehicle + 1, 2**59 // (MOST_STRAIN * customers))
    strain = min(most, int(0.05 * spacing / STOP_STRAIN) + 1), min(most, vehicle // STOP_STRAIN + 1), most
    fleet = int(0.05 * spacing) + 1, vehicle + 1, min(64 * (dearest_fix + vehicle + 1), 2**58 // customers)
    return RuleTuning(shifts, strain, fleet)


def _typical(costs: np.ndarray, fallback: float) -> float:
    """A mean that neither coinciding sites nor a few prohibitive arcs distort."""
    positive = costs[costs > 0]
    return float(np.minimum(positive, 5 * np.median(positive)).mean()) if len(positive) else fallback
