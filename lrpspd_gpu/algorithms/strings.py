"""The strings of `msa` on the host: which dummies they have, and how a plan becomes one.

Where vehicles are scarce, each dummy is a vehicle of some type, and the route after it takes that vehicle.
"""

import math
from typing import Any

import numpy as np

from ..backends.engine import Engine
from ..backends.samples import random_rows
from ..backends.structs.core import Problem
from ..backends.structs.scoring import DUMMY
from ..model.encodings import VEHICLE_STEP, Encoding
from ..model.solution import Solution
from ..solving.run import Run
from .lean_starts import lean_rows
from .lns.routes import Routes


def fewest_routes(problem: Problem) -> int:
    return -(-int(max(problem.delivery.sum(), problem.pickup.sum())) // max(problem.capacity, 1))


def dummies_for(run: Run, initial: np.ndarray | None) -> np.ndarray:
    """The paper has one for each full load. Further rules may need as many routes as a random order splits into."""
    engine = run.engine
    count = fewest_routes(engine.host)
    if engine.has_rules:
        count = max(count, len(Routes(engine.host, engine.fetch(lean_rows(run, 1), 0))))
    if initial is not None:
        routes = Routes(engine.host, initial)
        count = max(count, len(routes) - len(np.unique(routes.depot)))
    if not engine.has_scarce_vehicles:
        return np.full(count, DUMMY)
    most_routes = count + engine.depots  # here a depot's first route needs a dummy too
    return np.repeat(_dummy_for(np.arange(engine.shape.types)), _vehicles_of_each_type(engine, most_routes))


def most_dummies(engine: Engine) -> int:
    """Bounds what `dummies_for` returns, before any plan is known."""
    if not engine.has_scarce_vehicles:
        return engine.width if engine.has_rules else fewest_routes(engine.host)
    return int(_vehicles_of_each_type(engine, engine.nodes).sum())


def _vehicles_of_each_type(engine: Engine, most_routes: int) -> np.ndarray:
    """Every dummy slows the search, so a type gets its share of twice the routes, or enough to carry all alone."""
    problem = engine.host
    types = engine.shape.types
    load = max(problem.delivery.sum(), problem.pickup.sum())
    alone = np.ceil(load / np.maximum(problem.fleet.capacity[:types], 1)) + engine.depots
    wanted = np.minimum(np.maximum(math.ceil(2 * most_routes / types), alone), most_routes)
    return np.minimum(problem.fleet.available[:types], wanted).astype(np.int64)


def _dummy_for(vehicle: Any) -> Any:
    return DUMMY - 1 - vehicle


def _take_dummy(left: list[int], entry: int) -> int:
    """Removes the dummy for the vehicle that a route's first entry names, or else the last one."""
    vehicle = max(entry // VEHICLE_STEP - 1, 0)
    wanted = _dummy_for(vehicle)
    return left.pop(left.index(wanted) if wanted in left else -1)


def random_strings(run: Run, count: int, dummies: np.ndarray) -> np.ndarray:
    random = run.random()
    strings = random_rows(random, Encoding.STRING, count, run.engine.depots, run.engine.nodes, len(dummies))
    strings[strings == DUMMY] = random.permuted(np.tile(dummies, (count, 1)), axis=1).ravel()
    return strings


def string_of(run: Run, row: np.ndarray, dummies: np.ndarray) -> np.ndarray:
    """Writes a route row as a string with exactly these dummies. Routes run together once there are none left."""
    engine = run.engine
    if engine.has_scarce_vehicles:
        row = Solution.from_row(run.instance, row).to_row(run.instance)  # names every vehicle
    routes: list[list[list[int]]] = [[] for _ in range(engine.depots)]
    for entry in row[row >= 0].tolist():
        if entry % VEHICLE_STEP < engine.depots:
            route = [entry]
            routes[entry % VEHICLE_STEP].append(route)
        else:
            route.append(entry)
    string = []
    left = dummies.tolist()
    for depot, own_routes in enumerate(routes):
        string.append(depot)
        for entry, *customers in own_routes:
            if left and (engine.has_scarce_vehicles or string[-1] != depot):
                string.append(_take_dummy(left, entry))
            string += customers
    return np.array(string + left)
