"""Assigns customers to depots exactly, for when the depots are so tight that a search finds no feasible plan.

Without further rules that is all it takes: once the depots hold their customers, each can have a vehicle of its own.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..backends.engine import Engine
from ..model.encodings import Encoding
from ..model.instance import Instance
from ..model.numbers import Exact, exact
from .highs.program import Key, OutOfTime, Program
from .highs.shares import shares_of
from .highs.solver import Answer, solve_program
from .run import Run

_SHARE_OF_TIME_LEFT = 0.8
_OPTIONS = {"mip_max_nodes": 20_000}  # so that it ends without a time limit too
_MOST_FILLINGS, _MOST_TRIES = 30_000, 300_000


class Packing(NamedTuple):
    row: np.ndarray | None = None
    impossible: bool = False


def pack_depots(run: Run) -> Packing:
    deadline = run.seconds + _SHARE_OF_TIME_LEFT * ((run.time_limit or math.inf) - run.seconds)

    def must_stop() -> bool:
        run.heartbeat()
        return run.interrupted or run.seconds > deadline

    alike: dict[tuple[float, float], list[int]] = {}
    for node, customer in enumerate(run.instance.customers, run.engine.depots):
        alike.setdefault((customer.delivery, customer.pickup), []).append(node)
    groups = list(alike.values())
    if (fillings := _fillings(run.instance, groups)) is not None:
        counts, impossible = _choose_fillings(run.instance, groups, fillings, must_stop)
        return Packing(None if counts is None else _routes(run.engine, groups, counts), impossible)
    # Demands that round down can prove that there is no plan. Those that round up are sure to give one.
    for rounded in math.floor, math.ceil:
        try:
            model = _program(run.instance, groups, rounded, must_stop)
        except OutOfTime:
            break
        answer = solve_program(model.arrays(), _OPTIONS, must_stop)
        if answer.values is None:
            return Packing(impossible=answer.status == "kInfeasible" and rounded is math.floor)
        row = _routes(run.engine, groups, np.rint(answer.values).astype(int).reshape(len(groups), -1))
        if not run.check(row).depot_excess:
            return Packing(row)
    return Packing()


def _fillings(instance: Instance, groups: list[list[int]]) -> list[tuple[float | None, tuple[int, ...]]] | None:
    """Each capacity with each set of customers, as their groups, that fills it well enough; None if there are many.

    A model of these solves exact packings, in whose symmetries one of assignments gets lost.
    """
    members = [instance.customers[group[0] - instance.num_depots] for group in groups]
    demands = [(exact(member.delivery), exact(member.pickup)) for member in members]
    totals = [sum(demand[kind] * len(group) for demand, group in zip(demands, groups)) for kind in (0, 1)]
    rooms = [max(totals) if depot.capacity is None else exact(depot.capacity) for depot in instance.depots]
    spare_delivery, spare_pickup = (sum(rooms) - total for total in totals)
    found, tries = [], 0
    for capacity, room in dict(zip((depot.capacity for depot in instance.depots), rooms)).items():
        waiting: list[tuple[tuple[int, ...], Exact, Exact]] = [((), room, room)]
        while waiting:
            taken, delivery, pickup = waiting.pop()
            if delivery <= spare_delivery and pickup <= spare_pickup:
                found.append((capacity, taken))
            for index in range(taken[-1] if taken else 0, len(groups)):
                brought, fetched = demands[index]
                if brought <= delivery and fetched <= pickup and taken.count(index) < len(groups[index]):
                    waiting.append(((*taken, index), delivery - brought, pickup - fetched))
                tries += 1
            if tries > _MOST_TRIES or len(found) > _MOST_FILLINGS:
                return None
    return found


def _choose_fillings(
    instance: Instance, groups: list[list[int]], fillings: list[Any], must_stop: Callable[[], bool]
) -> tuple[np.ndarray | None, bool]:
    """How many customers of each group each depot serves, and whether it is proven that no way exists."""
    model, depots = Program(), [depot.capacity for depot in instance.depots]
    serving: list[list[tuple[Key, float]]] = [[] for _ in groups]
    for column, (_, taken) in enumerate(fillings):
        model.add((column,), most=len(depots), whole=True)
        for index in set(taken):
            serving[index].append(((column,), taken.count(index)))
    for terms, group in zip(serving, groups):
        model.equate(terms, len(group))
    for capacity in dict.fromkeys(depots):
        model.require(
            [((k,), 1) for k, (own, _) in enumerate(fillings) if own == capacity], most=depots.count(capacity)
        )
    answer = solve_program(model.arrays(), _OPTIONS, must_stop) if fillings else Answer("kInfeasible")
    if answer.values is None:
        return None, answer.status == "kInfeasible"
    counts, free = np.zeros((len(groups), len(depots)), int), list(range(len(depots)))
    for column in np.repeat(np.arange(len(fillings)), np.rint(answer.values).astype(int)).tolist():
        capacity, taken = fillings[column]
        nodes = [groups[index][0] for index in taken]
        suited = (k for k in free if depots[k] == capacity)
        free.remove(depot := min(suited, key=lambda k: instance.distances(slice(k, k + 1))[0, nodes].sum()))
        np.add.at(counts[:, depot], list(taken), 1)
    return counts, False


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
