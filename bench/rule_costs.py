"""What each rule costs: the speed with it, as a share of the speed of the same instance without it. One thread."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from _tiny import parser_with_tiny, sized

import lrpspd_gpu as lrp

CUSTOMERS = 100
DEPOTS = 10
ROUTES = 20  # in a random row


def instances(random: np.random.Generator) -> dict[str, lrp.Instance]:
    depots = [lrp.Depot(f"D{k}", *random.integers(0, 100, 2).tolist(), 700, 900) for k in range(DEPOTS)]
    customers = [
        lrp.Customer(f"C{k}", *random.integers(0, 100, 2).tolist(), *random.integers(1, 25, 2).tolist())
        for k in range(CUSTOMERS)
    ]
    openings = random.integers(0, 400, CUSTOMERS).tolist()
    timed = [replace(site, service_time=10, window=(opens, opens + 240)) for site, opens in zip(customers, openings)]
    van = lrp.Vehicle(150, 100, id="van")
    truck = lrp.Vehicle(220, 160, 1.3, id="truck")
    limited = [replace(kind, max_stops=14, max_duration=540, max_distance=400) for kind in (van, truck)]
    return {
        "none": lrp.Instance(depots, customers, van),
        "stops": lrp.Instance(depots, customers, replace(van, max_stops=12)),
        "two types": lrp.Instance(depots, customers, [van, truck]),
        "windows": lrp.Instance(depots, timed, van, travel_time=lrp.TravelTime(speed=1)),
        "all": lrp.Instance(depots, timed, limited, travel_time=lrp.TravelTime(speed=1)),
    }


def random_rows(random: np.random.Generator, count: int) -> np.ndarray:
    customers = np.tile(np.arange(DEPOTS, DEPOTS + CUSTOMERS), (count, 1))
    rest = random.permuted(np.hstack([customers, random.integers(0, DEPOTS, (count, ROUTES))]), axis=1)
    return np.hstack([random.integers(0, DEPOTS, (count, 1)), rest]).astype(np.int32)


def jobs_on(instance: lrp.Instance, rows: np.ndarray) -> dict[str, Callable[[], object]]:
    operators = lrp.Operators(lrp.Evaluator(instance, "cpu", threads=1), seed=1)
    plans = operators.improve(operators.construct(8), 2000)
    copies = np.repeat(plans, 50, axis=0)
    return {
        "evaluate": partial(operators.evaluator.evaluate, rows),
        "score_moves": partial(operators.evaluator.score_moves, copies, operators.random_moves(copies, 400)),
        "improve": partial(operators.improve, plans, 2000),
    }


def seconds(job: Callable[[], object]) -> float:
    began = time.process_time()
    job()
    return time.process_time() - began


def main() -> None:
    parser = parser_with_tiny(__doc__)
    parser.add_argument("--rules", nargs="+", default=sized(["stops", "two types", "windows", "all"], ["all"]))
    parser.add_argument("--rounds", type=int, default=sized(15, 1))
    options = parser.parse_args()
    random = np.random.default_rng(3)
    cases = instances(random)
    rows = random_rows(random, 40_000)
    jobs = {name: jobs_on(cases[name], rows) for name in ("none", *options.rules)}
    print(f"{'':12}", *(f"{name:>10}" for name in options.rules), f"{'ms without':>11}")
    for work in jobs["none"]:
        warm_up_and_rounds = [[seconds(own[work]) for own in jobs.values()] for _ in range(1 + options.rounds)]
        times = np.array(warm_up_and_rounds[1:])
        shares = np.median(times[:, :1] / times[:, 1:], axis=0)
        print(f"{work:12}", *(f"{share:10.2f}" for share in shares), f"{1000 * np.median(times[:, 0]):11.1f}")


if __name__ == "__main__":
    main()
