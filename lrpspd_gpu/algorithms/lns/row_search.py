"""Ruin and recreate on users' rows: to build, to repair and to improve them. All rows are on the backend."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...backends.structs.core import ONE, Array, Batch
from ...backends.structs.lns import DEPOT_WEIGHT, FLEET_WEIGHT, LOAD_WEIGHT, STRAIN_WEIGHT, Cooling, Widening
from ...model.encodings import Encoding
from ...solving.run import Run
from .chains import Chains, first_state
from .depot_sets import DepotSets
from .fleets import assign_vehicles
from .regions import whole_region
from .routes import padded
from .settings import LnsParameters, tuning_for
from .stage import first_temperature


class Repair(NamedTuple):
    steps: float  # for each customer. With none, the rows are only split anew
    more_depots: int


_SPLIT_ANEW = Repair(0, 0)
_REPAIRS = Repair(0.25, 0), Repair(1, 0), Repair(3, 0), Repair(2, 1), Repair(4, 3), Repair(16, 10**6)
_SETS = 32
_SECONDS_FOR_SETS = 0.05
_SHAKING_STEPS = 0.3  # for each customer of a new plan, so that no two are alike
_SHAKING_HEAT = 3
_FEWEST_STEPS = 10
_STRICTNESS = 16  # of a repair's first penalties


class Drawn(NamedTuple):
    """What a `RowSearch` has drawn once and for all. With it, another one goes on alike."""

    first_draw: int  # the run's count of draws when it was set up
    depot_sets: np.ndarray | None


class RowSearch:
    def __init__(self, run: Run) -> None:
        self.run = run
        self.drawn = Drawn(run.draws, None)
        self.engine = engine = run.engine
        self.parameters = LnsParameters()
        tuning = tuning_for(engine.fixed, self.parameters)
        self.tuning = tuning._replace(first_strain_weight=tuning.fair_strain_weight)  # too few steps to raise it
        self.depot_sets = DepotSets(engine.fixed)
        (region,) = assign_vehicles(run, padded([], 0), [whole_region(engine.host)])
        self.chains = Chains(run, self.tuning, [region], 1)
        nodes = np.append(region.depots, region.customers)
        self.nodes = engine.upload([nodes])
        self.local_numbers = engine.upload([np.argsort(nodes)])
        self.state = first_state(engine, self.tuning, region, 0, self.tuning.fair_weight)

    @classmethod
    def restored(cls, run: Run, drawn: Drawn) -> "RowSearch":
        """Sets one up with the random numbers that the original had, and uses up none of the run's."""
        draws = run.draws
        run.draws = drawn.first_draw
        search = cls(run)
        search.drawn = drawn
        run.draws = draws
        return search

    def construct(self, count: int) -> Array:
        """If the run ends first, the rows that are done are repeated."""
        favouring_the_best = self.run.random().random(count) ** 2
        sets = self.engine.take(self._sets, (len(self._sets) * favouring_the_best).astype(int))
        cooling = Cooling(self._steps(_SHAKING_STEPS), _SHAKING_HEAT * ONE, ONE // 4, 0)
        rows, done = self._anneal(sets, cooling, self._widening(), strict=True)
        if done < count:
            rows = self.engine.take(rows, np.arange(count) % done)
        return self.repair(rows, _REPAIRS)

    def improve(self, rows: Array, steps: int) -> Array:
        cold = self.parameters.cold
        hot = max(cold, first_temperature(self.parameters, steps / self.engine.customers))
        cooling = Cooling(steps, round(hot * ONE), round(cold * ONE), 0)
        return self._anneal(rows, cooling, self._widening(), strict=False)[0]

    def repair(self, rows: Array, repairs: tuple[Repair, ...] = (_SPLIT_ANEW, *_REPAIRS)) -> Array:
        """Works in place. The rows that are still infeasible get more and more steps, and at last more depots."""
        engine = self.engine
        broken = np.arange(rows.shape[0])
        part = rows
        for repair in repairs:
            left = np.flatnonzero(engine.scores(part)[:, 1:].any(axis=1))
            if not len(left) or self.run.must_stop:
                break
            broken = broken[left]
            part = engine.take(part, left)
            if repair.steps:
                cooling = Cooling(self._steps(repair.steps), ONE // 4, ONE // 16, 0)
                part = self._anneal(part, cooling, self._widening(repair.more_depots), strict=True)[0]
            else:
                part = engine.recode(part, Encoding.ROUTES, Encoding.ROUTES)
            engine.copy_rows(part, np.arange(len(broken)), rows, broken)
        return rows

    @cached_property
    def _sets(self) -> Array:
        """Holds the most promising sets, best first, each as a row that lists its depots."""
        sets = self.drawn.depot_sets
        if sets is None:
            sets = self.depot_sets.promising(_SETS, _SECONDS_FOR_SETS, self.run)
            self.drawn = self.drawn._replace(depot_sets=sets)
        return self.engine.upload([padded([np.flatnonzero(depots)], self.engine.depots) for depots in sets])

    def _steps(self, for_each_customer: float) -> int:
        return max(_FEWEST_STEPS, round(for_each_customer * self.engine.customers))

    def _widening(self, extra: int | None = None) -> Widening:
        """Without `extra` a chain keeps the depots of its row. Otherwise it gets what it needs, cheap room first."""
        sets = self.depot_sets
        limits = sets.limits
        depots = self.engine.depots
        noise = np.exp(self.run.random().normal(0, 0.3, depots))
        order = np.argsort((sets.opening + 1) / np.maximum(sets.room, 1) * noise, kind="stable")
        # A depot without room may still serve customers without demand.
        room = np.where(limits.usable, np.clip(limits.room.astype(np.int64), 1, max(sets.needed, 1)), 0)
        widening = Widening(
            needed=0,
            least=0,
            most=depots,
            extra=0,
            order=order.astype(np.int32),
            room=room,
            counted=limits.counted.astype(np.int32),
        )
        if extra is not None:
            widening = widening._replace(needed=sets.needed, least=limits.least, most=limits.most, extra=extra)
        return self.engine.upload_fields(widening)

    def _strict_state(self) -> np.ndarray:
        state = self.state.copy()
        ruin = self.tuning.ruin
        penalties = {LOAD_WEIGHT: ruin.load, DEPOT_WEIGHT: ruin.depot}
        if self.engine.has_rules:
            penalties |= {STRAIN_WEIGHT: ruin.strain, FLEET_WEIGHT: ruin.fleet}
        for column, penalty in penalties.items():
            state[column] = min(_STRICTNESS * int(state[column]), penalty.most)
        return state

    def _anneal(self, rows: Array, cooling: Cooling, widening: Widening, strict: bool) -> tuple[Array, int]:
        """Returns the annealed rows, and how many it reached before the run ended. The others are as they were.

        A `strict` anneal starts with high penalties, and first inserts the customers that a row lacks.
        """
        engine = self.engine
        state = self._strict_state() if strict else self.state
        arrays = engine.enter_chains(rows, widening, self.local_numbers, engine.backend.upload(state[None]))
        arguments = self.tuning.ruin, cooling, self.chains.tables, self.chains.rule_tables, arrays

        def complete_and_anneal(part: Batch) -> None:
            if strict:
                engine.ruin_recreate(part, *arguments, build=True)
            engine.ruin_recreate(part, *arguments, build=False)

        done = self.run.in_slices(rows, complete_and_anneal, kind=f"anneal of {cooling.steps} steps")
        found = engine.leave_chains(arrays, self.nodes)
        if done < len(rows) and rows.shape[1] == found.shape[1]:
            unreached = np.arange(done, len(rows))
            engine.copy_rows(rows, unreached, found, unreached)
        return found, done
