"""The population of ruin-and-recreate chains, which lives on the device."""

from typing import Any, NamedTuple

import numpy as np

from ...backends.cpu.lns.structs import STATE_BEST_COST, STATE_COST
from ...backends.structs import NEVER
from ...solving.run import Run
from ...solving.search import Search, penalised
from .settings import LnsParameters, kernel_settings, upload_settings


class Entrant(NamedTuple):
    """A depot set, and a route row to anneal it from, which may lack customers."""

    depots: np.ndarray
    plan: Any
    merit: int = 0  # the plan's cost, with a penalty if it is not `solved`
    solved: bool = False


class ChainSearch(Search):
    """Each chain has a present plan, a best feasible plan, a depot set and its penalties."""

    device_state = ("rows", "bests", "allowed", "states")
    population: int

    def __init__(self, run: Run, parameters: LnsParameters) -> None:
        super().__init__(run, parameters)
        engine, p = self.engine, self.engine.host
        settings, self.spacing = kernel_settings(engine.fixed, parameters)
        self.settings = upload_settings(engine, settings)
        # A first guess at the penalty: a customer's demand is worth about a vehicle and a short detour.
        mean_demand = np.maximum(p.delivery, p.pickup).sum() / engine.customers / 2**p.load_shift
        guess = (p.vehicle_cost + 2 * self.spacing) / max(1, mean_demand)
        self.most_slack = 0.003 * max(p.delivery.sum(), p.pickup.sum())
        self.fair_weight = int(np.clip(guess, settings.min_weight, settings.max_weight))

    def line_up(self, entrants: list[Entrant], chains: int = 0, depot_weight: int = 0) -> None:
        """Starts a chain for each entrant, and repeats them to fill the population.

        The depots' penalty starts low, so that customers first go to their nearest depot. Filling the depots
        strictly would send whole clusters to the wrong one, and a short anneal does not undo that.
        """
        engine = self.engine
        turns = np.arange(chains or max(self.population, len(entrants))) % len(entrants)
        self.sets = np.array([entrant.depots for entrant in entrants])[turns]
        self.allowed, starts = engine.upload(self.sets), engine.upload([entrant.plan for entrant in entrants])
        self.rows, self.bests = engine.take(starts, turns), engine.take(starts, turns)
        fresh = np.array([self.fair_weight, depot_weight or self.fair_weight // 3 + 1, NEVER, NEVER, 0, 0])
        self.states = engine.backend.upload(np.tile(fresh, (len(turns), 1)))

    def advance(self, steps: int, temperature: float, leniency: float) -> None:
        """With full `leniency` the penalty tolerates a little overload, as one of many routes always has some."""
        engine, run = self.engine, self.run
        settings = self.settings._replace(load_slack=int(leniency * self.most_slack))
        chains, heat = (self.rows, self.bests, self.allowed, self.states), min(int(temperature), 2**56)
        done = run.in_slices(self.rows, engine.ruin_recreate, settings, chains, steps, heat)
        best_costs = engine.backend.download(self.states)[:, STATE_BEST_COST]
        if (0, best_costs.min()) < run.best_rank and best_costs.min() < NEVER:
            run.offer(engine.take(self.bests, [best_costs.argmin()]))
        elif not run.feasible:
            run.offer(self.rows[:done])

    def standings(self) -> list[Entrant]:
        """Puts each chain back to its best plan. Returns the distinct depot sets, best first."""
        engine = self.engine
        states = engine.backend.download(self.states)
        solved = states[:, STATE_BEST_COST] < NEVER
        engine.copy_rows(self.bests, np.flatnonzero(solved), self.rows, np.flatnonzero(solved))
        merit = np.where(
            solved, states[:, STATE_BEST_COST], penalised(self.run, states[:, STATE_COST:], self.fair_weight)
        )
        order = np.lexsort((merit, ~solved))
        chosen = order[np.unique(self.sets[order], axis=0, return_index=True)[1]]
        chosen = chosen[np.lexsort((chosen, merit[chosen]))]
        entrants: dict[bytes, Entrant] = {}
        for chain, plan in zip(chosen, engine.backend.download(engine.take(self.rows, chosen))):
            # A depot that a feasible plan leaves unused is no longer part of the set.
            depots = self.depots_of(plan) if solved[chain] else self.sets[chain]
            entrants.setdefault(depots.tobytes(), Entrant(depots, plan, int(merit[chain]), bool(solved[chain])))
        return list(entrants.values())

    def adopt(self, row: np.ndarray) -> None:
        """The plan takes the last chain's place, with its own depots."""
        engine, last = self.engine, len(self.sets) - 1
        self.sets[last] = self.depots_of(row)
        self.allowed = engine.upload(self.sets)
        engine.copy_rows(engine.upload([row]), [0], self.rows, [last])
        states = engine.backend.download(self.states)
        states[last, STATE_BEST_COST] = NEVER
        self.states = engine.backend.upload(states)

    def depots_of(self, row: np.ndarray | None) -> np.ndarray:
        return np.isin(np.arange(self.engine.depots), [] if row is None else row)
