"""Crossover and mutation for the hGA's chromosomes and for the assignment and permutation vectors."""

from ...structs.core import Array, Batch, Problem
from ...structs.scoring import Tours
from ..core.jit import inline, kernel, pointers, row_of
from ..core.random import below, chance, row_key
from ..core.rows import fill
from ..core.shuffle import source, trade


@inline
def partially_matched(p: Problem, t: Tours, a: Array, b: Array, child: Array, key: int) -> None:
    """PMX: a section comes from a, and the rest from b, mapped through the section where it would repeat."""
    one, other = p.depots + below(key, 2, p.nodes - p.depots), p.depots + below(key, 3, p.nodes - p.depots)
    low, high = min(one, other), max(one, other)
    fill(t.seen, 0, p.nodes, -1)
    for position in range(low, high + 1):
        t.seen[a[position]] = b[position]
    for position in range(p.depots, p.nodes):
        customer = a[position]
        if not low <= position <= high:
            customer = b[position]
            while t.seen[customer] >= 0:
                customer = t.seen[customer]
        child[position] = customer


@kernel
def breed_chromosomes(
    batch: Batch,
    problem: Problem,
    tours: Tours,
    parents: Array,
    mates: Array,
    children: Array,
    crossover: int,
    mutation: int,
) -> None:
    """One-point crossover of the depot genes, PMX of the sequence, and swap mutation. Repair comes after."""
    p, t = pointers(problem), pointers(tours)
    for r in range(batch.first, batch.last):
        key, pair, child = row_key(batch, r), row_of(mates, r), row_of(children, r)
        a, b = row_of(parents, pair[0]), row_of(parents, pair[1 if chance(key, 0, crossover) else 0])
        cut = 1 + below(key, 1, p.depots - 1)
        for depot in range(p.depots):
            child[depot] = a[depot] if depot < cut else b[depot]
        partially_matched(p, t, a, b, child, key)
        if chance(key, 4, mutation):
            i, j = p.depots + below(key, 5, p.nodes - p.depots), p.depots + below(key, 6, p.nodes - p.depots)
            child[i], child[j] = child[j], child[i]


@inline
def order_crossover(p: Problem, t: Tours, a: Array, b: Array, cut: int) -> None:
    """t.sequence gets a's permutation up to the cut, then the other customers in b's order."""
    customers = p.nodes - p.depots
    fill(t.seen, 0, p.nodes, 0)
    for position in range(cut):
        t.sequence[position], t.seen[a[customers + position]] = a[customers + position], 1
    for position in range(customers):
        t.sequence[cut] = b[customers + position]
        cut += 1 - t.seen[b[customers + position]]


@kernel
def breed_assignments(
    batch: Batch,
    problem: Problem,
    tours: Tours,
    parents: Array,
    mates: Array,
    children: Array,
    reassign: int,
    reorder: int,
) -> None:
    """Derbel et al., sections 3.1.3 and 3.1.4."""
    p, t = pointers(problem), pointers(tours)
    customers = p.nodes - p.depots
    for r in range(batch.first, batch.last):
        key, pair, child = row_key(batch, r), row_of(mates, r), row_of(children, r)
        a, b, cut = row_of(parents, pair[0]), row_of(parents, pair[1]), 1 + below(key, 0, customers)
        order_crossover(p, t, a, b, 1 + below(key, 1, customers))
        i = below(key, 2, customers)
        place = below(key, 3, customers + 1) if chance(key, 4, reorder) else i
        shuffle = trade(i, i + 1, place, place)
        for position in range(customers):
            child[position] = a[position] if position < cut else b[position]
            child[customers + position] = t.sequence[source(shuffle, position)]
        if chance(key, 5, reassign):
            customer = below(key, 6, customers)
            child[customer] = (child[customer] + 1 + below(key, 7, p.depots - 1)) % p.depots


@kernel
def perturb_assignments(batch: Batch, problem: Problem, assignments: Array) -> None:
    """Moves a random customer's whole depot to another depot, open or not. Half the time the two trade places."""
    p = pointers(problem)
    for r in range(batch.first, batch.last):
        key, row = row_key(batch, r), row_of(assignments, r)
        leaving = row[below(key, 0, p.nodes - p.depots)]
        taking = (leaving + 1 + below(key, 1, p.depots - 1)) % p.depots
        returned = leaving if below(key, 2, 2) else taking
        for customer in range(p.nodes - p.depots):
            depot = row[customer]
            row[customer] = taking if depot == leaving else returned if depot == taking else depot
