"""String removal, after Christiaens and Vanden Berghe, and moving a route to another depot."""

from ...structs import NEVER, Problem
from ..core.jit import inline
from ..core.random import below, mix
from ..core.stretch import arc
from .chain import OPEN_DEPOTS, REMOVED, ROUTES, book, clear_route, link, measure, refresh, save
from .structs import Chain, Ruin


@inline
def remove(c: Chain, customer: int) -> None:
    before, after = c.previous[customer], c.next[customer]
    c.next[before], c.previous[after], c.route[customer] = after, before, -1
    c.removed[c.counts[REMOVED]] = customer
    c.counts[REMOVED] += 1


@inline
def remove_string(p: Problem, c: Chain, customer: int, longest: int, key: int) -> None:
    """Removes a run of customers around `customer`; half the time a stretch inside it stays."""
    head = c.route[customer]
    size = c.size[head]
    length = 1 + below(key, 0, min(size, longest))
    kept = 1 + below(key, 2, size - length) if 1 < length < size and below(key, 1, 2) else 0
    rank, slot = 0, c.next[head]
    while slot != customer:
        rank, slot = rank + 1, c.next[slot]
    earliest, latest = max(0, rank - length - kept + 1), min(rank, size - length - kept)
    for _ in range(rank - earliest - below(key, 3, latest - earliest + 1)):
        slot = c.previous[slot]
    gap = 1 + below(key, 4, length - 1)
    save(c, head)
    for index in range(length + kept):
        following = c.next[slot]
        if not gap <= index < gap + kept:
            remove(c, slot)
        slot = following
    refresh(p, c, head)


@inline
def ruin(p: Problem, settings: Ruin, c: Chain, centre: int, key: int) -> None:
    """Takes one string from each of a few routes near `centre`."""
    customers = p.nodes - p.depots
    longest = min(settings.max_string, -(-customers // c.counts[ROUTES]) + 1)
    strings = 1 + below(key, 0, max(16, 64 * settings.mean_removed // (1 + longest) - 16)) // 16
    for index in range(settings.neighbour_count):
        customer = settings.neighbours[(centre - p.depots) * settings.neighbour_count + index]
        if c.route[customer] >= 0 and not c.saved[c.route[customer]]:
            remove_string(p, c, customer, longest, mix(key, index + 1))
            strings -= 1
            if strings == 0:
                break


@inline
def reroot(p: Problem, c: Chain, head: int, key: int) -> None:
    """Moves a route to a random depot of the chain, at its cheapest rotation, half the time backwards."""
    depot = c.open_depots[below(key, 0, c.counts[OPEN_DEPOTS])]
    size, backwards = c.size[head], below(key, 1, 2)
    slot = head
    for index in range(size):
        slot = c.previous[slot] if backwards else c.next[slot]
        c.removed[index] = slot
    best, first = NEVER, 0
    for index in range(size):
        before, after = c.removed[(index + size - 1) % size], c.removed[index]
        detour = arc(p, before, depot) + arc(p, depot, after) - arc(p, before, after)
        if detour < best:
            best, first = detour, index
    save(c, head)
    book(p, c, head, -1)
    clear_route(c, head, depot)
    for index in range(size):
        link(c, c.previous[head], c.removed[(first + index) % size])
    measure(p, c, head)
    book(p, c, head, 1)
