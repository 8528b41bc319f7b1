"""Solves a formulation from a heuristic plan, and reports what was proven."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...backends.scaling.costs import Costs
from ...solving.highs.program import OutOfTime
from ...solving.highs.solver import solve_program
from ...solving.parameters import Parameters, parameter
from ...solving.pilot import short_search
from ...solving.run import Run
from ...solving.search import Search
from .formulations import Formulation, NodeFormulation, require_small
from .plans import binary_columns, cost_of, row_of, serves_all
from .ruled import RuledFormulation

_WARM_START_SHARE_OF_TIME = 0.2
_COST_OF_THE_BEST_PLAN = 1e6  # to HiGHS, whose tolerances are absolute
_PROVEN_GAP = 1e-6
_TRUSTED_WITHIN = 100  # a cost that is this many times below the reference is blurred by those tolerances
_OUTCOMES = {"kSolutionLimit": "iteration limit", "stopped": "stopped"}  # by the status of an unfinished solve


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
        run.iteration = 0
        outcome = None
        with suppress(OutOfTime):
            self.model = self.formulation(self._costs(), lambda: run.must_stop)
            if run.best_row is not None:
                self._consider(run.best_row)
            while outcome is None:
                outcome = self._solve()
        run.iteration -= 1  # the driver counts this step as one
        if outcome in (None, "stopped"):
            outcome = "interrupted" if run.interrupted else "time limit"
        self.outcome = outcome

        if outcome == "optimal" and self.best_cost:
            # Repriced costs are too low, but they are in the same order, so the gap carries over.
            assert run.best_row is not None
            self.lower_bound = run.check(run.best_row).cost * min(1, self.bound / self.best_cost)
        elif outcome == "optimal" or self.bound:
            self.lower_bound = self.bound

    def adopt(self, row: np.ndarray) -> None:
        """The run's best plan is the warm start."""

    @property
    def _has_plan(self) -> bool:
        return self.best_cost < math.inf

    def _costs(self) -> Costs:
        """Repriced costs keep the order of plans only where all vehicles pay the same for an arc."""
        costs = self.engine.fixed.costs
        has_one_rate = all(kind.cost_per_distance == costs.rate for kind in costs.instance.vehicles)
        return costs if has_one_rate else Costs(costs.instance)

    def _solve(self) -> str | None:
        """Returns why the search is over, or None if HiGHS must run again on a corrected or rescaled model."""
        if self.best_cost == 0:
            return "optimal"
        arrays, reference = self._scaled_arrays()
        answer = solve_program(arrays, self._options(), self._must_stop, self._warm_start(), self._consider_values)
        self.run.iteration += max(0, answer.nodes)
        bound = answer.bound / _COST_OF_THE_BEST_PLAN * reference
        if math.isfinite(answer.bound) and min(self.best_cost, bound) > reference / _TRUSTED_WITHIN:
            self.bound = max(self.bound, bound)
        if self.bound > self.best_cost * (1 + _PROVEN_GAP):  # a checked plan refutes HiGHS, so nothing is proven
            self.bound = 0.0
            return _OUTCOMES.get(answer.status, "finished")

        if answer.status == "kInfeasible" and not self._has_plan:
            return "infeasible"
        if answer.status != "kOptimal" or answer.values is None:
            return _OUTCOMES.get(answer.status, "finished")
        if self._has_plan and self.best_cost - self.bound <= _PROVEN_GAP * self.best_cost:
            return "optimal"

        row = row_of(self.model, answer.values)
        if not serves_all(self.model, row):
            return "finished"
        if not self._consider(row):
            return None if self.model.exclude(row, self.run.instance) else "finished"
        was_well_scaled = reference / 2 < self.best_cost <= reference
        return "finished" if was_well_scaled else None

    def _scaled_arrays(self) -> tuple[dict[str, np.ndarray], float]:
        """Returns the model for HiGHS, and the reference cost that has become `_COST_OF_THE_BEST_PLAN` in it."""
        arrays = self.model.arrays()
        # What costs more than a known plan is in no better one, and would take the digits of the rest.
        useless = arrays["costs"] > self.best_cost
        arrays["upper_bounds"][useless] = 0
        arrays["costs"][useless] = 0
        reference = self.best_cost if self._has_plan else (arrays["costs"].max() or 1)
        arrays["costs"] = arrays["costs"] / reference * _COST_OF_THE_BEST_PLAN
        return arrays, reference

    def _options(self) -> dict[str, Any]:
        run = self.run
        options = {"mip_rel_gap": self.parameters.gap, "mip_abs_gap": 0.0, "random_seed": run.seed % 2**31}
        if run.iterations is not None:
            nodes_left = max(0, run.iterations - run.iteration)
            options["mip_max_nodes"] = min(nodes_left, 2**31 - 1)
        return options

    def _must_stop(self) -> bool:
        self.run.heartbeat()
        return self.run.must_stop

    def _warm_start(self) -> dict[int, bool] | None:
        if not self._has_plan or self.run.best_row is None:
            return None
        return binary_columns(self.model, self.run.best_row)

    def _consider_values(self, values: Any) -> bool:
        return self._consider(row_of(self.model, values))

    def _consider(self, row: np.ndarray) -> bool:
        """Keeps a plan if it is the best by the checker and the unrounded costs. Returns whether it is feasible."""
        if not serves_all(self.model, row) or not self.run.check(row).feasible:
            return False
        cost = cost_of(self.model, row)
        if cost < self.best_cost:
            self.best_cost = cost
            self.run.keep(row)
        return True


class MipFlow(_Mip):
    formulation = RuledFormulation


class MipNode(_Mip):
    formulation = NodeFormulation
