"""The scaling of the first release, by whose digest a checkpoint of version 1 knows its instance."""

import numpy as np

from ...model.instance import Instance
from ..fixed_point import assembled
from ..structs.core import Problem
from .costs import MAX_PLAN_COST, Costs, Scale, power_of_ten_below, row_blocks
from .loads import scale_loads


def first_scaling(instance: Instance) -> Problem:
    costs, longest, typical = Costs(instance), 0.0, []
    for block in map(costs.arcs, row_blocks(costs.nodes)):
        longest = max(longest, block.max())
        if len(sample := block[0, block[0] > 0]):
            typical.append(np.partition(sample, len(sample) // 10)[len(sample) // 10])
    opening = sum(depot.fixed_cost for depot in instance.depots)
    dearest_plan = instance.num_customers * (2 * longest + instance.vehicles[0].fixed_cost) + opening
    wide = power_of_ten_below(MAX_PLAN_COST, dearest_plan)
    narrow = min(wide, power_of_ten_below(2**31 - 1, longest)) if longest else wide
    is_wide = bool(typical and narrow < wide and np.median(typical) * narrow < 10**6)
    scale = Scale(wide if is_wide else narrow, is_wide, None, longest)
    return assembled(costs, scale, scale_loads(instance, decimal=False)).problem
