"""Searches for promising sets of depots. A set is a boolean mask, and several sets are the rows of an array."""

import numpy as np

from ...backends.fixed_point import FixedPoint
from ...solving.run import Run
from .blas import one_blas_thread
from .depot_limits import depot_limits
from .transportation import Transportation

_SWAP_PARTNERS = 8  # the nearest closed depots that an open one may swap with
_SWAPS = 400  # a set of few depots gets more partners, up to this many swaps in all
_MOST_NEIGHBOURS = 1000  # of one set, that get an estimate
_LEAST_ESTIMATES = 64  # in a search, however short
_MOST_SEEDS = 300
_MOST_SEED_NOISE = 0.6  # the deviation in the logarithm of a depot's price
_SEED_ROOMS = (1, 1, 1, 1.1, 1.3, 1.6, 2, 3, 5)  # as multiples of the total demand
_TRAVEL_SHARE = 0.1  # of the mean travel cost, in a depot's price
_EXPANDED_AT_ONCE = 3
_MOST_OF_THE_TIME = 0.1  # of a time limit, for a search on a slow or busy machine
_OTHER_SIZES = (1, -1, 2)  # depots more than the best set has
_PLACES_APART = 4  # of the sets of those sizes in a ranking

Estimates = dict[bytes, float]  # by the bytes of a set's mask


class DepotSets:
    """Knows which sets are allowed and large enough, and ranks them by a transportation estimate."""

    def __init__(self, fixed: FixedPoint) -> None:
        problem = fixed.problem
        limits = depot_limits(fixed)
        self.limits = limits
        self.usable = limits.usable
        self.is_capped = limits.most < limits.counted[limits.usable].sum()  # not all usable depots may open
        self.free = (problem.opening == 0) & limits.usable  # worth having in any plan
        if self.is_capped:
            self.free &= ~limits.counted

        demand = max(problem.delivery, problem.pickup, key=np.sum)[problem.depots :]
        # Where all demands are multiples of one lot, a depot's last fraction of a lot is no room.
        lot = max(1, np.gcd.reduce(demand))
        room = limits.room - limits.room % lot
        self.needed = min(int(demand.sum()), sum(room.tolist()))  # rounding can put the demand above all room
        self.room = np.minimum(room, self.needed).astype(float)
        largest_demand = max(problem.delivery.max(), problem.pickup.max())
        self.fits_any_customer = limits.usable & (limits.room >= min(largest_demand, limits.room.max()))

        self.opening = problem.opening.astype(float)
        self.transportation = Transportation(problem, demand, self.needed, self.room)
        self.nearest = np.argsort(problem.arcs[: problem.depots, : problem.depots], axis=1, kind="stable")

    def roomiest(self, proposed: np.ndarray, turn: int) -> np.ndarray:
        """Returns every depot that has vehicles or, if that is too many, the `proposed` set whose turn it is."""
        if self.is_capped:
            return proposed[turn % len(proposed)]
        return self.usable

    @one_blas_thread()
    def estimate(self, sets: np.ndarray) -> np.ndarray:
        """Guesses the cost of the best plan on each set."""
        travel, overflow = self.transportation.costs(sets)
        return sets @ self.opening + travel + overflow + self.limits.penalty(sets)

    def neighbours(self, chosen: np.ndarray) -> np.ndarray:
        """Lists the large enough sets that open, close or swap one depot."""
        changes = [(depot, depot) for depot in range(len(chosen))]
        for depot in np.flatnonzero(chosen).tolist():
            by_distance = self.nearest[depot]
            closed = by_distance[~chosen[by_distance]]
            partners = max(_SWAP_PARTNERS, _SWAPS // chosen.sum())
            changes += [(depot, other) for other in closed[:partners]]
        flips = np.zeros((len(changes), len(chosen)), bool)
        flips[np.arange(len(changes))[:, None], changes] = True
        return self._large_enough(flips ^ chosen)

    def promising(self, count: int, effort: float, run: Run) -> np.ndarray:
        """Returns the best sets, of several sizes, of a best-first search that takes about `effort` seconds."""
        random = run.random()
        is_overdue = run.deadline(_MOST_OF_THE_TIME)
        budget = max(_LEAST_ESTIMATES, self.transportation.sets_priced_in(effort))
        most_seeds = int(min(_MOST_SEEDS, budget / 4))
        most_at_once = int(budget / 6)
        most_expanded = 4 * count + 20
        beam_width = 2 * count + 10

        known: Estimates = {}
        expanded: set[bytes] = set()
        self._add_estimates(known, self._seeds(most_seeds, random))
        while len(known) < budget and len(expanded) < most_expanded and not is_overdue():
            waiting = [key for key in _ranked(known)[:beam_width] if key not in expanded]
            if not waiting:
                break
            chosen = waiting[:_EXPANDED_AT_ONCE]
            expanded.update(chosen)
            neighbours = np.concatenate([self.neighbours(_mask(key)) for key in chosen])
            self._add_estimates(known, random.permutation(neighbours)[:most_at_once])
        return np.array([_mask(key) for key in _ranked(known)[:count]])

    def untried_neighbours(
        self, leader: np.ndarray, tried: np.ndarray, count: int, kept: np.ndarray | bool = False
    ) -> np.ndarray:
        """Returns the most promising sets next to the leader, with the `kept` depots added to each."""
        seen = {mask.tobytes() for mask in tried}
        untried = [mask for mask in self.neighbours(leader) | kept if mask.tobytes() not in seen]
        known: Estimates = {}
        self._add_estimates(known, untried[:_MOST_NEIGHBOURS])
        best = [_mask(key) for key in _ranked(known)[:count]]
        return np.array(best, bool).reshape(-1, len(self.room))

    @one_blas_thread()
    def _large_enough(self, sets: np.ndarray) -> np.ndarray:
        holds_the_demand = sets @ self.room >= self.needed * (1 - 1e-12)
        holds_each_customer = (sets & self.fits_any_customer).any(axis=1)
        return sets[holds_the_demand & holds_each_customer & self.limits.allow(sets)]

    def _seeds(self, count: int, random: np.random.Generator) -> np.ndarray:
        """Returns the set of as many of the largest depots as may open, and random sets that favour cheap room."""
        price = self.opening / np.maximum(self.room, 1) + _TRAVEL_SHARE * self.transportation.unit_costs.mean(axis=0)
        noise = random.normal(size=(count, len(price))) * np.linspace(0, _MOST_SEED_NOISE, count)[:, None]
        random_orders = np.argsort(price * np.exp(noise), axis=1, kind="stable")
        random_rooms = max(self.needed, 1) * random.choice(_SEED_ROOMS, (count, 1))

        orders = np.vstack([np.argsort(-self.room, kind="stable"), random_orders])
        wanted_rooms = np.vstack([[np.inf], random_rooms])
        room_before = self.room[orders].cumsum(axis=1) - self.room[orders]
        sets = self.limits.first_of(orders, room_before < wanted_rooms)
        return np.vstack([sets[:1], self._large_enough(sets[1:])])

    def _add_estimates(self, known: Estimates, sets: np.ndarray | list[np.ndarray]) -> None:
        fresh = {mask.tobytes(): mask for mask in sets if mask.tobytes() not in known}
        if fresh:
            estimates = self.estimate(np.array(list(fresh.values())))
            known.update(zip(fresh, estimates))


def is_among(depots: np.ndarray, sets: np.ndarray) -> bool:
    return bool((sets == depots).all(axis=1).any())


def _mask(key: bytes) -> np.ndarray:
    return np.frombuffer(key, bool)


def _ranked(known: Estimates) -> list[bytes]:
    """Sorts the sets by estimate, except that every fourth place goes to a size next to the best set's.

    Enough capacity does not mean that the customers pack, and the estimate is rough about the best size.
    """
    keys = sorted(known, key=lambda key: known[key])
    if not keys:
        return []
    sizes = np.array([key.count(1) for key in keys])
    places = np.arange(len(keys), dtype=float)
    for turn, difference in enumerate(_OTHER_SIZES):
        members = np.flatnonzero(sizes == sizes[0] + difference)
        # The sizes take turns, and the first comes in between places 1 and 2.
        turns = turn + len(_OTHER_SIZES) * np.arange(len(members))
        places[members] = np.minimum(places[members], 1.5 + _PLACES_APART * turns)
    return [keys[index] for index in np.argsort(places, kind="stable")]
