"""The linked routes that ruin and recreate works on, with a journal to undo a step."""

from ...structs import Array, Problem
from ..core.jit import helper, inline
from ..core.rows import fill
from ..core.score import above, depot_excess, penalty
from ..core.stretch import arc
from .structs import Chain

# Indices of Chain.counts.
ROUTING, LOAD_EXCESS, DEPOT_EXCESS, ROUTES, HEADS_END, OPEN_DEPOTS, REMOVED, JOURNAL = range(8)
LOAD_WEIGHT, DEPOT_WEIGHT = 8, 9


@inline
def book(p: Problem, c: Chain, head: int, sign: int) -> None:
    """Adds a route to the chain's totals, or with sign -1 takes it out."""
    if c.size[head] == 0:
        return
    depot = c.site[head]
    before = depot_excess(p, depot, c.depot_delivery[depot], c.depot_pickup[depot])
    c.depot_delivery[depot] += sign * c.delivery[head]
    c.depot_pickup[depot] += sign * c.pickup[head]
    c.depot_routes[depot] += sign
    c.counts[DEPOT_EXCESS] += depot_excess(p, depot, c.depot_delivery[depot], c.depot_pickup[depot]) - before
    c.counts[LOAD_EXCESS] += sign * above(c.delivery[head] + c.tail_rise[head], p.capacity)
    c.counts[ROUTING] += sign * (c.travel[head] + p.vehicle_cost)
    c.counts[ROUTES] += sign


@inline
def measure(p: Problem, c: Chain, head: int) -> None:
    """Recomputes a route's totals and its prefix and suffix peaks."""
    size = delivery = travel = level = rise = 0
    slot, site = head, c.site[head]
    while True:
        following = c.next[slot]
        target = c.site[following]
        cost = arc(p, site, target)
        c.arc[slot], c.head_rise[slot], c.tail_rise[slot] = cost, rise, level
        travel += cost
        if following == head:
            break
        slot, site = following, target
        size += 1
        delivery += p.delivery[slot]
        level -= p.surplus[slot]
        rise = max(rise, level)
    c.size[head], c.delivery[head], c.pickup[head], c.travel[head] = size, delivery, delivery + level, travel
    for _ in range(size):
        slot = c.previous[slot]
        level = max(level, c.tail_rise[slot])
        c.tail_rise[slot] = level


@inline
def refresh(p: Problem, c: Chain, head: int) -> None:
    book(p, c, head, -1)
    measure(p, c, head)
    book(p, c, head, 1)


@inline
def link(c: Chain, slot: int, customer: int) -> None:
    """Puts a customer after a slot."""
    following = c.next[slot]
    c.next[slot], c.previous[following] = customer, customer
    c.previous[customer], c.next[customer], c.route[customer] = slot, following, c.route[slot]


@inline
def clear_route(c: Chain, head: int, depot: int) -> None:
    c.next[head], c.previous[head], c.site[head] = head, head, depot


@inline
def new_route(p: Problem, c: Chain, depot: int) -> int:
    """The lowest head without customers, moved to `depot`."""
    head = p.nodes
    while head < c.counts[HEADS_END] and c.size[head]:
        head += 1
    if head == c.counts[HEADS_END]:
        c.counts[HEADS_END] += 1
        c.size[head], c.saved[head], c.route[head] = 0, 0, head
    clear_route(c, head, depot)
    return head


@inline
def save(c: Chain, head: int) -> None:
    """Journals a route before its first change in a step: its customers, its depot, its size, its head."""
    if c.saved[head]:
        return
    c.saved[head] = 1
    end, slot = c.counts[JOURNAL], c.next[head]
    while slot != head:
        c.journal[end] = slot
        end, slot = end + 1, c.next[slot]
    c.journal[end], c.journal[end + 1], c.journal[end + 2] = c.site[head], end - c.counts[JOURNAL], head
    c.counts[JOURNAL] = end + 3


@inline
def end_step(p: Problem, c: Chain, undo: bool) -> None:
    end = c.counts[JOURNAL]
    while end:
        depot, size, head = c.journal[end - 3], c.journal[end - 2], c.journal[end - 1]
        end -= size + 3
        c.saved[head] = 0
        if undo:
            book(p, c, head, -1)
            clear_route(c, head, depot)
            for index in range(end + size - 1, end - 1, -1):
                link(c, head, c.journal[index])
            measure(p, c, head)
            book(p, c, head, 1)
    c.counts[JOURNAL] = 0


@inline
def objective(p: Problem, c: Chain) -> int:
    """Leaves out the opening costs: a chain's depots count as paid for."""
    overload = penalty(p, c.counts[LOAD_EXCESS], c.counts[LOAD_WEIGHT])
    return c.counts[ROUTING] + overload + penalty(p, c.counts[DEPOT_EXCESS], c.counts[DEPOT_WEIGHT])


@inline
def true_cost(p: Problem, c: Chain) -> int:
    cost = c.counts[ROUTING]
    for index in range(c.counts[OPEN_DEPOTS]):
        depot = c.open_depots[index]
        cost += p.opening[depot] * (c.depot_routes[depot] > 0)
    return cost


@helper
def read_chain(p: Problem, c: Chain, row: Array, width: int, allowed: Array) -> None:
    """Customers that the row lacks, or serves from a depot that is not allowed, are left removed."""
    fill(c.counts, 0, LOAD_WEIGHT, 0)
    c.counts[HEADS_END] = p.nodes
    for node in range(p.nodes):
        c.site[node], c.route[node] = node, -1
    for depot in range(p.depots):
        c.depot_delivery[depot] = c.depot_pickup[depot] = c.depot_routes[depot] = 0
        if allowed[depot]:
            c.open_depots[c.counts[OPEN_DEPOTS]] = depot
            c.counts[OPEN_DEPOTS] += 1
    head = depot = -1
    for position in range(width):
        node = row[position]
        if node < p.depots:
            head, depot = -1, node
        elif allowed[depot]:
            if head < 0:
                head = c.counts[HEADS_END]
                c.counts[HEADS_END] += 1
                c.size[head], c.saved[head], c.route[head] = 0, 0, head
                clear_route(c, head, depot)
            link(c, c.previous[head], node)
    for head in range(p.nodes, c.counts[HEADS_END]):
        refresh(p, c, head)


@helper
def write_chain(p: Problem, c: Chain, row: Array, width: int) -> None:
    position = 0
    for head in range(p.nodes, c.counts[HEADS_END]):
        slot = head
        for _ in range(c.size[head] + (c.size[head] > 0)):
            row[position] = c.site[slot]
            position, slot = position + 1, c.next[slot]
    fill(row, position, width, -1)
