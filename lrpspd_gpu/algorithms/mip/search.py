"""Solves a formulation from a heuristic plan, and reports what was proven."""

import math
import threading
from dataclasses import dataclass
from typing import Any, ClassVar

import highspy
import numpy as np

from ...solving.parameters import Parameters, parameter
from ...solving.run import Run
from ...solving.search import Search
from ..lns import Lns
from ..lns.settings import LnsParameters
from .formulations import FlowFormulation, Formulation, NodeFormulation

_WARM_START_SHARE_OF_TIME = 0.2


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

    def start(self, initial: np.ndarray | None) -> None:
        self.model = self.formulation(self.engine.fixed)
        if self.parameters.warm_start and not self.run.feasible:
            self._warm_start()

    def step(self) -> None:
        run, fixed = self.run, self.engine.fixed
        # Keeps the costs in the range that the solver's tolerances are made for.
        unit = (float(np.median(fixed.problem.arcs)) or fixed.cost_scale) / fixed.cost_scale / 100
        highs = self.model.to_highs(unit)
        options = {"mip_rel_gap": self.parameters.gap, "mip_abs_gap": 0.0, "random_seed": run.seed % 2**31}
        if run.time_limit is not None:
            options["time_limit"] = max(0.0, run.time_limit - run.seconds)
        if run.iterations is not None:
            options["mip_max_nodes"] = min(run.iterations, 2**31 - 1)
        for name, value in options.items():
            highs.setOptionValue(name, value)
        if run.feasible and run.best_row is not None:
            self._suggest(highs, run.best_row)
        self._solve(highs)
        info = highs.getInfo()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            self._take(np.array(highs.getSolution().col_value))
        if math.isfinite(info.mip_dual_bound):
            self.lower_bound = max(0.0, info.mip_dual_bound * unit)
        run.iteration = max(0, info.mip_node_count) - 1
        self.outcome = self._status(highs.getModelStatus())

    def adopt(self, row: np.ndarray) -> None:
        """The run's best plan is the warm start."""

    def _warm_start(self) -> None:
        run = self.run
        inner = Run(run.instance, self.engine, run.seed, None, 10 + self.engine.customers)
        search = Lns(inner, LnsParameters())
        search.start(None)
        while inner.progress < 1 and not run.interrupted:
            if run.time_limit is not None and run.seconds > _WARM_START_SHARE_OF_TIME * run.time_limit:
                break
            search.step()
            inner.iteration += 1
        run.offer(self.engine.upload([inner.best_row]))

    def _solve(self, highs: Any) -> None:
        """HiGHS runs on another thread, so that this one still sees Ctrl-C."""
        found: list[np.ndarray] = []
        highs.cbMipImprovingSolution.subscribe(lambda event: found.append(np.array(event.data_out.mip_solution)))
        for callback in highs.cbMipInterrupt, highs.cbSimplexInterrupt, highs.cbIpmInterrupt:
            callback.subscribe(lambda event: event.interrupt(self.run.interrupted))
        solver = threading.Thread(target=highs.run, daemon=True)
        solver.start()
        while solver.is_alive():
            solver.join(0.05)
            while found:
                self._take(found.pop(0))
            self.run.heartbeat()

    def _suggest(self, highs: Any, row: np.ndarray) -> None:
        """Gives the binary columns. HiGHS works out the loads."""
        chosen: set[tuple[Any, ...]] = set()
        nodes = row[row >= 0]
        for route in np.split(nodes, np.flatnonzero(nodes < self.engine.depots)[1:]):
            depot, *customers = route.tolist()
            chosen |= {("x", i, j) for i, j in zip([depot, *customers], [*customers, depot])}
            chosen |= {("y", depot), *(("z", i, depot) for i in customers)}
        values = {column: key in chosen for key, column in self.model.columns.items() if key[0] in ("x", "y", "z")}
        highs.setSolution(len(values), np.array(list(values), np.int32), np.array(list(values.values()), float))

    def _take(self, values: np.ndarray) -> None:
        used = [arc for arc, value in zip(self.model.arcs, values) if value > 0.5]
        depots, following, row = self.engine.depots, dict(used), []
        for depot, node in used:
            if depot < depots:
                row.append(depot)
                while node >= depots:
                    row.append(node)
                    node = following[node]
        if sum(node >= depots for node in row) == self.engine.customers:
            self.run.offer(self.engine.upload([row + [-1] * (self.engine.width - len(row))]))

    def _status(self, status: Any) -> str:
        run, kinds = self.run, highspy.HighsModelStatus
        if status == kinds.kOptimal and run.feasible and self.lower_bound is not None:
            # Within its tolerances HiGHS may have proven a plan that the exact loads reject.
            cost = run.best_rank[1] / self.engine.fixed.cost_scale
            return "optimal" if cost - self.lower_bound <= 1e-6 * cost else "finished"
        if status == kinds.kInfeasible and not run.feasible:
            return "infeasible"
        limits = {kinds.kTimeLimit: "time limit", kinds.kSolutionLimit: "iteration limit"}
        return "interrupted" if run.interrupted else limits.get(status, "finished")


class MipFlow(_Mip):
    formulation = FlowFormulation


class MipNode(_Mip):
    formulation = NodeFormulation
