"""What the kernels of `gcm` take."""

from typing import NamedTuple

from .fields import CUSTOMERS, DEPOTS, NODES, WIDTH, Ints, Longs

UNOWNED = -2  # In a row under construction, this is the depot of a cluster that has none yet.
# A cursor is what `cluster` keeps of a row between launches, and these are its columns.
WRITTEN_LENGTH, FILLED_DEPOTS = range(2)

# An ant's appeal starts at this, and only shrinks. A sum over a route's stops then fits in 64 bits.
FULL_APPEAL = 2**44
# An arc below this can be shifted by FRACTION_BITS. Longer ones first lose COARSENING_BITS at a time.
RATIO_LIMIT = 2**46
COARSENING_BITS = 8


class Clusters(NamedTuple):
    """The scratch of `cluster`. Cluster k has the customers member[start[k] : start[k + 1]]."""

    member: Ints = CUSTOMERS
    taken: Ints = NODES  # It is 1 for a customer that is in a cluster.
    start: Ints = CUSTOMERS + 1
    owner: Ints = CUSTOMERS  # This is each cluster's depot, or UNOWNED.
    delivery: Longs = CUSTOMERS
    pickup: Longs = CUSTOMERS
    distance: Longs = CUSTOMERS  # It is from the depot that is being filled, or NEVER for a cluster with an owner.
    remoteness: Longs = DEPOTS  # Depots are filled in rising order of this.


class Colony(NamedTuple):
    """The parameters of the ant colony system. `evaporation` and `greed` are fractions."""

    ants: int
    rounds: int
    alpha: int  # This is the exponent of the pheromone.
    beta: int  # This is the exponent of the closeness.
    evaporation: int
    greed: int  # This is how often an ant takes the most appealing stop without a draw.
    stride: int  # This is the number of stops on the longest route, with its depot.


class Trails(NamedTuple):
    """The scratch of `route_ants`. A route's part of `tour` and `appeal` begins at its own position in the row."""

    starts: Ints = WIDTH  # On CUDA this lists where the routes start, so that each lane can take one.
    tour: Ints = WIDTH
    appeal: Longs = WIDTH
