"""The population of ruin-and-recreate chains, which lives on the device."""

from typing import Any, NamedTuple

import numpy as np

from ...backends.structs.core import NEVER, ONE, Array, Problem
from ...backends.structs.lns import (
    BEST_COST,
    COST,
    DEPOT_EXCESS,
    DEPOT_WEIGHT,
    FLEET_WEIGHT,
    LOAD_EXCESS,
    LOAD_WEIGHT,
    REGION,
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


def first_state(p: Problem, tuning: Tuning, region: Region, number: int, depot_weight: int) -> list[int]:
    slack = _SLACK_SHARE * max(p.delivery[region.customers].sum(), p.pickup[region.customers].sum())
    heat = tuning.spacing[region.customers].mean()
    further = [tuning.rules.strain_weights[1], tuning.rules.fleet_weights[1], 0, 0] if tuning.rules else []
    return [number, round(heat), int(slack), tuning.fair_weight, depot_weight, NEVER, NEVER, 0, 0, *further]


class Chains:
    """Each chain has a present row, a best feasible row, a set of depots and its penalties.

    Chain k works on task k modulo the number of tasks.
    """

    def __init__(self, run: Run, tuning: Tuning, regions: list[Region], tasks: int) -> None:
        self.run, self.engine, self.tuning, self.regions, self.tasks = run, run.engine, tuning, regions, tasks
        engine, host, ruled = self.engine, tables(self.engine.host, regions), self.engine.fixed.ruled
        self.tables = engine.upload_fields(host)
        self.rule_tables: tuple[Any, ...] = ()
        if ruled and tuning.rules:
            own = rule_tables(engine.host, ruled.rules, tuning.rules, regions, host)
            self.rule_tables = engine.rules, engine.upload_fields(own)
        self.arrays: tuple[Array, ...] = ()  # the rows, best rows, allowed depots and states

    @classmethod
    def line_up(
        cls, run: Run, tuning: Tuning, regions: list[Region], tasks: list[Task], count: int, depot_weight: int
    ) -> "Chains":
        chains, engine, p = cls(run, tuning, regions, len(tasks)), run.engine, run.engine.host
        depots, width = chains.tables.depots, 2 * (chains.tables.nodes - chains.tables.depots)
        starts, allowed, states = [], np.zeros((len(tasks), depots)), []
        for task, mask in zip(tasks, allowed):
            region = regions[task.region]
            starts.append(padded([region.local_row(task.plan, depots, p)], width))
            mask[: len(region.depots)] = task.depots[region.depots]
            states.append(first_state(p, tuning, region, task.region, depot_weight))
        turns, rows = np.arange(max(count, len(tasks))) % len(tasks), engine.upload(starts)
        state = engine.backend.upload(np.array(states)[turns])
        chains.arrays = engine.take(rows, turns), engine.take(rows, turns), engine.upload(allowed[turns]), state
        chains._launch(Cooling(1, 0, 0, 0), build=True)
        return chains

    def __len__(self) -> int:
        return self.arrays[0].shape[0]

    def advance(self, steps: int, hot: float, cold: float, leniency: float) -> None:
        self._launch(Cooling(steps, round(hot * ONE), round(min(hot, cold) * ONE), round(leniency * ONE)), build=False)

    def resample(self) -> None:
        """Within each task, copies of the best chains replace the worst."""
        replaced = int(_REPLACED_SHARE * (len(self) // self.tasks) + 0.5) * (len(self) >= RESAMPLED_FROM * self.tasks)
        if not replaced:
            return
        states = self.engine.backend.download(self.arrays[3])
        order, firsts, ends = self._ranked(self._merits(states, adapted=True))
        winners = order[(firsts[:, None] + np.arange(replaced)).ravel()]
        losers = order[(ends[:, None] - 1 - np.arange(replaced)).ravel()]
        self.engine.copy_rows(self.arrays[0], winners, self.arrays[0], losers)
        for column in LOAD_WEIGHT, DEPOT_WEIGHT, *range(COST, states.shape[1]):
            states[losers, column] = states[winners, column]
        self.arrays = *self.arrays[:3], self.engine.backend.upload(states)

    def best_costs(self) -> np.ndarray:
        """For each task; NEVER if it has no feasible plan."""
        costs = self.engine.backend.download(self.arrays[3])[:, BEST_COST]
        order, firsts, _ = self._ranked(costs)
        return costs[order[firsts]]

    def outcomes(self, tasks: Any = slice(None)) -> list[np.ndarray]:
        """Each task's best feasible routes, or else its best present ones."""
        engine, (rows, bests, _, states) = self.engine, self.arrays
        states = engine.backend.download(states)
        solved = states[:, BEST_COST] < NEVER
        merit = np.where(solved, states[:, BEST_COST], self._merits(states, adapted=False))
        order, firsts, _ = self._ranked(merit, ~solved)
        chosen = order[firsts[tasks]]
        found = engine.take(rows, chosen)
        engine.copy_rows(bests, chosen[solved[chosen]], found, np.flatnonzero(solved[chosen]))
        return [
            self.regions[states[k, REGION]].nodes_of(row, self.tables.depots)
            for k, row in zip(chosen, engine.backend.download(found))
        ]

    def state(self) -> dict[str, Any]:
        found = {f"chains.{k}": self.engine.backend.download(array) for k, array in enumerate(self.arrays)}
        found |= {f"{name}.{k}": value for k, one in enumerate(self.regions) for name, value in one._asdict().items()}
        return found | {"tasks": self.tasks, "regions": len(self.regions)}

    @classmethod
    def from_state(cls, run: Run, tuning: Tuning, state: dict[str, Any]) -> "Chains":
        stored = [name for name in Region._fields if f"{name}.0" in state]
        regions = [Region(*(state[f"{name}.{k}"] for name in stored)) for k in range(state["regions"])]
        chains = cls(run, tuning, regions, int(state["tasks"]))
        chains.arrays = tuple(run.engine.backend.upload(state[f"chains.{k}"]) for k in range(4))
        return chains

    def _merits(self, states: np.ndarray, adapted: bool) -> np.ndarray:
        """Each chain's present cost, with the first penalties or, if higher, those that it has `adapted`."""
        rules, fair = self.tuning.rules, [self.tuning.fair_weight] * 2
        excesses, weights = (
            -(-states[:, [LOAD_EXCESS, DEPOT_EXCESS]] >> self.engine.host.load_shift),
            [LOAD_WEIGHT, DEPOT_WEIGHT],
        )
        if rules:
            excesses, weights = np.hstack([excesses, states[:, STRAIN:]]), [*weights, STRAIN_WEIGHT, FLEET_WEIGHT]
            fair += [rules.strain_weights[1], rules.fleet_weights[1]]
        return states[:, COST] + (excesses * np.maximum(states[:, weights] * adapted, fair)).sum(axis=1)

    def _ranked(self, *keys: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The chains by task and then by the keys, the last first; and where each task's begin and end."""
        tasks = np.arange(len(self)) % self.tasks
        ends = np.bincount(tasks).cumsum()
        return np.lexsort((*keys, tasks)), np.append(0, ends[:-1]), ends

    def _launch(self, cooling: Cooling, build: bool) -> None:
        args = self.tuning.ruin, cooling, (self.tables, *self.rule_tables), self.arrays, build
        if build:  # every chain needs a whole row, however late it is
            self.engine.ruin_recreate(self.run.batch(len(self)), *args)
        else:
            self.run.in_slices(self.arrays[0], self.engine.ruin_recreate, *args)
