"""Joins the customers that a region merges into one stop."""

from ...structs.core import Batch, Problem
from ...structs.lns import Members
from ..core.jit import kernel
from ..core.pointers import pointers
from ..route.stretch import join, site


@kernel
def join_members(batch: Batch, problem: Problem, members: Members) -> None:
    problem = pointers(problem)
    members = pointers(members, site(problem, 0))
    for index in range(batch.first, batch.last):
        stop = site(problem, members.nodes[members.first[index]])
        for at in range(members.first[index] + 1, members.end[index]):
            stop = join(problem, stop, site(problem, members.nodes[at]))
        members.stops[index] = stop
