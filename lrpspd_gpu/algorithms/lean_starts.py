"""Random plans on few depots, for methods whose moves cannot close a depot once it is open."""

import numpy as np

from ..backends.samples import shuffled_customers
from ..backends.structs.core import Array, Problem
from ..model.encodings import Encoding
from ..solving.run import Run

_ENTRIES = 2**16  # in all the plans that are drawn
_LOG_NOISE = (-2.5, 0.7)  # the range of the logarithm of an order's noise
_LEAST_ROOM = 1e-9  # keeps a depot without capacity from dividing by zero


def depot_orders(problem: Problem, random: np.random.Generator, count: int) -> np.ndarray:
    """Draws random orders of the depots that favour cheap room, some more and some less."""
    price = (problem.opening + 1.0) / np.clip(problem.depot_capacity, _LEAST_ROOM, _needed_room(problem))
    noise = random.normal(size=(count, problem.depots))
    noise *= np.exp(random.uniform(*_LOG_NOISE, (count, 1)))
    return np.argsort(np.log(price) + noise, axis=1, kind="stable")


def lean_rows(run: Run, count: int) -> Array:
    """Makes route rows on the `count` cheapest of many depot sets that are just large enough. They may be overfull."""
    engine = run.engine
    problem = engine.host
    random = run.random()
    needed = _needed_room(problem)
    room = np.minimum(problem.depot_capacity, needed).astype(float) + _LEAST_ROOM

    orders = depot_orders(problem, random, max(1, _ENTRIES // problem.nodes))
    room_before = room[orders].cumsum(axis=1) - room[orders]
    sets = np.zeros(orders.shape, bool)
    np.put_along_axis(sets, orders, room_before < needed, axis=1)
    sets = np.unique(sets, axis=0)

    # Each depot gets its share of one sequence, so the sets differ by their own costs and not by luck.
    sequence = shuffled_customers(random, 1, problem.depots, problem.nodes)[0]
    places = (np.arange(engine.customers) + 0.5) / engine.customers
    share_ends = (sets * room).cumsum(axis=1)
    homes_by_place = np.array([np.searchsorted(ends / ends[-1], places) for ends in share_ends])
    homes = homes_by_place[:, np.argsort(sequence)]

    assignments = engine.upload(np.hstack([homes, np.tile(sequence, (len(homes), 1))]))
    rows = engine.recode(assignments, Encoding.ASSIGNMENT, Encoding.ROUTES)
    costs = engine.scores(rows)[:, 0]
    return engine.take(rows, np.argsort(costs, kind="stable")[:count])


def _needed_room(problem: Problem) -> int:
    return max(problem.delivery.sum(), problem.pickup.sum(), 1)
