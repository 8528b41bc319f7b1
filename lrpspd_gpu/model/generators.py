"""Seeded random instances."""

import math

import numpy as np

from .distance import Distance
from .errors import InputError, shown
from .instance import Instance
from .numbers import check_size, number, whole
from .parts import Customer, Depot, Vehicle

# Customers and depots of the five classes in Derbel et al., section 4.1.
DERBEL_CLASSES = {"S1": (10, 5), "S2": (20, 5), "S3": (30, 5), "M2": (20, 10), "M3": (30, 10)}


def generate(
    customers: int, depots: int, *, seed: int = 0, clusters: int = 1, vehicle_capacity: float = 70
) -> Instance:
    """A Prodhon-like instance with pickups: demands of 11 to 20, and about a third of the depots needed."""
    check_size(whole(customers, "customers"), whole(depots, "depots"))
    random = np.random.default_rng(whole(seed, "seed"))
    side = max(50, round(5 * math.sqrt(customers)))
    points = random.uniform(0, side, (customers, 2))
    if whole(clusters, "clusters", 1, 10_000) > 1:
        centres = random.uniform(0.15 * side, 0.85 * side, (clusters, 2))
        points = random.normal(centres[random.integers(clusters, size=customers)], side / 6 / math.sqrt(clusters))
    deliveries = random.integers(11, 21, customers)
    pickups = random.integers(2, 21, customers)
    total = max(deliveries.sum(), pickups.sum())
    capacities = np.ceil(total / max(1, depots / 3) * random.uniform(1, 1.3, depots)) + 20
    opening = np.round(capacities * random.uniform(40, 60, depots))
    places = random.uniform(0, side, (depots, 2)).round(1)
    return Instance(
        [Depot(f"D{k + 1}", x, y, capacities[k], opening[k]) for k, (x, y) in enumerate(places)],
        [Customer(f"C{i + 1}", x, y, deliveries[i], pickups[i]) for i, (x, y) in enumerate(points.round(1))],
        Vehicle(vehicle_capacity, 1000),
        Distance(scale=100, rounding="up"),
        f"generated-{customers}-{depots}-{seed}",
    )


def generate_derbel(
    size_class: str, *, seed: int = 0, demand_ratio: float = 0.5, cost_ratio: float = 3, spread: float = 0.1
) -> Instance:
    """An instance of Derbel et al.'s problem: no pickups, and an uncapacitated vehicle at each depot.

    `demand_ratio` is total demand over total depot capacity. A depot costs `cost_ratio` times the mean
    distance between sites, give or take the share `spread`.
    """
    if size_class not in DERBEL_CLASSES:
        raise InputError(f"the class is one of {', '.join(DERBEL_CLASSES)}, not {shown(size_class)}")
    if not 0 < number(demand_ratio, "demand ratio") <= 1 or number(spread, "spread") > 1:
        raise InputError("the demand ratio must be above 0, and both it and the spread at most 1")
    customers, depots = DERBEL_CLASSES[size_class]
    random = np.random.default_rng(whole(seed, "seed"))
    points = random.uniform(0, 100, (depots + customers, 2)).round(2)
    demands = random.integers(1, 21, customers)
    shares = random.uniform(0.8, 1.2, depots)
    capacities = np.maximum(np.ceil(demands.sum() / demand_ratio * shares / shares.sum()), demands.max())
    typical = number(cost_ratio, "cost ratio") * Distance().between(points, points).mean()
    opening = (typical * random.uniform(1 - spread, 1 + spread, depots)).round(2)
    return Instance(
        [Depot(f"D{k + 1}", x, y, capacities[k], opening[k]) for k, (x, y) in enumerate(points[:depots])],
        [Customer(f"C{i + 1}", x, y, demands[i]) for i, (x, y) in enumerate(points[depots:])],
        name=f"derbel-{size_class}-{seed}",
    )
