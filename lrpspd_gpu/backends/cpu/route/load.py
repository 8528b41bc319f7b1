"""What a stretch carries. Every instance has this part."""

from typing import NamedTuple

from ...structs.core import Problem
from ..core.jit import inline
from ..core.numbers import above, units_in


class Load(NamedTuple):
    delivery: int
    pickup: int
    peak: int  # the highest load along the stretch on its own


@inline
def load_at(problem: Problem, node: int) -> Load:
    delivery = problem.delivery[node]
    pickup = problem.pickup[node]
    return Load(delivery, pickup, max(delivery, pickup))


@inline
def join_loads(a: Load, b: Load) -> Load:
    """Along a the vehicle also carries b's deliveries, and along b it also carries a's pickups."""
    return Load(a.delivery + b.delivery, a.pickup + b.pickup, max(a.peak + b.delivery, b.peak + a.pickup))


@inline
def depot_excess(problem: Problem, depot: int, delivery: int, pickup: int) -> int:
    return above(delivery, problem.depot_capacity[depot]) + above(pickup, problem.depot_capacity[depot])


@inline
def load_penalty(problem: Problem, excess: int, weight: int) -> int:
    return units_in(excess, problem.load_shift) * weight
