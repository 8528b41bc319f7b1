"""Builds the first plan."""

import numpy as np

from ...solving.run import Run
from ..clarke_wright import assign_by_regret
from .chains import Chains, Task
from .fleets import assign_vehicles
from .regions import MOST_STOPS, Region, cut, whole_region
from .routes import Routes, padded
from .settings import Tuning

_REGION_SIZE = 500


def first_plan(run: Run, tuning: Tuning, depots: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """Inserts all customers greedily. With every `usable` depot, the plan is feasible unless rules are tight.

    A plan that is too large for one chain is built region by region, on `depots`.
    """
    problem = run.engine.host
    if run.engine.customers <= MOST_STOPS:
        regions = [whole_region(problem)]
    else:
        regions = _regions_around(run, depots)
        usable = np.ones(problem.depots, bool)  # each region lists its own
    empty_plan = padded([], run.engine.width)
    regions = assign_vehicles(run, empty_plan, regions)
    tasks = [Task(index, usable, empty_plan) for index in range(len(regions))]
    chains = Chains.line_up(run, tuning, regions, tasks, 1, tuning.ruin.load.most)
    return padded(chains.outcomes(), run.engine.width)


def _regions_around(run: Run, depots: np.ndarray) -> list[Region]:
    """Gives each customer a route of its own from one of the depots, and cuts that plan into regions."""
    problem = run.engine.host
    capacities = np.where(depots, problem.depot_capacity, -1)
    homes = assign_by_regret(problem._replace(depot_capacity=capacities))
    customers = np.arange(problem.depots, problem.nodes)
    routes = Routes(problem, np.column_stack([homes[customers], customers]).ravel())
    return cut(routes, routes.used_depots(), _REGION_SIZE, 1, run.random())
