"""Drives one search from its start to a checked result."""

import hashlib
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..backends.choice import open_backend
from ..backends.engine import Engine
from ..backends.fixed_point import to_fixed_point
from ..io.checkpoint import read_checkpoint, write_checkpoint
from ..io.files import located
from ..model.checker import check, require_solvable, visit_violations
from ..model.errors import InputError, shown
from ..model.instance import Instance
from ..model.result import Improvement, Result
from ..model.solution import Solution
from .job import Job
from .run import Run


class Driver:
    def __init__(self, instance: Instance, job: Job) -> None:
        self.instance, self.job = instance, job
        searched = job.searched_instance(instance)
        require_solvable(searched)
        backend = open_backend(job.backend, job.threads, job.device)
        self.engine = Engine(to_fixed_point(searched), backend)
        self.run = Run(searched, self.engine, job.seed, job.time_limit, job.iterations)
        self.run.paid_anyway = sum(depot.fixed_cost for depot in instance.depots if depot.id in job.open_depots)
        self.search = job.search_type(self.run, job.loaded_parameters())

    def start(self, initial: np.ndarray | None) -> None:
        if initial is not None:
            self.run.offer(self.engine.upload([initial]))
        self.search.start(initial)

    @property
    def status(self) -> str | None:
        """Why the run is over, or None."""
        run = self.run
        if self.search.outcome and not run.cut_short:
            return self.search.outcome
        if run.iterations is not None and run.iteration >= run.iterations and not run.cut_short:
            return "iteration limit"
        return "interrupted" if run.interrupted else "time limit" if run.must_stop else None

    def advance(self, share: float = np.inf, between: Callable[[], None] = lambda: None) -> None:
        """Iterates until the run is over, or `share` of it is done."""
        while self.status is None and self.run.progress < share:
            self.search.step()
            self.run.iteration += 1
            self.run.heartbeat()
            between()

    def result(self) -> Result:
        run, backend = self.run, self.engine.backend
        settings = self.job.recipe() | {"backend": backend.name, "hardware": backend.description}
        solution = plan_of(run.instance, self.job, run.best_row)
        report, bound = check(self.instance, solution), self.search.lower_bound
        return Result(
            solution=solution,
            report=report,
            history=with_checked_end(run.history, report.cost),
            status=self.status or "finished",
            seconds=run.seconds,
            iterations=run.iteration,
            settings=settings,
            lower_bound=bound
            if bound is None
            else min(bound + run.paid_anyway, report.cost if report.feasible else np.inf),
        )

    def save(self, path: Path) -> None:
        """Does nothing in the middle of an iteration, so the file always holds a state that the run passed through."""
        run, search = self.run, self.search
        if run.cut_short:
            return
        arrays = {f"search.{name}": np.asarray(getattr(search, name)) for name in search.host_state}
        arrays |= {
            f"search.{name}": self.engine.backend.download(getattr(search, name)) for name in search.device_state
        }
        arrays |= {"best_row": np.asarray(run.best_row), "history": np.array(run.history).reshape(-1, 3)}
        clock = {"seconds": run.seconds, "iteration": run.iteration, "draws": run.draws, "outcome": search.outcome}
        write_checkpoint(path, self._identity() | clock, arrays)

    def restore(self, path: Path) -> None:
        run, search = self.run, self.search
        header, arrays = read_checkpoint(path)
        for key, value in self._identity().items():
            # A parameter that is newer than the file does not make it another run.
            stored = value | header[key] if key == "parameters" else header[key]
            if stored != value:
                raise InputError(f"{path}: it is the checkpoint of a run that differs in its {key.replace('_', ' ')}")
        for name in search.host_state:
            stored = arrays[f"search.{name}"]
            setattr(search, name, stored if stored.ndim else stored.item())
        for name in search.device_state:
            setattr(search, name, self.engine.backend.upload(arrays[f"search.{name}"]))
        run.offer(self.engine.upload([arrays["best_row"]]))
        run.history = [Improvement(seconds, int(turn), cost) for seconds, turn, cost in arrays["history"].tolist()]
        run.iteration, run.draws, search.outcome = header["iteration"], header["draws"], header["outcome"]
        run.set_clock(header["seconds"])

    def _identity(self) -> dict[str, Any]:
        digest = hashlib.sha256()
        for field in self.engine.host:
            digest.update(np.ascontiguousarray(field).data)
        return self.job.recipe() | {"instance": digest.hexdigest()}


def initial_row(searched: Instance, job: Job, solution: Solution) -> np.ndarray:
    """The route row of a user's plan, which may break capacities but no other rule."""
    with located("the initial plan"):
        for route in solution.routes:
            if route.depot in job.closed_depots:
                raise InputError(f"it uses depot {shown(route.depot)}, which is forced closed")
        if faults := visit_violations(searched, Solution(solution.routes)):
            raise InputError(faults[0])
        return solution.to_row(searched, 2 * searched.num_customers)


def plan_of(searched: Instance, job: Job, row: np.ndarray | None) -> Solution:
    return Solution(() if row is None else Solution.from_row(searched, row).routes, job.open_depots)


def with_checked_end(history: list[Improvement], cost: float) -> tuple[Improvement, ...]:
    """The history, ending on the checker's cost rather than the kernels' rounded one."""
    if not history:
        return ()
    return *(entry for entry in history[:-1] if entry.cost > cost), history[-1]._replace(cost=cost)


@contextmanager
def stop_on_ctrl_c(run: Run) -> Iterator[None]:
    """The first Ctrl-C ends the search with its best plan. A second one is a KeyboardInterrupt."""

    def interrupt(*_: object) -> None:
        if run.interrupted:
            raise KeyboardInterrupt
        run.interrupted = True

    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
