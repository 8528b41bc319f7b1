"""What the kernels of `hga` take."""

from typing import NamedTuple

from .fields import CUSTOMERS, Ints, Longs


class Savings(NamedTuple):
    """Where the Clarke and Wright heuristic starts: each customer's depot, and arcs by falling saving."""

    arc_count: int
    home: Ints
    origin: Ints
    target: Ints


class Merges(NamedTuple):
    """Scratch: the best merge of each route."""

    change: Longs = CUSTOMERS + 1
    route: Ints = CUSTOMERS + 1
    partner: Ints = CUSTOMERS + 1
    depot: Ints = CUSTOMERS + 1
