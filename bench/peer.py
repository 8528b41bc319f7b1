"""`lns` beside PyVRP on the VRPSPD benchmarks, at n/10 seconds of wall time each.

PyVRP is single-threaded, so it gets one process for each core and keeps the better result.
"""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.base import usable_cores
from lrpspd_gpu.io.research.catalogue import benchmarks, best_known


def pyvrp_data(instance: lrp.Instance, scale: float) -> Any:
    import pyvrp

    m, vehicle = instance.num_depots, instance.vehicle
    matrix = np.rint(instance.distances() * scale).astype(np.int64)
    fleet = {
        "num_available": instance.num_customers,
        "capacity": [vehicle.capacity],
        "fixed_cost": round(vehicle.fixed_cost * scale),
    }
    return pyvrp.ProblemData(
        [pyvrp.Location(site.x or 0, site.y or 0) for site in instance.sites],
        [pyvrp.Client(node, delivery=[c.delivery], pickup=[c.pickup]) for node, c in enumerate(instance.customers, m)],
        [pyvrp.Depot(node) for node in range(m)],
        [pyvrp.VehicleType(start_depot=k, end_depot=k, **fleet) for k in range(m)],
        [matrix],
        [np.zeros_like(matrix)],
    )


def pyvrp_cost(instance: lrp.Instance, seconds: float, seed: int) -> float:
    """The checker's cost of PyVRP's plan."""
    import pyvrp

    data = pyvrp_data(instance, 1 if instance.distance.matrix is not None else 1000)
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=seed, collect_stats=False).best
    row = [node for route in best.routes() for node in (0, *(1 + stop.idx for stop in route if stop.is_client()))]
    report = lrp.check(instance, lrp.Solution.from_row(instance, row))
    return report.cost if report.feasible else np.inf


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    seed, cores, gaps = parser.parse_args().seed, usable_cores(), []
    warnings.filterwarnings("ignore", ".*VEHICLES")
    print(f"{'gap %':18} {'lns':>8} {'PyVRP':>8} {f'best of {cores}':>10}")
    with ProcessPoolExecutor(cores) as pool:
        for name in (name for name in benchmarks() if name.startswith("vrpspd/")):
            instance = lrp.read(name)
            seconds = instance.num_customers / 10
            theirs = list(pool.map(pyvrp_cost, [instance] * cores, [seconds] * cores, range(seed, seed + cores)))
            ours = lrp.solve(instance, time_limit=seconds, seed=seed, backend="cpu")
            assert ours.feasible
            gaps.append(100 * (np.array([ours.cost, theirs[0], min(theirs)]) / best_known(name) - 1))
            print("{:18} {:8.3f} {:8.3f} {:10.3f}".format(name, *gaps[-1]), flush=True)
    print("{:18} {:8.3f} {:8.3f} {:10.3f}".format("mean", *np.mean(gaps, axis=0)))


if __name__ == "__main__":
    main()
