"""Proposes depot sets for the race, by a transportation estimate of what each would cost."""

from typing import Any

import numpy as np

from ...backends.fixed_point import FixedPoint
from .depot_limits import depot_limits

_MAX_GROUPS = 200
_SCALING_ROUNDS = 40
_SWAP_PARTNERS = 8
_DETOUR_FACTOR = 1.15  # routes are neither straight nor full


class DepotSets:
    """A set is a boolean mask. Customers are merged into groups, and each unit of demand pays its share
    of a full vehicle's return trip. Sinkhorn scaling solves that transportation problem for many sets at once.
    """

    def __init__(self, fixed: FixedPoint) -> None:
        p = fixed.problem
        m, customers = p.depots, p.nodes - p.depots
        self.limits = limits = depot_limits(fixed)
        self.usable, self.is_capped = limits.usable, limits.most < limits.counted[limits.usable].sum()
        self.free = (
            (p.opening == 0) & limits.usable & (~limits.counted | (not self.is_capped))
        )  # worth having in any plan
        demand = (p.delivery if p.delivery.sum() >= p.pickup.sum() else p.pickup)[m:]
        # Where all demands are multiples of one lot, a depot's last fraction of a lot is no room.
        usable = limits.room - limits.room % max(1, np.gcd.reduce(demand))
        self.needed = min(int(demand.sum()), sum(usable.tolist()))  # rounding can put it above
        self.room = np.minimum(usable, self.needed).astype(float)
        self.largest = limits.usable & (limits.room >= min(max(p.delivery.max(), p.pickup.max()), limits.room.max()))
        self.opening = p.opening.astype(float)
        weights = demand + max(self.needed, 1) * 1e-9 / customers
        trips = p.arcs[m:, :m].astype(float) + p.arcs[:m, m:].T
        centres = m + np.unique(np.linspace(0, customers - 1, _MAX_GROUPS).astype(int))
        _, group = np.unique(p.arcs[centres, m:].argmin(axis=0), return_inverse=True)
        self.demand = np.bincount(group, weights)
        totals = np.column_stack([np.bincount(group, weights * trip) for trip in trips.T])
        vehicle = min(max(p.capacity, 1), weights.sum())
        self.unit_costs = totals / self.demand[:, None] * _DETOUR_FACTOR / vehicle
        self.softness = 0.04 * np.median(self.unit_costs) or 1.0
        regret = self.unit_costs - self.unit_costs.min(axis=1, keepdims=True)
        self.affinity = np.exp(-np.minimum(regret / self.softness, 100))
        self.nearest = np.argsort(p.arcs[:m, :m], axis=1, kind="stable")

    def estimate(self, sets: np.ndarray) -> np.ndarray:
        scaling = sets.astype(float)
        for _ in range(_SCALING_ROUNDS):
            pull = (self.demand / (scaling @ self.affinity.T)) @ self.affinity
            scaling = sets * np.clip(self.room / pull, 1e-100, 1)
        flow = self.demand / (scaling @ self.affinity.T)
        travel = ((flow @ (self.affinity * self.unit_costs)) * scaling).sum(axis=1)
        prices = -self.softness * np.log(np.where(sets, scaling, 1))
        overflow = (prices * ((flow @ self.affinity) * scaling - self.room)).sum(axis=1)
        return sets @ self.opening + travel + overflow + self.limits.penalty(sets)

    def neighbours(self, chosen: np.ndarray) -> np.ndarray:
        """The large enough sets that open, close or swap one depot."""
        changes = [(depot, depot) for depot in range(len(chosen))]
        for depot in np.flatnonzero(chosen).tolist():
            closed = self.nearest[depot][~chosen[self.nearest[depot]]]
            changes += [(depot, other) for other in closed[: max(_SWAP_PARTNERS, 400 // chosen.sum())]]
        flips = np.zeros((len(changes), len(chosen)), bool)
        flips[np.arange(len(changes))[:, None], changes] = True
        return self._large_enough(flips ^ chosen)

    def promising(self, count: int, effort: float, random: np.random.Generator) -> np.ndarray:
        """The best sets, of several sizes, of a best-first search that is limited to about `effort` seconds."""
        budget = max(64, effort * 3e9 / (_SCALING_ROUNDS * len(self.demand) * (4 * len(self.room) + 40)))
        known: dict[bytes, float] = {}
        self._learn(known, self._seeds(int(min(300, budget / 4)), random))
        expanded: set[bytes] = set()
        while len(known) < budget and len(expanded) < 4 * count + 20:
            waiting = [key for key in _by_merit(known)[: 2 * count + 10] if key not in expanded][:3]
            if not waiting:
                break
            expanded.update(waiting)
            around = np.concatenate([self.neighbours(_mask(key)) for key in waiting])
            self._learn(known, random.permutation(around)[: int(budget / 6)])
        return np.array([_mask(key) for key in _by_merit(known)[:count]])

    def untried_neighbours(self, leader: np.ndarray, tried: np.ndarray, count: int, kept: Any = False) -> np.ndarray:
        """The most promising sets next to the leader, which have the `kept` depots."""
        seen = {mask.tobytes() for mask in tried}
        around = self.neighbours(leader) | kept
        known: dict[bytes, float] = {}
        self._learn(known, [mask for mask in around if mask.tobytes() not in seen][:1000])
        return np.array([_mask(key) for key in _by_merit(known)[:count]], bool).reshape(-1, len(self.room))

    def _large_enough(self, sets: np.ndarray) -> np.ndarray:
        roomy = (sets @ self.room >= self.needed * (1 - 1e-12)) & (sets & self.largest).any(axis=1)
        return sets[roomy & self.limits.allow(sets)]

    def _seeds(self, count: int, random: np.random.Generator) -> np.ndarray:
        """The largest depots, and random sets that favour cheap capacity."""
        price = self.opening / np.maximum(self.room, 1) + 0.1 * self.unit_costs.mean(axis=0)
        noise = random.normal(size=(count, len(price))) * np.linspace(0, 0.6, count)[:, None]
        order = np.argsort(price * np.exp(noise), axis=1, kind="stable")
        wanted = max(self.needed, 1) * random.choice([1, 1, 1, 1.1, 1.3, 1.6, 2, 3, 5], (count, 1))
        order = np.vstack([np.argsort(-self.room, kind="stable"), order])
        sets = self.limits.first_of(
            order, self.room[order].cumsum(axis=1) - self.room[order] < np.vstack([[np.inf], wanted])
        )
        return np.vstack([sets[:1], self._large_enough(sets[1:])])

    def _learn(self, known: dict[bytes, float], sets: np.ndarray | list[np.ndarray]) -> None:
        fresh = {mask.tobytes(): mask for mask in sets if mask.tobytes() not in known}
        if fresh:
            known.update(zip(fresh, self.estimate(np.array(list(fresh.values())))))


def _mask(key: bytes) -> np.ndarray:
    return np.frombuffer(key, bool)


def _by_merit(known: dict[bytes, float]) -> list[bytes]:
    """By estimate, except that every fourth place goes to a size next to the best set's.

    Enough capacity does not mean that the customers pack, and the estimate is rough about the best size.
    """
    keys = sorted(known, key=known.__getitem__)
    sizes = np.array([key.count(1) for key in keys])
    places = np.arange(len(keys), dtype=float)
    for offset, step in enumerate((1, -1, 2)):
        members = np.flatnonzero(sizes == sizes[:1] + step)
        places[members] = np.minimum(places[members], 1.5 + 4 * offset + 12 * np.arange(len(members)))
    return [keys[index] for index in np.argsort(places, kind="stable")]
