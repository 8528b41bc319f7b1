"""The stages of `lns`: depot sets race, then the best plan is annealed by regions again and again, between trials
of other depots. Every anneal ends cold, so the run has a good plan whenever it is stopped."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from ...backends.structs.core import NEVER
from ...solving.run import Run
from ...solving.search import Search, default_seconds
from .alternatives import Comparison
from .chains import Chains, Task
from .construction import first_plan
from .contest import Contest
from .fleets import assign_vehicles, without_one_vehicle
from .regions import MOST_STOPS, Region, cut, joined, whole_region
from .routes import Routes, depots_of, padded
from .schedule import SHORT_FIRST_ANNEALS, THOROUGH, Schedule
from .settings import LnsParameters, tuning_for
from .stage import Effort, Stage, Work

_SETTLING_FROM = 0.6  # the share of a stage from which chains find new best plans


class Lns(Search):
    parameter_type = LnsParameters
    honours_all_rules = compares = True
    parameters: LnsParameters

    def __init__(self, run: Run, parameters: LnsParameters) -> None:
        if run.time_limit is None and run.iterations is None:
            run.time_limit = default_seconds(run)
        super().__init__(run, parameters)
        self.p, self.tuning = self.engine.host, tuning_for(self.engine.fixed, parameters)
        self.effort = Effort.of(run, parameters)
        self.require_memory(
            "a population", self.effort.population, 16 * min(self.engine.customers, MOST_STOPS) + 200, 200
        )
        self.contest = Contest(run, parameters, self.effort, self.tuning.fair_weight)
        self.schedule = Schedule(parameters, self.engine.customers, self.effort.population)
        self.anneals = self.fruitless = 0

    def start(self, initial: np.ndarray | None) -> None:
        depots = self.contest.propose()
        self.plan = first_plan(self.run, self.tuning, depots, self.contest.roomiest(0))
        self.run.offer(self.engine.upload([self.plan]))
        if initial is not None and np.array_equal(initial, self.run.best_row):  # type: ignore[arg-type]
            self.plan = initial
        self._begin(self.contest.open_race(initial) or self._anneal())

    def step(self) -> None:
        if self.stage.done(self.run.progress) == 1:
            self._begin(self._next_round() or self._trial() or self._anneal())
        self.stage.advance(self.run, self.effort)
        if self.stage.done(self.run.progress + self.effort.stride) > _SETTLING_FROM or not self.run.feasible:
            self._harvest()

    def _next_round(self) -> Work | None:
        if not self.contest.entrants:
            start, self.plan = self.plan, self._joined_regions()
            if self.schedule.kind(self.anneals - 1) == THOROUGH:
                before, after = self.engine.scores(self.engine.upload([start, self.plan]))
                self.fruitless = (self.fruitless + 1) * int(after[0] >= before[0] or after[1:].any())
            return None
        standings = self.contest.standings(self.stage.chains.outcomes())
        self.plan = standings[0].plan
        return self.contest.next_round(standings)

    def _trial(self) -> Work | None:
        follows_an_anneal = self.was_anneal and self.anneals >= SHORT_FIRST_ANNEALS
        if follows_an_anneal and self.run.feasible and self.run.best_row is not None:
            return self.contest.open_trial(self.run.best_row, is_stale=self.fruitless > 0)
        return None

    def _anneal(self) -> Work:
        """Of the best plan, cut into new regions."""
        run, kind = self.run, self.schedule.kind(self.anneals)
        self.plan = run.best_row if run.feasible and run.best_row is not None else self.plan
        regions, depots = self._regions(kind.region_size * self.tuning.sparsity)
        tasks = [Task(index, depots, self.plan) for index in range(len(regions))]
        covered = sum(len(region.starts) for region in regions) / self.engine.customers
        length = self.schedule.length(self.anneals, run.progress, len(regions), covered)
        heat = self.schedule.heat(self.anneals, run.progress, len(regions), self.fruitless)
        self.anneals += 1
        regions = assign_vehicles(run, self.plan, regions)
        if kind == THOROUGH and self.fruitless % 2 and run.feasible and len(regions) == 1:
            regions = [without_one_vehicle(run, self.plan, regions[0]) or regions[0]]
        return Work(regions, tasks, length, heat)

    def _regions(self, scale: float) -> tuple[list[Region], np.ndarray]:
        """And their depots. To mend further rules, a plan may need all of itself and more depots."""
        routes, depots = Routes(self.p, self.plan), depots_of(self.p, self.plan) | self.contest.depot_sets.free
        if self.engine.rules and not self.run.feasible and self.engine.customers <= MOST_STOPS:
            depots = self.contest.roomiest(self.anneals)
            if not depots[routes.depot].all():
                self.plan = self.contest.moved(routes, depots)
            return [whole_region(self.p)], depots
        size = min(math.ceil(self.parameters.region_size * scale), MOST_STOPS // 2)
        return cut(routes, depots, size, self.effort.population, self.run.random()), depots

    def _begin(self, work: Work) -> None:
        self.stage = Stage.begin(self.run, self.parameters, self.tuning, self.effort, work)
        self.was_anneal, self.offered = not self.contest.entrants, float("inf")

    def _harvest(self) -> None:
        """Offers the run what the chains have found since the last time."""
        costs = self.stage.chains.best_costs()
        found = float(sum(costs.tolist()) if self.was_anneal else costs.min())
        if found < self.offered and self.was_anneal:
            self._joined_regions()
        elif found < self.offered and not self.contest.is_trial:
            nodes = self.stage.chains.outcomes([costs.argmin()])[0]
            self.run.offer(self.engine.upload([padded([nodes], self.engine.width)]))
        self.offered = found

    def _joined_regions(self) -> np.ndarray:
        plan = joined(self.p, self.plan, self.stage.chains.outcomes())
        self.run.offer(self.engine.upload([plan]))
        return plan

    def alternatives(self, count: int, seconds: float) -> list[np.ndarray]:
        assert self.run.best_row is not None
        return Comparison(self.run, self.parameters, seconds).best_plans(self.run.best_row, count)

    def adopt(self, row: np.ndarray) -> None:
        """The next anneal starts from the run's best plan. If the chains have no feasible one, it starts now."""
        if self.run.feasible and (self.stage.chains.best_costs() == NEVER).all():
            self.contest.entrants = []
            self._begin(self._anneal())

    @classmethod
    def width(cls, parameters: Any, repeatable: bool) -> tuple[float, str | None]:
        return parameters.population or (2 if repeatable else math.inf), "--population"

    def state(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("plan", "anneals", "fruitless", "was_anneal", "offered")}
        stage = {"stage": [self.stage.start, self.stage.end, self.stage.hot, self.stage.cold]}
        return own | stage | asdict(self.effort) | self.contest.state() | self.stage.chains.state()

    def load_state(self, state: dict[str, Any]) -> bool:
        if "regions" not in state:
            return False
        vars(self).update({name: state[name] for name in ("plan", "anneals", "fruitless", "was_anneal", "offered")})
        vars(self.effort).update({name: state[name] for name in vars(self.effort)})
        self.contest.load_state(state)
        self.stage = Stage(Chains.from_state(self.run, self.tuning, state), *state["stage"].tolist())
        return True
