"""The population of ruin-and-recreate chains, which lives on the device."""

from typing import Any, NamedTuple

import numpy as np

from ...backends.engine import Engine
from ...backends.engine.lns import ChainArrays
from ...backends.structs.core import NEVER, ONE
from ...backends.structs.lns import (
    BEST_COST,
    COST,
    DEPOT_EXCESS,
    DEPOT_WEIGHT,
    FLEET_EXCESS,
    FLEET_WEIGHT,
    HEAT,
    LOAD_EXCESS,
    LOAD_WEIGHT,
    REGION,
    SLACK,
    STRAIN,
    STRAIN_WEIGHT,
    Cooling,
)
from ...solving.run import Run
from .fleets import rule_tables
from .regions import Region, tables
from .routes import padded
from .settings import Tuning

RESAMPLED_FROM = 3  # chains for a task
_REPLACED_SHARE = 0.3
_SLACK_SHARE = 0.003  # of a region's load: one of many routes always has a little too much


class Task(NamedTuple):
    """A region, the depots that it may use, and a plan to start from, which may lack customers."""

    region: int
    depots: np.ndarray  # a mask
    plan: np.ndarray


def first_state(engine: Engine, tuning: Tuning, region: Region, number: int, depot_weight: int) -> np.ndarray:
    problem = engine.host
    state = np.zeros(FLEET_EXCESS + 1 if engine.has_rules else DEPOT_EXCESS + 1, np.int64)
    state[REGION] = number
    state[HEAT] = round(tuning.spacing[region.customers].mean())
    state[SLACK] = _SLACK_SHARE * max(problem.delivery[region.customers].sum(), problem.pickup[region.customers].sum())
    state[LOAD_WEIGHT] = tuning.fair_weight
    state[DEPOT_WEIGHT] = depot_weight
    state[BEST_COST] = state[COST] = NEVER
    if engine.has_rules:
        state[STRAIN_WEIGHT] = tuning.first_strain_weight
        state[FLEET_WEIGHT] = tuning.fair_fleet_weight
    return state


class Ranking(NamedTuple):
    order: np.ndarray  # the chains, task after task, and each task's from the best
    firsts: np.ndarray  # where each task's begin
    ends: np.ndarray


class Chains:
    """Each chain has a present row, a best feasible row, a set of depots and its penalties.

    Chain k works on task k modulo the number of tasks.
    """

    arrays: ChainArrays

    def __init__(self, run: Run, tuning: Tuning, regions: list[Region], tasks: int) -> None:
        self.run = run
        self.engine = run.engine
        self.tuning = tuning
        self.regions = regions
        self.tasks = tasks
        self.tables = self.engine.upload_fields(tables(self.engine.host, regions))
        self.rule_tables = rule_tables(self.engine, regions, self.tables)

    @classmethod
    def line_up(
        cls, run: Run, tuning: Tuning, regions: list[Region], tasks: list[Task], count: int, depot_weight: int
    ) -> "Chains":
        """Makes `count` chains, or one for each task if that is more, and completes their rows."""
        chains = cls(run, tuning, regions, len(tasks))
        engine = run.engine
        depots = chains.tables.depots
        width = 2 * (chains.tables.nodes - depots)
        starts = []
        states = []
        allowed = np.zeros((len(tasks), depots))
        for task, mask in zip(tasks, allowed):
            region = regions[task.region]
            starts.append(padded([region.local_row(task.plan, depots, engine.host)], width))
            states.append(first_state(engine, tuning, region, task.region, depot_weight))
            mask[: len(region.depots)] = task.depots[region.depots]
        task_of = np.arange(max(count, len(tasks))) % len(tasks)
        rows = engine.upload(starts)
        chains.arrays = ChainArrays(
            rows=engine.take(rows, task_of),
            bests=engine.take(rows, task_of),
            allowed=engine.upload(allowed[task_of]),
            states=engine.backend.upload(np.array(states)[task_of]),
        )
        # Every chain needs a whole row, however late it is, so this launch is not sliced.
        engine.ruin_recreate(run.batch(len(chains)), *chains._arguments(Cooling(1, 0, 0, 0), build=True))
        return chains

    def __len__(self) -> int:
        return self.arrays.rows.shape[0]

    def advance(self, steps: int, hot: float, cold: float, leniency: float) -> None:
        cooling = Cooling(steps, round(hot * ONE), round(min(hot, cold) * ONE), round(leniency * ONE))
        self.run.in_slices(self.arrays.rows, self.engine.ruin_recreate, *self._arguments(cooling, build=False))

    def resample(self) -> None:
        """Within each task, copies of the best chains replace the worst."""
        if len(self) < RESAMPLED_FROM * self.tasks:
            return
        ranks = np.arange(int(_REPLACED_SHARE * (len(self) // self.tasks) + 0.5))
        states = self.engine.backend.download(self.arrays.states)
        ranking = self._ranked(self._merits(states, adapted=True))
        winners = ranking.order[(ranking.firsts[:, None] + ranks).ravel()]
        losers = ranking.order[(ranking.ends[:, None] - 1 - ranks).ravel()]
        self.engine.copy_rows(self.arrays.rows, winners, self.arrays.rows, losers)
        inherited = [LOAD_WEIGHT, DEPOT_WEIGHT, COST, LOAD_EXCESS, DEPOT_EXCESS]
        if self.engine.has_rules:
            inherited += [STRAIN_WEIGHT, FLEET_WEIGHT, STRAIN, FLEET_EXCESS]
        for column in inherited:
            states[losers, column] = states[winners, column]
        self.arrays = self.arrays._replace(states=self.engine.backend.upload(states))

    def best_costs(self) -> np.ndarray:
        """Returns one for each task, which is NEVER if it has no feasible plan."""
        costs = self.engine.backend.download(self.arrays.states)[:, BEST_COST]
        ranking = self._ranked(costs)
        return costs[ranking.order[ranking.firsts]]

    def outcomes(self, tasks: Any = slice(None)) -> list[np.ndarray]:
        """Returns each task's best feasible routes, or else its best present ones."""
        engine = self.engine
        states = engine.backend.download(self.arrays.states)
        solved = states[:, BEST_COST] < NEVER
        merits = np.where(solved, states[:, BEST_COST], self._merits(states, adapted=False))
        ranking = self._ranked(merits, ~solved)
        chosen = ranking.order[ranking.firsts[tasks]]
        found = engine.take(self.arrays.rows, chosen)
        engine.copy_rows(self.arrays.bests, chosen[solved[chosen]], found, np.flatnonzero(solved[chosen]))
        return [
            self.regions[states[chain, REGION]].nodes_of(row, self.tables.depots)
            for chain, row in zip(chosen, engine.backend.download(found))
        ]

    def state(self) -> dict[str, Any]:
        found = {f"chains.{k}": self.engine.backend.download(array) for k, array in enumerate(self.arrays)}
        for number, region in enumerate(self.regions):
            found |= {f"{name}.{number}": value for name, value in region._asdict().items()}
        return found | {"tasks": self.tasks, "regions": len(self.regions)}

    @classmethod
    def from_state(cls, run: Run, tuning: Tuning, state: dict[str, Any]) -> "Chains":
        stored = [name for name in Region._fields if f"{name}.0" in state]
        regions = [Region(*(state[f"{name}.{number}"] for name in stored)) for number in range(state["regions"])]
        chains = cls(run, tuning, regions, int(state["tasks"]))
        arrays = (state[f"chains.{k}"] for k in range(len(ChainArrays._fields)))
        chains.arrays = ChainArrays(*map(run.engine.backend.upload, arrays))
        return chains

    def _arguments(self, cooling: Cooling, build: bool) -> tuple[Any, ...]:
        return self.tuning.ruin, cooling, self.tables, self.rule_tables, self.arrays, build

    def _merits(self, states: np.ndarray, adapted: bool) -> np.ndarray:
        """Returns each chain's present cost with the first penalties or, if higher, those that it has `adapted`."""
        tuning = self.tuning
        fixed = self.engine.fixed
        terms = [
            (fixed.penalty_units(states[:, LOAD_EXCESS]), LOAD_WEIGHT, tuning.fair_weight),
            (fixed.penalty_units(states[:, DEPOT_EXCESS]), DEPOT_WEIGHT, tuning.fair_weight),
        ]
        if self.engine.has_rules:
            terms.append((states[:, STRAIN], STRAIN_WEIGHT, tuning.fair_strain_weight))
            terms.append((states[:, FLEET_EXCESS], FLEET_WEIGHT, tuning.fair_fleet_weight))
        merits = states[:, COST].copy()
        for excess, column, fair_weight in terms:
            merits += excess * (np.maximum(states[:, column], fair_weight) if adapted else fair_weight)
        return merits

    def _ranked(self, *keys: np.ndarray) -> Ranking:
        """Sorts each task's chains by the keys, of which the last counts most."""
        tasks = np.arange(len(self)) % self.tasks
        ends = np.bincount(tasks).cumsum()
        return Ranking(np.lexsort((*keys, tasks)), np.append(0, ends[:-1]), ends)
