"""`lns` beside PyVRP, at n/10 seconds of wall time each.

PyVRP is single-threaded, so it gets one process for each core and keeps the better result. It does not choose
depots, so Farham's set is left out. The checker prices both sides' plans.
"""

from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from _tiny import few, parser_with_tiny, sized
from quality import SETS, load

import lrpspd_gpu as lrp
from lrpspd_gpu.backends.base import usable_cores
from lrpspd_gpu.io.research.catalogue import benchmarks
from lrpspd_gpu.model.roads import finite_times

PEER_SETS = {
    "vrpspd": [name for name in benchmarks() if name.startswith("vrpspd/")],
    **{title: SETS[title] for title in ("solomon", "cordeau", "salhi", "avci", "jd")},
}


def whole_scale(values: np.ndarray, otherwise: float) -> float:
    """PyVRP takes integers. Its penalties suit small ones, so whole numbers stay as they are."""
    return 1 if not (values % 1).any() else otherwise


def pyvrp_data(instance: lrp.Instance) -> tuple[Any, list[tuple[int, lrp.Vehicle]]]:
    """Also returns the depot and the type of each of its vehicle types."""
    import pyvrp

    m, distances = instance.num_depots, instance.distances()
    times = finite_times(instance) if instance.travel_time else np.zeros_like(distances)
    rates = np.array([kind.cost_per_distance for kind in instance.vehicles], float)
    rate = whole_scale(rates / rates.min(), 100) / rates.min()
    length, time = whole_scale(distances, 1000 / rate / rates.min()), whole_scale(times, 1000)
    demands = np.array([(customer.delivery, customer.pickup) for customer in instance.customers], float)
    weight = whole_scale(demands, 10 ** np.ceil(np.log10(1e4 / demands.mean())))
    demands = np.ceil(demands * weight - 1e-6).astype(int).tolist()

    def window(site: Any) -> dict[str, int]:
        return dict(zip(("tw_early", "tw_late"), (round(edge * time) for edge in site.window or ())))

    def vehicle_type(depot: int, kind: lrp.Vehicle) -> Any:
        limits = {"shift_duration": round(kind.max_duration * time)} if kind.max_duration else {}
        limits |= {"max_distance": round(kind.max_distance * length)} if kind.max_distance else {}
        costs = {
            "fixed_cost": round(kind.fixed_cost * length * rate),
            "unit_distance_cost": round(kind.cost_per_distance * rate),
        }
        size = kind.count or instance.num_customers, [round(kind.capacity * weight)]
        return pyvrp.VehicleType(
            *size, start_depot=depot, end_depot=depot, **costs, **limits, **window(instance.depots[depot])
        )

    fleet = [(k, kind) for kind in instance.vehicles for k in range(m) if kind.may_start_at(instance.depots[k].id)]
    data = pyvrp.ProblemData(
        [pyvrp.Location(site.x or 0, site.y or 0) for site in instance.sites],
        [
            pyvrp.Client(
                m + k, [demands[k][0]], [demands[k][1]], service_duration=round(c.service_time * time), **window(c)
            )
            for k, c in enumerate(instance.customers)
        ],
        [pyvrp.Depot(node, **window(depot)) for node, depot in enumerate(instance.depots)],
        [vehicle_type(*pair) for pair in fleet],
        [np.rint(distances * length).astype(np.int64)],
        [np.ceil(times * time - 1e-6).astype(np.int64)],
    )
    return data, fleet


def pyvrp_cost(instance: lrp.Instance, seconds: float, seed: int) -> float:
    import pyvrp

    (data, fleet), routes = pyvrp_data(instance), []
    for route in pyvrp.solve(data, pyvrp.stop.MaxRuntime(seconds), seed=seed, collect_stats=False).best.routes():
        (depot, kind), stops = fleet[route.vehicle_type()], [stop.idx for stop in route if stop.is_client()]
        routes.append(lrp.Route(instance.depots[depot].id, [instance.customers[k].id for k in stops], kind.id))
    report = lrp.check(instance, lrp.Solution(routes))
    return report.cost if report.feasible else np.inf


def main() -> None:
    parser = parser_with_tiny(__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"{', '.join(PEER_SETS)} (default: all)")
    parser.add_argument("--seed", type=int, default=1)
    options, cores = parser.parse_args(), usable_cores()
    print(f"{'gap %':28} {'lns':>8} {'PyVRP':>8} {f'best of {cores}':>10}")
    with ProcessPoolExecutor(cores) as pool:
        for title in options.sets or few(PEER_SETS):
            gaps = []
            for name in few(PEER_SETS[title]):
                instance, reference = load(name)
                seconds = sized(instance.num_customers / 10, 0.1)
                seeds = range(options.seed, options.seed + cores)
                theirs = list(pool.map(pyvrp_cost, [instance] * cores, [seconds] * cores, seeds))
                ours = lrp.solve(instance, time_limit=seconds, seed=options.seed, backend="cpu")
                gaps.append(
                    100 * (np.array([ours.cost if ours.feasible else np.inf, theirs[0], min(theirs)]) / reference - 1)
                )
                print("{:28} {:8.3f} {:8.3f} {:10.3f}".format(name, *gaps[-1]), flush=True)
            print("== {:25} {:8.3f} {:8.3f} {:10.3f}".format(title, *np.mean(gaps, axis=0)), flush=True)


if __name__ == "__main__":
    main()
