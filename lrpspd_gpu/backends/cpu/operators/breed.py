"""Crossover and mutation for the hGA's chromosomes and for the assignment and permutation vectors.

A row of `mates` has the numbers of a child's mother and father among the `parents`.
"""

from ...structs.core import Array, Batch, Problem
from ...structs.operators import Crossing
from ..core.jit import inline, kernel
from ..core.pointers import advanced, pointers, row_of
from ..core.random import below, chance, heads, row_key
from ..core.rows import fill
from ..core.shuffle import source, trade
from .draws import another_depot


@inline
def partially_matched(
    problem: Problem, crossing: Crossing, mother: Array, father: Array, child: Array, key: int
) -> None:
    """PMX takes a section from the mother and the rest from the father, mapped through the section if it repeats."""
    customers = problem.nodes - problem.depots
    one_end = problem.depots + below(key, 2, customers)
    other_end = problem.depots + below(key, 3, customers)
    low = min(one_end, other_end)
    high = max(one_end, other_end)
    fill(crossing.substitute, 0, problem.nodes, -1)
    for position in range(low, high + 1):
        crossing.substitute[mother[position]] = father[position]
    for position in range(problem.depots, problem.nodes):
        customer = mother[position]
        if not low <= position <= high:
            customer = father[position]
            while crossing.substitute[customer] >= 0:
                customer = crossing.substitute[customer]
        child[position] = customer


@kernel
def breed_chromosomes(
    batch: Batch,
    problem: Problem,
    crossing: Crossing,
    parents: Array,
    mates: Array,
    children: Array,
    crossover: int,
    mutation: int,
) -> None:
    """Crosses the depot genes at one point and the sequences by PMX, and may swap two customers. Repair comes after."""
    problem = pointers(problem)
    crossing = pointers(crossing)
    customers = problem.nodes - problem.depots
    for number in range(batch.first, batch.last):
        key = row_key(batch, number)
        pair = row_of(mates, number)
        child = row_of(children, number)
        mother = row_of(parents, pair[0])
        # Without crossover the mother is crossed with herself, which copies her.
        father = row_of(parents, pair[1] if chance(key, 0, crossover) else pair[0])
        cut = 1 + below(key, 1, problem.depots - 1)
        for depot in range(problem.depots):
            child[depot] = mother[depot] if depot < cut else father[depot]
        partially_matched(problem, crossing, mother, father, child, key)
        if chance(key, 4, mutation):
            i = problem.depots + below(key, 5, customers)
            j = problem.depots + below(key, 6, customers)
            child[i], child[j] = child[j], child[i]


@inline
def order_crossover(problem: Problem, crossing: Crossing, mother: Array, father: Array, cut: int) -> None:
    """Fills `crossing.sequence` with the mother's permutation up to the cut, then the rest in the father's order."""
    fill(crossing.inherited, 0, problem.nodes, 0)
    for position in range(cut):
        customer = mother[position]
        crossing.sequence[position] = customer
        crossing.inherited[customer] = 1
    length = cut
    for position in range(problem.nodes - problem.depots):
        customer = father[position]
        # An inherited customer is written too, and then overwritten, since a branch here could not be predicted.
        crossing.sequence[length] = customer
        if not crossing.inherited[customer]:
            length += 1


@kernel
def breed_assignments(
    batch: Batch,
    problem: Problem,
    crossing: Crossing,
    parents: Array,
    mates: Array,
    children: Array,
    reassign: int,
    reorder: int,
) -> None:
    """Crosses and mutates as in Derbel et al., sections 3.1.3 and 3.1.4.

    A row is each customer's depot, and then a permutation of the customers.
    """
    problem = pointers(problem)
    crossing = pointers(crossing)
    customers = problem.nodes - problem.depots
    for number in range(batch.first, batch.last):
        key = row_key(batch, number)
        pair = row_of(mates, number)
        child = row_of(children, number)
        mother = row_of(parents, pair[0])
        father = row_of(parents, pair[1])
        depot_cut = 1 + below(key, 0, customers)
        order_cut = 1 + below(key, 1, customers)
        order_crossover(problem, crossing, advanced(mother, customers), advanced(father, customers), order_cut)

        # The permutation mutates by moving the customer at i to before j.
        i = below(key, 2, customers)
        j = below(key, 3, customers + 1) if chance(key, 4, reorder) else i
        insertion = trade(i, i + 1, j, j)
        for position in range(customers):
            child[position] = mother[position] if position < depot_cut else father[position]
            child[customers + position] = crossing.sequence[source(insertion, position)]
        if chance(key, 5, reassign):
            mutant = below(key, 6, customers)
            child[mutant] = another_depot(problem, child[mutant], key, 7)


@kernel
def perturb_assignments(batch: Batch, problem: Problem, assignments: Array) -> None:
    """Moves a random customer's whole depot to another depot, open or not. Half the time the two trade places."""
    problem = pointers(problem)
    customers = problem.nodes - problem.depots
    for number in range(batch.first, batch.last):
        key = row_key(batch, number)
        row = row_of(assignments, number)
        giver = row[below(key, 0, customers)]
        taker = another_depot(problem, giver, key, 1)
        is_trade = heads(key, 2)
        for customer in range(customers):
            depot = row[customer]
            if depot == giver:
                depot = taker
            elif depot == taker and is_trade:
                depot = giver
            row[customer] = depot
