"""Instances and plain references that many tests share."""

import itertools
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.engine import Engine
from lrpspd_gpu.backends.fixed_point import to_fixed_point

ROOT = Path(__file__).resolve().parent.parent
BENCHMARKS = Path(os.environ.get("LRPSPD_DATA", ROOT / "no-benchmarks"))
needs_benchmarks = pytest.mark.skipif(
    not (BENCHMARKS / "prins").is_dir(), reason="needs the public benchmark files: set LRPSPD_DATA"
)
HEURISTICS = ["lns", "hga", "msa", "gails", "gcm"]
EVERY = [*HEURISTICS, "mip-flow", "mip-node"]
CASES = ROOT / "tests/cases"


def rectangle():
    """Sites on 3-4-5 triangles, for costs that can be worked out by hand."""
    return lrp.Instance(
        [lrp.Depot("A", 0, 0, 12, 100), lrp.Depot("B", 6, 0, None, 70)],
        [lrp.Customer("p", 0, 4, 6, 1), lrp.Customer("q", 3, 4, 1, 7), lrp.Customer("r", 3, 0, 3, 2)],
        lrp.Vehicle(10, 20, 2),
        name="rectangle",
    )


def timed():
    """The rectangle at a speed of 2, with windows and two types of vehicle."""
    plain, windows = rectangle(), [(10, 12), (20, 30), None]
    return replace(
        plain,
        depots=[replace(depot, window=(0, 40)) for depot in plain.depots],
        customers=[replace(site, service_time=1, window=window) for site, window in zip(plain.customers, windows)],
        vehicle=[
            lrp.Vehicle(10, 20, 2, id="van", count=1, depots=["A"], max_stops=2),
            lrp.Vehicle(20, 50, 3, id="truck"),
        ],
        travel_time=lrp.TravelTime(2),
    )


def awkward(seed, customers=None, depots=None, most=40):
    """Asymmetric distances without the triangle inequality, tight depots, and some customers without demand."""
    random = np.random.default_rng(seed)
    n, m = customers or int(random.integers(1, most + 1)), depots or int(random.integers(1, 6))
    delivery, pickup = random.integers(0, 10, (2, n)) * (random.random(n) < 0.8)
    return lrp.from_arrays(
        delivery=delivery,
        pickup=pickup,
        depot_costs=random.integers(0, 90, m),
        depot_capacities=9 + max(delivery.sum(), pickup.sum()) * random.integers(110, 220, m) // (100 * m),
        distances=random.integers(0, 6000, (n + m, n + m)) / 100,
        vehicle=lrp.Vehicle(int(random.integers(9, 40)), int(random.integers(0, 30))),
    )


def engine_on(backend, instance):
    return Engine(to_fixed_point(instance), backend)


def checked(instance, row):
    report = lrp.check(instance, lrp.Solution.from_row(instance, row))
    return report.cost, report.load_excess, report.depot_excess


def table(scores):
    return np.stack([scores.cost, scores.load_excess, scores.depot_excess], axis=-1)


def loose_rows(random, instance, count):
    """Route rows of varying length, with empty routes and padding."""
    m, nodes = instance.num_depots, len(instance.sites)
    rows = np.full((count, 2 * nodes + 3), -1, np.int32)
    for row in rows:
        body = random.permutation([*range(m, nodes), *random.integers(m, size=random.integers(nodes))])
        row[: len(body) + 1] = [random.integers(m), *body]
    return rows


def brute_force(instance):
    """The optimum over every split of every order, or None."""
    m, best = instance.num_depots, None
    for order in itertools.permutations(range(m, len(instance.sites))):
        for starts in itertools.product(range(m), *[range(-1, m)] * (len(order) - 1)):
            firsts = [customer for start, customer in zip(starts, order) if start >= 0]
            if firsts == sorted(firsts):
                cost, *excess = checked(instance, [node for pair in zip(starts, order) for node in pair if node >= 0])
                if not any(excess) and (best is None or cost < best):
                    best = cost
    return best
