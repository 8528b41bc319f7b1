"""The papers' methods with their own parameters, against proven optima and the papers' times.

Each runs as printed, and with its remedies.
"""

from dataclasses import replace
from itertools import product

import numpy as np
from _tiny import few, parser_with_tiny, solve

import lrpspd_gpu as lrp
from lrpspd_gpu.io.research.catalogue import best_known, reference_table

TABLE = reference_table("lrpspd")
SMALL = [row["instance"] for row in TABLE if row["instance"].startswith("prodhon/20-") and row["optimal"] == "1"]
LARGE = ["prodhon/100-10-1a/W", "prodhon/100-10-2b/X", "prodhon/100-10-3a/Z"]
REMEDIES = {
    "hga": ["lean_start"],
    "msa": ["lean_start", "restart"],
    "gails": ["search_every_child", "restart"],
    "gcm": ["vary_depots"],
}


def variants(algorithm: str) -> dict[str, dict[str, bool]]:
    return {"as printed": dict.fromkeys(REMEDIES[algorithm], False), "by default": {}}


def gap(name: str, result: lrp.Result) -> float:
    return 100 * (result.cost / best_known(name) - 1) if result.feasible else np.inf


def against_optima(algorithm: str, seeds: int) -> None:
    for name in few(SMALL):
        gaps = [gap(name, solve(lrp.read(name), algorithm, seed=seed)) for seed in range(1, seeds + 1)]
        print(f"{algorithm} {name}: best of {seeds} seeds {min(gaps):z.4f} %, mean {np.mean(gaps):z.4f} %", flush=True)


def large(algorithm: str) -> None:
    for name, (label, parameters) in product(few(LARGE), variants(algorithm).items()):
        result = solve(lrp.read(name), algorithm, seed=1, parameters=parameters)
        print(f"{algorithm} {name} {label}: {gap(name, result):.3f} % in {result.seconds:.1f} s", flush=True)


def one_way() -> None:
    """`gails` beside `lns` in 4 s, where each arc is up to 60 % longer than the straight line."""
    for seed in few(range(1, 5)):
        plain = lrp.generate(30, 4, seed=seed)
        detours = np.random.default_rng(seed).uniform(1, 1.6, (34, 34))
        instance = replace(plain, distance=lrp.Distance(matrix=np.round(plain.distances() * detours)))
        best = solve(instance, time_limit=1, seed=1).cost
        for label, parameters in variants("gails").items():
            cost = solve(instance, "gails", time_limit=4, seed=1, parameters=parameters).cost
            print(f"gails one-way {seed} {label}: {100 * (cost / best - 1):z.2f} % above lns", flush=True)


def gails() -> None:
    for seed, (demand, cost) in few(enumerate(product((0.3, 0.5, 0.7), (1.5, 3, 9)))):
        instance = lrp.generate_derbel("S1", seed=seed, demand_ratio=demand, cost_ratio=cost)
        optimum, runs = (solve(instance, "mip-flow"), [solve(instance, "gails", seed=run) for run in range(1, 6)])
        hits = sum(run.feasible and run.cost <= optimum.cost + 1e-5 for run in runs)
        print(
            f"gails S1 {demand} {cost}: MIP {optimum.status}, reached by {hits} of 5 seeds, "
            f"{np.mean([r.seconds for r in runs]):.1f} s a run",
            flush=True,
        )


def gcm() -> None:
    """One batch of 256 restarts for each seed."""
    for prefix, (variant, parameters) in product(("prodhon/", "barreto/"), variants("gcm").items()):
        found = []
        for row in few(row for row in TABLE if row["instance"].startswith(prefix)):
            name, instance = row["instance"], lrp.read(row["instance"])
            runs = [solve(instance, "gcm", seed=seed, iterations=1, parameters=parameters) for seed in range(1, 6)]
            theirs = 100 * (float(row["gcm_cost"]) / best_known(name) - 1)
            found.append((min(gap(name, run) for run in runs), theirs))
        gaps = np.array([pair for pair in found if np.isfinite(pair[0])])
        print(f"gcm {prefix} {variant}, best of 5 seeds: {len(gaps)} of {len(found)} feasible")
        for label, column in zip(("ours", "the paper"), gaps.T):
            print(f"  {label}: mean gap {column.mean():.2f} %, median {np.median(column):.2f} %", flush=True)


def main() -> None:
    methods = {
        "hga": lambda: against_optima("hga", 10),
        "msa": lambda: against_optima("msa", 5),
        "hga-large": lambda: large("hga"),
        "msa-large": lambda: large("msa"),
        "gails": gails,
        "one-way": one_way,
        "gcm": gcm,
    }
    parser = parser_with_tiny(__doc__)
    parser.add_argument("methods", nargs="*", metavar="METHOD", help=f"{', '.join(methods)} (default: all)")
    for name in parser.parse_args().methods or methods:
        methods[name]()


if __name__ == "__main__":
    main()
