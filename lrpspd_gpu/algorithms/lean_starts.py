"""Random plans on few depots, for methods whose moves cannot close a depot once it is open."""

import numpy as np

from ..backends.samples import shuffled_customers
from ..backends.structs.core import Array, Problem
from ..model.encodings import Encoding
from ..solving.run import Run

_ENTRIES = 2**16  # in all the plans that are drawn


def depot_orders(p: Problem, random: np.random.Generator, count: int) -> np.ndarray:
    """Random orders that favour cheap room, some more and some less."""
    needed = max(p.delivery.sum(), p.pickup.sum(), 1)
    price = (p.opening + 1.0) / np.clip(p.depot_capacity, 1e-9, needed)
    noise = random.normal(size=(count, p.depots)) * np.exp(random.uniform(-2.5, 0.7, (count, 1)))
    return np.argsort(np.log(price) + noise, axis=1, kind="stable")


def lean_rows(run: Run, count: int) -> Array:
    """Route rows on the `count` cheapest of many sets of depots that are just large enough. They may be overfull."""
    engine, p, random = run.engine, run.engine.host, run.random()
    orders = depot_orders(p, random, max(1, _ENTRIES // p.nodes))
    room = np.minimum(p.depot_capacity, needed := max(p.delivery.sum(), p.pickup.sum(), 1)).astype(float) + 1e-9
    sets = np.zeros(orders.shape, bool)
    np.put_along_axis(sets, orders, room[orders].cumsum(axis=1) - room[orders] < needed, axis=1)
    sets = np.unique(sets, axis=0)
    # Each depot gets its share of one sequence, so the sets differ by their own costs and not by luck.
    ends = (sets * room).cumsum(axis=1)
    sequence = shuffled_customers(random, 1, p.depots, p.nodes)[0]
    places = (np.arange(engine.customers) + 0.5) / engine.customers
    homes = np.array([np.searchsorted(row / row[-1], places) for row in ends])[:, np.argsort(sequence)]
    vectors = engine.upload(np.hstack([homes, np.tile(sequence, (len(homes), 1))]))
    rows = engine.recode(vectors, Encoding.ASSIGNMENT, Encoding.ROUTES)
    return engine.take(rows, np.argsort(engine.scores(rows)[:, 0], kind="stable")[:count])
