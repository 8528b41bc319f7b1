"""Drives one search from its start to a checked result."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..backends.engine import Engine
from ..backends.fixed_point import to_fixed_point
from ..io.files import located
from ..model.checker import Report, check, visit_violations
from ..model.comparison import Alternative, compared
from ..model.errors import InputError, shown
from ..model.instance import Instance
from ..model.result import Improvement, Result
from ..model.solution import Solution
from ..model.solvability import require_solvable
from .job import Job
from .packing import pack_depots
from .pilot import sharpened
from .run import Run

_PACK_FROM = 0.1  # the share of a run after which a first feasible plan is overdue


class Driver:
    def __init__(self, instance: Instance, job: Job) -> None:
        self.instance, self.job = instance, job
        searched = job.searched_instance(instance)
        require_solvable(searched)
        backend = job.open_backend()
        engine = Engine(to_fixed_point(searched, for_search=True), backend)
        self.run = run = Run(searched, engine, job.seed, job.time_limit, job.iterations)
        self.engine = run.engine = sharpened(run)
        run.paid_anyway = sum(depot.fixed_cost for depot in instance.depots if depot.id in job.open_depots)
        self._compares = (job.alternatives or 1) > 1 and engine.depots > 1
        if self._compares and run.time_limit and run.iterations is None:
            run.time_limit /= 2  # the comparison takes as long as the search
        self.search = job.search_type(run, job.loaded_parameters())
        self._has_stepped = False  # an exact model may search without finishing an iteration
        self._has_packed = False
        self._others: list[Any] = []

    def start(self, initial: np.ndarray | None) -> None:
        if initial is not None:
            self.run.offer(self.engine.upload([initial]))
        self.search.start(initial)

    @property
    def status(self) -> str | None:
        """Why the run is over, or None."""
        run = self.run
        if run.called_off and not run.stop.signal and self.search.outcome in (None, "interrupted"):
            return "stopped"
        if self.search.outcome and not run.cut_short:
            return self.search.outcome
        if run.iterations is not None and run.iteration >= run.iterations and not run.cut_short:
            return "iteration limit"
        return "interrupted" if run.interrupted else "time limit" if run.must_stop else None

    @property
    def ran_out_before_searching(self) -> bool:
        return self.status == "time limit" and not self.run.iteration and not self._has_stepped

    def advance(self, share: float = np.inf, between: Callable[[], None] = lambda: None) -> None:
        """Iterates until the run is over, or `share` of it is done."""
        while self.status is None and self.run.progress < share:
            self.search.step()
            self._has_stepped = True
            self.run.iteration += 1
            self._pack_if_stuck()
            between()
            self.run.heartbeat()

    def _pack_if_stuck(self) -> None:
        run, search = self.run, self.search
        stuck = run.progress >= _PACK_FROM or search.outcome in ("finished", "iteration limit")
        if run.feasible or self._has_packed or run.must_stop or not stuck or search.outcome == "infeasible":
            return
        if self.engine.has_rules and run.best_row is not None and not run.check(run.best_row).depot_excess:
            return
        self._has_packed, packing = True, pack_depots(run)
        if packing.impossible:
            search.outcome = "infeasible"
        elif packing.row is not None and run.check(packing.row).feasible:
            run.keep(packing.row)
            search.adopt(packing.row)

    def compare(self) -> None:
        """Searches for alternatives, of which one may turn out to be the best plan."""
        run = self.run
        if self._compares and run.feasible and not run.interrupted:
            self._others = self.search.alternatives(self.job.alternatives or 1, run.time_limit or 0)
            run.offer(self.engine.upload(self._others))

    def result(self, initial: Solution | None = None) -> Result:
        run, backend = self.run, self.engine.backend
        settings = self.job.recipe() | {"backend": backend.name, "hardware": backend.description}
        plans = [plan_of(run.instance, self.job, row) for row in self._others or [run.best_row]]
        (solution, report), *_ = checked = sorted(
            ((plan, check(self.instance, plan)) for plan in plans), key=lambda pair: pair[1].cost
        )
        bound = self.search.lower_bound
        return Result(
            solution=solution,
            report=report,
            history=with_checked_end(run.history, report.cost),
            status=self.status or "finished",
            seconds=run.seconds,
            iterations=run.iteration,
            settings=settings,
            alternatives=tuple(
                compared(*pair, report) for pair in checked if self.job.alternatives and pair[1].feasible
            ),
            baseline=baseline_of(self.instance, initial, report),
            instance=self.instance,
            lower_bound=bound
            if bound is None
            else min(bound + run.paid_anyway, report.cost if report.feasible else np.inf),
        )


def initial_row(searched: Instance, job: Job, solution: Solution) -> np.ndarray:
    """The route row of a user's plan, which must visit every customer once but may break other rules."""
    with located("the initial plan"):
        for route in solution.routes:
            if route.depot in job.closed_depots:
                raise InputError(f"it uses depot {shown(route.depot)}, which is forced closed")
        if faults := visit_violations(searched, Solution(solution.routes)):
            raise InputError(faults[0])
        return solution.to_row(searched, 2 * searched.num_customers)


def baseline_of(instance: Instance, initial: Solution | None, report: Report) -> Alternative | None:
    """A route that names no vehicle gets the default one, as it does in the search."""
    if initial is None:
        return None
    named = replace(Solution.from_row(instance, initial.to_row(instance)), forced_open=initial.forced_open)
    return compared(named, check(instance, named), report)


def plan_of(searched: Instance, job: Job, row: np.ndarray | None) -> Solution:
    return Solution(() if row is None else Solution.from_row(searched, row).routes, job.open_depots)


def with_checked_end(history: list[Improvement], cost: float) -> tuple[Improvement, ...]:
    """The history, ending on the checker's cost rather than the kernels' rounded one."""
    if not history:
        return ()
    return *(entry for entry in history[:-1] if entry.cost > cost), history[-1]._replace(cost=cost)
