"""String removal, after Christiaens and Vanden Berghe, and moving a route to another depot."""

from ...structs.core import NEVER
from ...structs.lns import Ruin
from ..core.jit import advanced, inline
from ..core.random import below, mix
from ..core.stretch import arc
from ..core.vectors import scalar_read
from .chain import NEAR, OPEN_DEPOTS, REMOVED, ROUTES, Area, Chain, book, finish_route, new_route


@inline
def remove_string(a: Area, c: Chain, index: int, longest: int, key: int) -> None:
    """Removes a run of stops around a near route's seed; half the time a stretch inside it stays."""
    old = c.near[index]
    size, stops, rank = c.size[old], advanced(c.node, c.start[old] + 1), 0
    while stops[rank] != c.seeds[index]:
        rank += 1
    length = 1 + below(key, 0, min(size, longest))
    kept = (1 + below(key, 2, size - length)) * ((length > 1) & (length < size) & below(key, 1, 2))
    earliest, latest = max(0, rank - length - kept + 1), min(rank, size - length - kept)
    first, gap = earliest + below(key, 3, latest - earliest + 1), 1 + below(key, 4, length - 1)
    book(a, c, old, -1)
    c.near[index] = route = new_route(c, c.depot[old], size)
    staying, removed, count = advanced(c.node, c.start[route] + 1), advanced(c.removed, c.counts[REMOVED]), 0
    for rank in range(size):
        staying[rank - count] = removed[count] = scalar_read(stops, rank)
        offset = rank - first
        count += (offset >= 0) & (offset < length + kept) & ((offset < gap) | (offset >= gap + kept))
    c.counts[REMOVED] += length
    finish_route(a, c, route, size - length)


@inline
def ruin(a: Area, settings: Ruin, c: Chain, key: int) -> None:
    """Takes one string from each of the first few near routes."""
    # Half the steps take shorter strings from more routes, which long routes need to trade customers.
    allowed = settings.max_string // 2 + 1 if below(key, -1, 2) else settings.max_string
    longest = min(allowed, (a.nodes - a.depots - 1) // c.counts[ROUTES] + 2)
    strings = 1 + below(key, 0, max(16, 64 * settings.mean_removed // (1 + longest) - 16)) // 16
    c.counts[REMOVED] = 0
    for index in range(min(strings, c.counts[NEAR])):
        remove_string(a, c, index, longest, mix(key, index + 1))


@inline
def reroot(a: Area, c: Chain, key: int) -> None:
    """Moves the nearest route to a random depot of the chain, at its cheapest rotation, half the time backwards."""
    old, depot, backwards = c.near[0], c.open_depots[below(key, 0, c.counts[OPEN_DEPOTS])], below(key, 1, 2)
    size, best, first = c.size[old], NEVER, 0
    for index in range(size):
        c.removed[index] = scalar_read(c.node, c.start[old] + (size - index if backwards else index + 1))
    for index in range(size):
        before, after = c.removed[(index if index else size) - 1], c.removed[index]
        detour = arc(a, before, depot) + arc(a, depot, after) - arc(a, before, after)
        if detour < best:
            best, first = detour, index
    book(a, c, old, -1)
    c.near[0] = route = new_route(c, depot, size)
    for index in range(size):
        c.node[c.start[route] + 1 + index] = scalar_read(c.removed, first + index - size * (first + index >= size))
    finish_route(a, c, route, size)
