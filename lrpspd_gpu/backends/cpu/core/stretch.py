"""A stretch of a route: one small value with one `join`."""

from typing import Any, NamedTuple

from ...structs.core import Problem
from .jit import inline


class Load(NamedTuple):
    """A stretch of a route: what it delivers, what it picks up, and its highest load on its own."""

    delivery: int
    pickup: int
    peak: int


@inline
def join(a: Load, b: Load) -> Load:
    """Along a the vehicle also carries b's deliveries, and along b it also carries a's pickups."""
    return Load(a.delivery + b.delivery, a.pickup + b.pickup, max(a.peak + b.delivery, b.peak + a.pickup))


@inline
def stop(p: Problem, node: int) -> Load:
    return Load(p.delivery[node], p.pickup[node], max(p.delivery[node], p.pickup[node]))


@inline
def arc(p: Any, origin: int, target: int) -> int:
    return p.arcs[origin * p.nodes + target]
