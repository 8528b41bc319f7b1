"""The scaling of the first release, by whose digest a checkpoint of version 1 knows its instance."""

import numpy as np

from ...model.instance import Instance
from ..fixed_point import assembled
from ..structs.core import Problem
from .costs import MAX_PLAN_COST, Costs, Scale, power_of_ten_below, row_blocks
from .loads import scale_loads

# These repeat today's numbers on purpose: they must stay as they are when those of `costs` change.
_MAX_NARROW_ARC = 2**31 - 1
_MIN_TYPICAL_ARC = 10**6


def first_scaling(instance: Instance) -> Problem:
    costs = Costs(instance)
    longest = 0.0
    deciles = []
    for rows in row_blocks(costs.nodes):
        block = costs.arcs(rows)
        longest = max(longest, block.max())
        sample = block[0, block[0] > 0]
        if len(sample):
            rank = len(sample) // 10
            deciles.append(np.partition(sample, rank)[rank])

    opening = sum(depot.fixed_cost for depot in instance.depots)
    dearest_plan = instance.num_customers * (2 * longest + instance.vehicles[0].fixed_cost) + opening
    wide_factor = power_of_ten_below(MAX_PLAN_COST, dearest_plan)
    narrow_factor = wide_factor
    if longest:
        narrow_factor = min(wide_factor, power_of_ten_below(_MAX_NARROW_ARC, longest))

    blurs_typical_arcs = len(deciles) > 0 and np.median(deciles) * narrow_factor < _MIN_TYPICAL_ARC
    if narrow_factor < wide_factor and blurs_typical_arcs:
        scale = Scale(wide_factor, wide=True, blurred=None, largest=longest)
    else:
        scale = Scale(narrow_factor, wide=False, blurred=None, largest=longest)
    return assembled(costs, scale, scale_loads(instance, decimal=False)).problem
