"""Solves a formulation from a heuristic plan, and reports what was proven."""

import math
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from ...model.encodings import VEHICLE_STEP, routes_of
from ...model.solution import Solution
from ...solving.highs.program import OutOfTime
from ...solving.highs.solver import solve_program
from ...solving.parameters import Parameters, parameter
from ...solving.pilot import short_search
from ...solving.run import Run
from ...solving.search import Search
from .formulations import Formulation, NodeFormulation, arc_costs, require_small
from .ruled import RuledFormulation

_WARM_START_SHARE_OF_TIME = 0.2
_COST_OF_THE_BEST_PLAN = 1e6  # to HiGHS, whose tolerances are absolute
_PROVEN_GAP = 1e-6


@dataclass(frozen=True)
class MipParameters(Parameters):
    warm_start: bool = True
    gap: float = parameter(1e-7, 0, 1)


class _Mip(Search):
    """An iteration is a branch-and-bound node. They all run in one step, so there is no state to keep."""

    parameter_type = MipParameters
    resumable = False
    formulation: ClassVar[type[Formulation]]
    parameters: MipParameters

    def __init__(self, run: Run, parameters: MipParameters) -> None:
        super().__init__(run, parameters)
        require_small(run.instance)
        self.best_cost = math.inf  # of the best checked plan, in the model's unrounded costs
        self.bound = 0.0

    @classmethod
    def width(cls, parameters: Any, repeatable: bool) -> tuple[float, str | None]:
        return 1, None

    def start(self, initial: np.ndarray | None) -> None:
        if self.parameters.warm_start and not self.run.feasible:
            row = short_search(self.run, 10 + self.engine.customers, _WARM_START_SHARE_OF_TIME)
            self.run.offer(self.engine.upload([row]))

    def step(self) -> None:
        run = self.run
        run.iteration, status = 0, None
        with suppress(OutOfTime):
            self.model = self.formulation(self.engine.fixed.costs, lambda: run.must_stop)
            if run.best_row is not None:
                self._consider(run.best_row)
            while status is None:
                status = self._solve()
        run.iteration -= 1  # the driver counts this step as one
        self.outcome = status if status and status != "stopped" else "interrupted" if run.interrupted else "time limit"
        if self.bound or self.outcome == "optimal":
            self.lower_bound = self.bound
        if self.outcome == "optimal" and self.best_cost:
            # Repriced costs are too low, but they are in the same order, so the gap carries over.
            assert run.best_row is not None
            self.lower_bound = run.check(run.best_row).cost * min(1, self.bound / self.best_cost)

    def adopt(self, row: np.ndarray) -> None:
        """The run's best plan is the warm start."""

    def _solve(self) -> str | None:
        """Returns why the search is over, or None if HiGHS must run again on a corrected or rescaled model."""
        run, arrays = self.run, self.model.arrays()
        if self.best_cost == 0:
            return "optimal"
        # What costs more than a known plan is in no better one, and would take the digits of the rest.
        useless = arrays["costs"] > self.best_cost
        arrays["upper_bounds"][useless] = arrays["costs"][useless] = 0
        reference = self.best_cost if self.best_cost < math.inf else arrays["costs"].max() or 1
        arrays["costs"] = arrays["costs"] / reference * _COST_OF_THE_BEST_PLAN
        options = {"mip_rel_gap": self.parameters.gap, "mip_abs_gap": 0.0, "random_seed": run.seed % 2**31}
        if run.iterations is not None:
            options["mip_max_nodes"] = min(max(0, run.iterations - run.iteration), 2**31 - 1)
        answer = solve_program(arrays, options, self._must_stop, self._start(), lambda v: self._consider(self._row(v)))
        run.iteration += max(0, answer.nodes)
        finished = answer.status == "kOptimal" and answer.values is not None
        resolved = min(self.best_cost, answer.bound / _COST_OF_THE_BEST_PLAN * reference) > reference / 100
        if resolved and math.isfinite(answer.bound):
            self.bound = max(self.bound, answer.bound / _COST_OF_THE_BEST_PLAN * reference)
        if self.best_cost - self.bound <= _PROVEN_GAP * self.best_cost < math.inf and finished:
            return "optimal"
        if answer.status == "kInfeasible" and self.best_cost == math.inf:
            return "infeasible"
        if not finished:
            return {"kSolutionLimit": "iteration limit", "stopped": "stopped"}.get(answer.status, "finished")
        if not self._serves_all(row := self._row(answer.values)):
            return "finished"
        if not self._consider(row):
            self.model.exclude(row, run.instance)
        elif reference / 2 < self.best_cost <= reference:
            return "finished"
        return None

    def _must_stop(self) -> bool:
        self.run.heartbeat()
        return self.run.must_stop

    def _start(self) -> dict[int, bool] | None:
        """The binary columns of the best plan. HiGHS works out the loads."""
        if self.best_cost == math.inf or self.run.best_row is None:
            return None
        chosen: set[tuple[Any, ...]] = set()
        for vehicle, (depot, *customers) in self._routes(self.run.best_row):
            for i, j in pairwise([depot, *customers, depot]):
                chosen |= {("x", i, j), self.model.driven(i, j, vehicle)}
            chosen |= {("y", depot), *(("z", i, depot) for i in customers)}
        return {column: key in chosen for key, column in self.model.columns.items() if key[0] in ("x", "y", "z", "t")}

    def _routes(self, row: np.ndarray) -> list[tuple[int, list[int]]]:
        """Each one's type of vehicle, and its nodes."""
        routes = routes_of(Solution.from_row(self.run.instance, row).to_row(self.run.instance), self.engine.depots)
        return [(max(head // VEHICLE_STEP - 1, 0), [head % VEHICLE_STEP, *stops]) for head, *stops in routes]

    def _row(self, values: Any) -> np.ndarray:
        used = [self.model.arcs[column] for column in np.flatnonzero(values[: len(self.model.arcs)] > 0.5)]
        depots, types, following, row = self.engine.depots, len(self.run.instance.vehicles), dict(used), []
        for depot, node in used:
            if depot < depots:
                shares = [values[self.model.columns[self.model.driven(depot, node, v)]] for v in range(types)]
                row.append(depot + (int(np.argmax(shares)) + 1) * VEHICLE_STEP * (types > 1))
                while node >= depots:
                    row.append(node)
                    node = following[node]
        return np.array(row + [-1] * (self.engine.width - len(row)), np.int32)

    def _serves_all(self, row: np.ndarray) -> bool:
        """Within its tolerances HiGHS could leave a loop without a depot."""
        return (row[row < VEHICLE_STEP] >= self.engine.depots).sum() == self.engine.customers

    def _consider(self, row: np.ndarray) -> bool:
        """Keeps a plan if it is the best by the checker and the unrounded costs. Returns whether it is feasible."""
        run, costs = self.run, self.engine.fixed.costs
        if not self._serves_all(row) or not run.check(row).feasible:
            return False
        routes = self._routes(row)
        arcs = {vehicle: arc_costs(costs, vehicle) for vehicle, _ in routes}
        parts = [arcs[vehicle][i, j] for vehicle, nodes in routes for i, j in pairwise([*nodes, nodes[0]])]
        cost = math.fsum([*parts, *costs.opening[list({nodes[0] for _, nodes in routes})]])
        if cost < self.best_cost:
            self.best_cost = cost
            run.keep(row)
        return True


class MipFlow(_Mip):
    formulation = RuledFormulation
    honours_all_rules = True


class MipNode(_Mip):
    formulation = NodeFormulation
