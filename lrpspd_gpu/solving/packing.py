"""Assigns customers to depots exactly, for when the depots are so tight that a search finds no feasible plan.

That is all it takes: once the depots hold their customers, each can have a vehicle of its own.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..backends.engine import Engine
from ..model.checker import check
from ..model.encodings import Encoding
from ..model.instance import Instance
from ..model.solution import Solution
from .highs.program import OutOfTime, Program
from .highs.shares import shares_of
from .highs.solver import solve_program
from .run import Run

_SHARE_OF_TIME_LEFT = 0.8
_MOST_NODES = 100_000  # so that it ends without a time limit too


class Packing(NamedTuple):
    row: np.ndarray | None = None
    impossible: bool = False


def pack_depots(run: Run) -> Packing:
    """Demands that round down can prove that there is no plan. Those that round up are sure to give one."""
    deadline = run.seconds + _SHARE_OF_TIME_LEFT * ((run.time_limit or math.inf) - run.seconds)

    def must_stop() -> bool:
        run.heartbeat()
        return run.interrupted or run.seconds > deadline

    alike: dict[tuple[float, float], list[int]] = {}
    for node, customer in enumerate(run.instance.customers, run.engine.depots):
        alike.setdefault((customer.delivery, customer.pickup), []).append(node)
    groups = list(alike.values())
    for rounded in math.floor, math.ceil:
        try:
            model = _program(run.instance, groups, rounded, must_stop)
        except OutOfTime:
            break
        answer = solve_program(model.arrays(), {"mip_max_nodes": _MOST_NODES}, must_stop)
        if answer.values is None:
            return Packing(impossible=answer.status == "kInfeasible" and rounded is math.floor)
        row = _routes(run.engine, groups, np.rint(answer.values).astype(int).reshape(len(groups), -1))
        if check(run.instance, Solution.from_row(run.instance, row)).feasible:
            return Packing(row)
    return Packing()


def _program(
    instance: Instance, groups: list[list[int]], rounded: Callable[[Any], float], must_stop: Callable[[], bool]
) -> Program:
    """A column is how many customers of a group a depot serves."""
    model, depots = Program(must_stop), range(instance.num_depots)
    for index, group in enumerate(groups):
        for depot in depots:
            model.add((index, depot), most=len(group), whole=True)
        model.equate([((index, depot), 1) for depot in depots], len(group))
    for depot in depots:
        if must_stop():
            raise OutOfTime
        *kinds, room = shares_of(instance, instance.depots[depot].capacity, rounded)
        for amounts in kinds:
            model.require([((index, depot), amounts[group[0]]) for index, group in enumerate(groups)], most=room)
    return model


def _routes(engine: Engine, groups: list[list[int]], counts: np.ndarray) -> np.ndarray:
    """Within a group each customer takes the nearest depot that has a place left."""
    p, home = engine.host, np.empty(engine.customers, int)
    for group, places in zip(groups, counts):
        for node in group:
            home[node - p.depots] = depot = np.where(places > 0, p.arcs[: p.depots, node], np.inf).argmin()
            places[depot] -= 1
    assignment = engine.upload([np.concatenate([home, np.arange(p.depots, p.nodes)])])
    return engine.fetch(engine.recode(assignment, Encoding.ASSIGNMENT, Encoding.ROUTES), 0)
