"""The stage that anneals the best plan by regions, which are cut anew each time."""

import math

import numpy as np

from ...solving.run import Run
from .chains import Task
from .depot_sets import DepotSets
from .effort import Effort
from .fleets import assign_vehicles, without_one_vehicle
from .regions import MOST_STOPS, Region, cut, joined, whole_region
from .rounds import moved_plan
from .routes import Routes
from .schedule import THOROUGH, Kind, Schedule
from .settings import LnsParameters, Tuning
from .stage import Work
from .state import LnsState

# On few roads a chain soon sticks with one last forbidden arc, so many short anneals do more than a few long ones.
_STEPS_ON_FEW_ROADS = 280  # of an anneal, for each customer
_MOST_ANNEALS = 50


class RegionalAnneals:
    def __init__(
        self, run: Run, parameters: LnsParameters, tuning: Tuning, depot_sets: DepotSets, effort: Effort
    ) -> None:
        self.run = run
        self.problem = run.engine.host
        self.parameters = parameters
        self.tuning = tuning
        self.depot_sets = depot_sets
        least_anneals = min(effort.budget / _STEPS_ON_FEW_ROADS, _MOST_ANNEALS) if tuning.has_few_roads else 0
        self.schedule = Schedule(parameters, run.engine.customers, effort.population, least_anneals)

    def begin(self, state: LnsState) -> Work:
        """Cuts the best plan into regions, and returns their anneal."""
        run = self.run
        number = state.anneals
        kind = self.schedule.kind(number)
        state.anneals += 1
        state.entrants = []
        if run.feasible and run.best_row is not None:
            state.plan = run.best_row

        if run.engine.has_rules and not run.feasible and run.engine.customers <= MOST_STOPS:
            # To mend further rules, a plan may need all of itself and more depots.
            depots = self.depot_sets.roomiest(state.tried, turn=number)
            state.plan = self._confined(state.plan, depots)
            regions = [whole_region(self.problem)]
        else:
            routes = Routes(self.problem, state.plan)
            depots = routes.used_depots() | self.depot_sets.free
            regions = cut(routes, depots, self._region_size(kind), state.effort.population, run.random())

        tasks = [Task(index, depots, state.plan) for index in range(len(regions))]
        covered = sum(len(region.starts) for region in regions) / run.engine.customers
        length = self.schedule.length(number, run.progress, len(regions), covered)
        heat = self.schedule.heat(number, run.progress, len(regions), state.fruitless_anneals)
        return Work(self._with_vehicles(state, regions, kind), tasks, length, heat)

    def finish(self, state: LnsState) -> None:
        """Joins the regions into the new plan, and notes whether a thorough anneal has gained anything."""
        engine = self.run.engine
        old_plan = state.plan
        state.plan = self.offer_joined_plan(state)
        if self.schedule.kind(state.anneals - 1) != THOROUGH:
            return
        scores = engine.scores(engine.upload([old_plan, state.plan]))
        old_cost, new_cost = scores[:, 0]
        is_feasible = not scores[1, 1:].any()
        if is_feasible and new_cost < old_cost:
            state.fruitless_anneals = 0
        else:
            state.fruitless_anneals += 1

    def offer_joined_plan(self, state: LnsState) -> np.ndarray:
        """Offers the run the plan with each region's best routes so far, and returns it."""
        plan = joined(self.problem, state.plan, state.annealing.chains.outcomes())
        self.run.offer(self.run.engine.upload([plan]))
        return plan

    def _region_size(self, kind: Kind) -> int:
        scale = kind.region_size * self.tuning.sparsity
        return min(math.ceil(self.parameters.region_size * scale), MOST_STOPS // 2)

    def _confined(self, plan: np.ndarray, depots: np.ndarray) -> np.ndarray:
        """Moves the plan to these depots, unless it uses no others."""
        routes = Routes(self.problem, plan)
        if depots[routes.depot].all():
            return plan
        return moved_plan(self.run, routes, depots)

    def _with_vehicles(self, state: LnsState, regions: list[Region], kind: Kind) -> list[Region]:
        """Shares out the fleet. After every other fruitless anneal, a single region tries to do with a vehicle less."""
        regions = assign_vehicles(self.run, state.plan, regions)
        is_due = kind == THOROUGH and state.fruitless_anneals % 2 == 1
        if is_due and self.run.feasible and len(regions) == 1:
            tighter = without_one_vehicle(self.run, state.plan, regions[0])
            if tighter is not None:
                return [tighter]
        return regions
