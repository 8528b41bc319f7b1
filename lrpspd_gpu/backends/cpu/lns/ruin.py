"""String removal, after Christiaens and Vanden Berghe, and moving a route to another depot."""

from ...structs.core import NEVER
from ...structs.lns import Ruin
from ..core.jit import inline
from ..core.numbers import either
from ..core.pointers import advanced
from ..core.random import below, heads, mix
from ..core.vectors import scalar_read
from .area import Area, leg
from .chain import Chain, add_route, book, finish_route, new_route

_SIXTEENTHS = 16  # in which the mean number of strings is worked out


@inline
def remove_string(area: Area, chain: Chain, near: int, longest: int, key: int) -> None:
    """Removes a run of stops around a near route's seed. Half the time a stretch inside it stays."""
    old = chain.routes[chain.near[near]]
    size = old.size
    stops = advanced(chain.node, old.start + 1)
    seed_rank = 0
    while stops[seed_rank] != chain.seeds[near]:
        seed_rank += 1
    length = 1 + below(key, 0, min(size, longest))
    is_split = (length > 1) & (length < size) & heads(key, 1)
    kept = either(is_split, 1 + below(key, 2, size - length), 0)
    earliest = max(0, seed_rank - length - kept + 1)
    latest = min(seed_rank, size - length - kept)
    first = earliest + below(key, 3, latest - earliest + 1)
    gap = 1 + below(key, 4, length - 1)
    book(area, chain, old, -1)
    chain.near[near] = new_route(chain, old.depot, old.vehicle, size)
    route = chain.routes[chain.near[near]]
    staying = advanced(chain.node, route.start + 1)
    removed = advanced(chain.removed, chain.listed.removed)
    count = 0
    for rank in range(size):  # writes each stop to both lists, since a branch would be mispredicted
        staying[rank - count] = removed[count] = scalar_read(stops, rank)
        offset = rank - first
        count += (offset >= 0) & (offset < length + kept) & ((offset < gap) | (offset >= gap + kept))
    chain.listed.removed += length
    finish_route(area, chain, route, size - length)
    book(area, chain, route, 1)


@inline
def ruin(area: Area, settings: Ruin, chain: Chain, key: int) -> None:
    """Takes one string from each of the first few near routes."""
    # Half the steps take shorter strings from more routes, which long routes need to trade customers.
    allowed = settings.max_string // 2 + 1 if heads(key, -1) else settings.max_string
    longest = min(allowed, (area.nodes - area.depots - 1) // chain.counts.routes + 2)
    most_strings = 4 * _SIXTEENTHS * settings.mean_removed // (1 + longest) - _SIXTEENTHS
    strings = 1 + below(key, 0, max(_SIXTEENTHS, most_strings)) // _SIXTEENTHS
    for near in range(min(strings, chain.listed.near)):
        remove_string(area, chain, near, longest, mix(key, near + 1))


@inline
def reroot(area: Area, chain: Chain, keeps_order: bool, key: int) -> None:
    """Moves the nearest route to a random depot of the chain.

    Unless it `keeps_order`, as windows may need, it takes its cheapest rotation there, half the time backwards.
    """
    old = chain.routes[chain.near[0]]
    size = old.size
    depot = chain.open_depots[below(key, 0, chain.listed.open_depots)]
    backwards = not keeps_order and heads(key, 1)
    stops = chain.removed  # which is empty in such a step
    for rank in range(size):
        stops[rank] = scalar_read(chain.node, old.start + (size - rank if backwards else rank + 1))
    least = NEVER
    first = 0
    for rank in range(0 if keeps_order else size):
        before = stops[rank - 1 if rank else size - 1]
        detour = leg(area, before, depot) + leg(area, depot, stops[rank]) - leg(area, before, stops[rank])
        if detour < least:
            least = detour
            first = rank
    book(area, chain, old, -1)
    chain.near[0] = new_route(chain, depot, old.vehicle, size)
    route = chain.routes[chain.near[0]]
    for rank in range(size):
        source = first + rank
        chain.node[route.start + 1 + rank] = scalar_read(stops, source if source < size else source - size)
    add_route(area, chain, route, size)
