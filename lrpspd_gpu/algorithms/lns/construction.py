"""The first plan."""

import numpy as np

from ...solving.run import Run
from ..clarke_wright import assign_by_regret
from .chains import Chains, Task
from .fleets import assign_vehicles
from .regions import MOST_STOPS, cut, whole_region
from .routes import Routes, depots_of, padded
from .settings import Tuning

_REGION_SIZE = 500


def first_plan(run: Run, tuning: Tuning, depots: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """With every `usable` depot, it is feasible unless rules are tight. One too large for a chain is on `depots`."""
    p, empty = run.engine.host, padded([], run.engine.width)
    if run.engine.customers <= MOST_STOPS:
        regions = [whole_region(p)]
    else:
        homes = assign_by_regret(p._replace(depot_capacity=np.where(depots, p.depot_capacity, -1)))
        lone_routes = np.column_stack([homes, np.arange(p.nodes)])[p.depots :].ravel()
        regions = cut(Routes(p, lone_routes), depots_of(p, lone_routes), _REGION_SIZE, 1, run.random())
        usable = np.ones(p.depots, bool)
    regions = assign_vehicles(run, empty, regions)
    tasks = [Task(index, usable, empty) for index in range(len(regions))]
    chains = Chains.line_up(run, tuning, regions, tasks, 1, tuning.ruin.max_weight)
    return padded(chains.outcomes(), run.engine.width)
