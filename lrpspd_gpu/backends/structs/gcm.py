"""What the kernels of `gcm` take."""

from typing import NamedTuple

from .fields import CUSTOMERS, DEPOTS, NODES, WIDTH, Ints, Longs

UNOWNED = -2  # in a row under construction, the depot of a cluster that has none yet


class Clusters(NamedTuple):
    """Scratch of `cluster`."""

    member: Ints = CUSTOMERS
    taken: Ints = NODES
    start: Ints = CUSTOMERS + 1
    owner: Ints = CUSTOMERS
    delivery: Longs = CUSTOMERS
    pickup: Longs = CUSTOMERS
    distance: Longs = CUSTOMERS
    remoteness: Longs = DEPOTS


class Colony(NamedTuple):
    """The parameters of the ant colony system. `evaporation` and `greed` are fractions."""

    ants: int
    rounds: int
    alpha: int
    beta: int
    evaporation: int
    greed: int
    stride: int  # stops on the longest route, depot included


class Trails(NamedTuple):
    """Scratch of `route_ants`, by position in the row."""

    starts: Ints = WIDTH
    tour: Ints = WIDTH
    appeal: Longs = WIDTH
