"""The strings of `msa` on the host: which dummies they have, and how a plan becomes one.

Where vehicles are scarce, each dummy is a vehicle of some type, and the route after it takes that vehicle.
"""

import numpy as np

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
    types = np.arange(engine.shape.types)
    most_routes = count + engine.depots  # here a depot's first route needs a dummy too
    return np.repeat(DUMMY - 1 - types, np.minimum(engine.host.fleet.available[types], most_routes))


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
                wanted = DUMMY - max(entry // VEHICLE_STEP, 1)
                string.append(left.pop(left.index(wanted) if wanted in left else -1))
            string += customers
    return np.array(string + left)
