"""Short runs of `lns` that prepare another search."""

import logging
import math

import numpy as np

from ..backends.engine import Engine
from ..backends.fixed_point import to_fixed_point
from .job import Job
from .run import Run

_MOST_RESCALINGS = 12
_PILOT_ITERATIONS = 8


def short_search(outer: Run, iterations: int, share_of_time: float, engine: Engine | None = None) -> np.ndarray:
    """The best route row that it finds, feasible or not."""
    job = Job("lns")
    run = Run(outer.instance, engine or outer.engine, outer.seed, None, iterations)
    run.stop = outer.stop
    search = job.search_type(run, job.loaded_parameters())
    search.start(None)
    while run.progress < 1 and not outer.interrupted and outer.seconds < share_of_time * (outer.time_limit or math.inf):
        search.step()
        run.iteration += 1
    assert run.best_row is not None
    return run.best_row


def sharpened(run: Run) -> Engine:
    """The run's engine, rescaled so that costs which no good plan pays take no digits from the rest."""
    engine, known = run.engine, math.inf
    for _ in range(_MOST_RESCALINGS):
        if not engine.fixed.blurred or run.must_stop:
            break
        report = run.check(short_search(run, _PILOT_ITERATIONS, 0.3, engine))
        if not report.feasible or report.cost >= known / 2:
            break
        known = report.cost
        engine = Engine(to_fixed_point(run.instance, known, for_search=True), engine.backend)
    if engine.fixed.blurred:
        small, large = engine.fixed.blurred
        logging.getLogger("lrpspd_gpu").warning(
            f"warning: the costs {small:g} and {large:g} are too far apart to be weighed together. "
            "The plan is priced exactly, but the search overlooks savings as small as the first."
        )
    return engine
