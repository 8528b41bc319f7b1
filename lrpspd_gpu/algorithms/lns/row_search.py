"""Ruin and recreate on users' rows: to build, to repair and to improve them. All rows are on the backend."""

from functools import cached_property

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

_SETS = 32
_SHAKING_STEPS, _SHAKING_HEAT = 0.3, 3  # for each customer of a new plan, so that no two are alike
_REPAIRS = (0.25, 0), (1, 0), (3, 0), (2, 1), (4, 3), (16, 10**6)  # steps for each customer, and further depots
_STRICTNESS = 16  # of a repair's first penalties


class RowSearch:
    def __init__(self, run: Run) -> None:
        self.run, self.engine, self.p, self.parameters = run, run.engine, run.engine.host, LnsParameters()
        self.tuning, self.depot_sets = tuning_for(run.engine.fixed, self.parameters), DepotSets(run.engine.fixed)
        (region,) = assign_vehicles(run, padded([], 0), [whole_region(self.p)])
        self.chains = Chains(run, self.tuning, [region], 1)
        nodes = np.append(region.depots, region.customers)
        self.nodes, self.local = self.engine.upload([nodes]), self.engine.upload([np.argsort(nodes)])
        self.state = np.array([first_state(self.p, self.tuning, region, 0, self.tuning.fair_weight)])

    def construct(self, count: int) -> Array:
        """If the run ends first, the rows that are done are repeated."""
        sets = self.engine.take(self._sets, (len(self._sets) * self.run.random().random(count) ** 2).astype(int))
        steps = max(10, round(_SHAKING_STEPS * self.engine.customers))
        rows, done = self._anneal(sets, Cooling(steps, _SHAKING_HEAT * ONE, ONE // 4, 0), self._widening(), strict=True)
        return self.repair(rows if done == count else self.engine.take(rows, np.arange(count) % done), split=False)

    def improve(self, rows: Array, steps: int) -> Array:
        cold = self.parameters.cold
        hot = max(cold, first_temperature(self.parameters, steps / self.engine.customers))
        return self._anneal(
            rows, Cooling(steps, round(hot * ONE), round(cold * ONE), 0), self._widening(), strict=False
        )[0]

    def repair(self, rows: Array, split: bool = True) -> Array:
        """In place. The rows that are still infeasible get more and more steps, and at last more depots."""
        engine, broken, part = self.engine, np.arange(rows.shape[0]), rows
        for steps, extra in [(0, 0)] * split + list(_REPAIRS):
            left = np.flatnonzero(engine.scores(part)[:, 1:].any(axis=1))
            if not len(left) or self.run.must_stop:
                break
            broken, part = broken[left], engine.take(part, left)
            if steps:
                cooling = Cooling(max(10, round(steps * engine.customers)), ONE // 4, ONE // 16, 0)
                part = self._anneal(part, cooling, self._widening(extra), strict=True)[0]
            else:
                part = engine.recode(part, Encoding.ROUTES, Encoding.ROUTES)
            engine.copy_rows(part, np.arange(len(broken)), rows, broken)
        return rows

    @cached_property
    def _sets(self) -> Array:
        """The most promising, best first, each as a row that lists its depots."""
        sets = self.depot_sets.promising(_SETS, 0.05, self.run.random())
        return self.engine.upload([padded([np.flatnonzero(depots)], self.p.depots) for depots in sets])

    def _widening(self, extra: int | None = None) -> Widening:
        """Without `extra` a chain keeps the depots of its row. Otherwise it gets what it needs, cheap room first."""
        sets, limits = self.depot_sets, self.depot_sets.limits
        price = (sets.opening + 1) / np.maximum(sets.room, 1) * np.exp(self.run.random().normal(0, 0.3, self.p.depots))
        bounds = (0, 0, self.p.depots, 0) if extra is None else (sets.needed, limits.least, limits.most, extra)
        room = np.minimum(limits.room.astype(np.int64), max(sets.needed, 1)) + (limits.usable & (limits.room == 0))
        tables = (
            np.argsort(price, kind="stable").astype(np.int32),
            room * limits.usable,
            limits.counted.astype(np.int32),
        )
        return self.engine.upload_fields(Widening(*bounds, *tables))

    def _anneal(self, rows: Array, cooling: Cooling, widening: Widening, strict: bool) -> tuple[Array, int]:
        """Also returns how many rows it reached before the run ended. The others come back as they were."""
        engine, state, rules = self.engine, self.state.copy(), self.tuning.rules
        if strict:
            state[0, [LOAD_WEIGHT, DEPOT_WEIGHT]] = min(
                _STRICTNESS * self.tuning.fair_weight, self.tuning.ruin.max_weight
            )
        if strict and rules:
            state[0, [STRAIN_WEIGHT, FLEET_WEIGHT]] = [
                min(_STRICTNESS * w[1], w[2]) for w in (rules.strain_weights, rules.fleet_weights)
            ]
        arrays = engine.enter_chains(rows, widening, self.local, engine.backend.upload(state))
        tables, may_lack = (self.chains.tables, *self.chains.rule_tables), strict

        def complete_and_anneal(part: Batch) -> None:
            for build in (True, False) if may_lack else (False,):
                engine.ruin_recreate(part, self.tuning.ruin, cooling, tables, arrays, build)

        complete_and_anneal.__name__ += f" {cooling.steps}"  # the run sizes its slices by this name
        done = self.run.in_slices(rows, complete_and_anneal)
        found = engine.leave_chains(arrays, self.nodes)
        if done < len(rows) and rows.shape[1] == found.shape[1]:
            engine.copy_rows(rows, np.arange(done, len(rows)), found, np.arange(done, len(rows)))
        return found, done
