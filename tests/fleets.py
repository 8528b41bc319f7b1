"""Small instances with further rules, and their optima by brute force."""

import itertools
import math
from dataclasses import replace

import numpy as np

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.scaling import roads
from lrpspd_gpu.backends.scaling.rules import scale_parts
from lrpspd_gpu.backends.structs.parts import FOREVER, ClockTables, ClosureTables, LengthTables
from lrpspd_gpu.model.encodings import VEHICLE_STEP
from lrpspd_gpu.model.rules import EXCESSES
from tests.support import awkward, loose_rows

RULES = ["windows", "duration", "distance", "stops", "arcs", "types", "counts", "homes", "min", "max"]
AMOUNTS = ["cost", "load_excess", "depot_excess", *EXCESSES]


def ruled(seed, rules=RULES, customers=5, depots=3):
    """One-way roads, and rules that are tight enough to change the optimum but seldom leave none."""
    random, base = np.random.default_rng([seed, 1]), awkward(seed, customers, depots)
    nodes, matrix, span = len(base.sites), base.distances(), 100 + 12 * customers
    if "arcs" in rules:
        matrix[random.random(matrix.shape) < 0.15] = np.inf

    def window(least):
        opens = int(random.integers(span - least))
        return (opens, opens + int(random.integers(least, 2 * least))) if "windows" in rules else None

    def limit(rule, low, high):
        return int(random.integers(low, high)) if rule in rules else None

    ids, types = [depot.id for depot in base.depots], 3 if "types" in rules else 1
    fleet = [
        lrp.Vehicle(
            base.vehicle.capacity + 6 * k,
            base.vehicle.fixed_cost + 9 * k,
            1 + k / 4,
            id=f"V{k}",
            count=limit("counts", customers // (3 * types) + 1, customers // (2 * types) + 3),
            depots=ids[k % depots :][: max(1, depots - 1)] if "homes" in rules else None,
            max_distance=limit("distance", 80, 130),
            max_duration=limit("duration", 90, 150),
            max_stops=limit("stops", 2, 5),
        )
        for k in range(types)
    ]
    times = {"speed": 1.2} if seed % 2 else {"matrix": random.integers(0, 500, (nodes, nodes)) / 10}
    return lrp.Instance(
        [
            replace(depot, window=(k, span + 90 + 9 * k) if "windows" in rules else None)
            for k, depot in enumerate(base.depots)
        ],
        [replace(site, window=window(55), service_time=int(random.integers(9))) for site in base.customers],
        fleet,
        lrp.Distance(matrix=matrix),
        travel_time=lrp.TravelTime(**times),
        min_depots=min(depots, customers, 2 if "max" in rules or "homes" in rules else 3) if "min" in rules else None,
        max_depots=max(1, depots - 1) if "max" in rules else None,
    )


def random_mix(seed):
    """Four to six customers under some of the rules."""
    random = np.random.default_rng([seed, 7])
    rules = [rule for rule in RULES if random.random() < (0.8 if seed % 2 else 0.5)]
    return ruled(seed, rules, int(random.integers(4, 7)) if seed % 3 else 5, 3 if "min" in rules else 2 + seed // 2 % 2)


def every_part(instance, parts, capacities, fixed_costs, wide):
    """In place of `scale_parts`: an instance with any rule gets all parts, with tables that forbid nothing."""
    if not parts:
        return scale_parts(instance, parts, capacities, fixed_costs, wide)
    scaled = scale_parts(instance, {*parts, "fleet"}, capacities, fixed_costs, wide)
    nodes, moment = len(instance.sites), np.int64 if wide else np.int32
    free, no_limit = np.zeros((nodes, nodes), np.int32), np.full(len(capacities) + 1, FOREVER)
    opens, closes = np.zeros(nodes, moment), np.ones(nodes, moment)
    clamps = roads._clamps(opens, closes, instance.num_depots, moment)
    idle = {
        "length": LengthTables(0, free, no_limit),
        "closures": ClosureTables(free.astype(np.int8)),
        "clock": ClockTables(0, free, opens, closes, clamps, no_limit),
    }
    return scaled._replace(tables={name: tables or idle[name] for name, tables in scaled.tables.items()})


def fleet_rows(random, instance, count):
    """Loose rows in which about half the routes name a vehicle."""
    rows, types = loose_rows(random, instance, count), len(instance.vehicles)
    named = (rows >= 0) & (rows < instance.num_depots) & (random.random(rows.shape) < 0.5) & (types > 1)
    return (rows + named * random.integers(1, types + 1, rows.shape) * VEHICLE_STEP).astype(np.int32)


def amounts(found):
    """Of scores, or of a report."""
    return np.stack([np.asarray(getattr(found, name), float) for name in AMOUNTS], axis=-1)


def checked_amounts(instance, row):
    return amounts(lrp.check(instance, lrp.Solution.from_row(instance, row)))


def keeps_its_own_rules(instance, route):
    report = lrp.check(instance, lrp.Solution([route]))
    return not any(violation.startswith("route") for violation in report.violations)


def optimum(instance, forced_open=()):
    """The least checked cost over every partition, order, depot and vehicle, or None."""
    names, cheapest = [customer.id for customer in instance.customers], {}
    for size in range(1, len(names) + 1):
        for order, depot, kind in itertools.product(
            itertools.permutations(names, size), instance.depots, instance.vehicles
        ):
            if keeps_its_own_rules(instance, route := lrp.Route(depot.id, order, kind.id)):
                found, options = lrp.check(instance, lrp.Solution([route])), cheapest.setdefault(frozenset(order), {})
                if (cost := found.vehicle_cost + found.travel_cost) < options.get((depot.id, kind.id), [math.inf])[0]:
                    options[depot.id, kind.id] = cost, route
    best = math.inf

    def extend(left, routes, cost):
        nonlocal best
        if cost < best and not left and (report := lrp.check(instance, lrp.Solution(routes, forced_open))).feasible:
            best = min(best, report.cost)
        for group, options in cheapest.items() if left and cost < best else ():
            for own, route in options.values() if min(left) in group and group <= left else ():
                extend(left - group, [*routes, route], cost + own)

    extend(frozenset(names), [], 0)
    return None if best == math.inf else best
