"""What every search shares: the clock, the limits, the random numbers and the best plan so far."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..backends.engine import Engine
from ..backends.structs.core import NEVER, Array, Batch
from ..model.checker import Report, check
from ..model.instance import Instance
from ..model.result import Improvement
from ..model.solution import Solution
from .signals import Stop

_SLICE_SECONDS = 0.1


class Run:
    def __init__(
        self, instance: Instance, engine: Engine, seed: int, time_limit: float | None, iterations: int | None
    ) -> None:
        self.instance, self.engine, self.seed = instance, engine, seed
        self.time_limit, self.iterations = time_limit, iterations
        self.iteration = 0
        self.draws = 0  # keys the random numbers of each launch and of each draw on the host
        self.stop = Stop()
        self.called_off = False  # by the callback
        self.cut_short = False  # an iteration was left unfinished, so the state is not one to resume from
        self.best_row: np.ndarray | None = None
        self.best_rank = (NEVER, NEVER)  # excess, then cost
        self.paid_anyway = 0.0  # for depots that are forced open
        self.history: list[Improvement] = []
        self.heartbeat: Callable[[], None] = lambda: None
        self._slice_sizes: dict[str, int] = {}
        self.set_clock(0)

    def set_clock(self, seconds: float) -> None:
        self._began = time.perf_counter() - self.engine.backend.compile_seconds - seconds

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.engine.backend.compile_seconds - self._began

    @property
    def progress(self) -> float:
        """The share of the run that is done. An iteration limit alone decides it, to keep runs repeatable."""
        if self.iterations is not None:
            return self.iteration / max(1, self.iterations)
        return min(1.0, self.seconds / self.time_limit) if self.time_limit else 0.0

    @property
    def interrupted(self) -> bool:
        return self.stop.signal is not None or self.called_off

    @property
    def must_stop(self) -> bool:
        return self.interrupted or (self.time_limit is not None and self.seconds >= self.time_limit)

    def deadline(self, share: float) -> Callable[[], bool]:
        """Returns a test of whether a stage that begins now has had its `share` of the time limit.

        An iteration limit keeps the run repeatable, so then a stage is overdue only when the run must stop.
        """
        end = self.progress + share
        return lambda: self._gives_up() or (self.iterations is None and self.progress >= end)

    @property
    def feasible(self) -> bool:
        return self.best_rank[0] == 0

    def batch(self, count: int) -> Batch:
        self.draws += 1
        return Batch(0, count, self.seed, self.draws)

    def random(self) -> np.random.Generator:
        self.draws += 1
        return np.random.default_rng([self.seed, self.draws])

    def in_slices(self, rows: Array, launch: Callable[..., None], *args: Any, kind: str | None = None) -> int:
        """Calls launch(slice, *args) on all `rows`, in slices short enough to honour the time limit and Ctrl-C.

        Returns how many rows were done, which is at least one. Slicing does not change the result. The size of a
        slice is learnt for each `kind` of work, which is by default the name of `launch`.
        """
        kind = kind or launch.__name__
        count = rows.shape[0]
        backend = self.engine.backend
        batch = self.batch(count)
        self.engine.should_stop = self._gives_up
        done = 0
        while done < count:
            size = self._slice_sizes.get(kind, backend.threads)
            part = batch._replace(first=done, last=min(count, done + size))
            compiled = backend.compile_seconds
            took = backend.seconds(partial(launch, part, *args)) - (backend.compile_seconds - compiled)
            if took > 4 * _SLICE_SECONDS:
                self._slice_sizes[kind] = max(size // 2, backend.threads)
            elif took < _SLICE_SECONDS and part.last - done == size:
                self._slice_sizes[kind] = size * 2
            done = part.last
            self.heartbeat()
            if done < count and self._gives_up():
                break
        return done

    def _gives_up(self) -> bool:
        self.cut_short |= self.must_stop
        return self.must_stop

    def offer(self, rows: Array, scores: np.ndarray | None = None) -> np.ndarray:
        """Keeps the best of some route rows if it beats the best so far. Returns their scores."""
        scores = self.engine.scores(rows) if scores is None else scores
        excess = self.engine.fixed.excess(scores)
        best = int(np.where(excess == excess.min(), scores[:, 0], NEVER).argmin())
        rank = int(excess[best]), int(scores[best, 0])
        if rank < self.best_rank:
            self._record(rank, self.engine.fetch(rows, best))
        return scores

    def keep(self, row: np.ndarray) -> None:
        """Makes a plan the best that the checker has passed, whatever the rounded numbers say of it."""
        self._record((0, int(self.engine.scores(self.engine.upload([row]))[0, 0])), row)

    def check(self, row: np.ndarray) -> Report:
        return check(self.instance, Solution.from_row(self.instance, row))

    def _record(self, rank: tuple[int, int], row: np.ndarray) -> None:
        self.best_rank, self.best_row, fixed = rank, row, self.engine.fixed
        if self.feasible:
            cost = self.paid_anyway + (self.check(row).cost if fixed.repriced else rank[1] / fixed.cost_scale)
            if not self.history or cost < self.history[-1].cost:
                self.history.append(Improvement(self.seconds, self.iteration, cost))
