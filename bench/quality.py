"""The default solver on the benchmark sets: one seed, n/10 seconds each, the same parameters everywhere."""

import argparse
from pathlib import Path

import numpy as np

import lrpspd_gpu as lrp
from lrpspd_gpu.io.research.catalogue import benchmarks, best_known, reference_table

TUZUN = "111112", "112222", "113122", "121112", "131212", "133122"
RELATED = [row["instance"] for row in reference_table("related")]
LRPSPD = {row["instance"]: row for row in reference_table("lrpspd")}
SETS = {
    "lrpspd": list(LRPSPD),
    "prodhon": [name for name in RELATED if name.startswith("prodhon/")],
    "barreto-tuzun": [name for name in RELATED if name.startswith("barreto/")] + [f"tuzun/{name}" for name in TUZUN],
    "schneider": [name for name in ("schneider/600-30-1a", "schneider/600-30-4c") if name in benchmarks()],
}


def run(name: str, seed: int, keep: Path | None) -> float:
    instance = lrp.read(name)
    result = lrp.solve(instance, time_limit=max(1, instance.num_customers / 10), seed=seed)
    cost, reference = result.cost if result.feasible else np.inf, best_known(name)
    print(
        f"{name:36} seed {seed} {cost:14.4f}" + (f" {100 * (cost / reference - 1):+z8.3f} %" if reference else ""),
        flush=True,
    )
    # Only the 148 have reference costs with all their digits.
    if keep and name in LRPSPD and cost < float(LRPSPD[name]["best_known"]) - 1e-3:
        path = keep / f"{name.replace('/', '_')}.json"
        if not path.exists() or cost < lrp.check(instance, lrp.read_solution(path)).cost - 1e-6:
            lrp.write_solution(instance, result.solution, path)
    return cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"{', '.join(SETS)} (default: all)")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="store the plans that beat a reference cost")
    options = parser.parse_args()
    for title in options.sets or SETS:
        if title == "schneider":
            for name in SETS[title]:
                seeds = [run(name, options.seed + turn, None) for turn in range(5)]
                print(f"== {name}: five seeds within {100 * (max(seeds) / min(seeds) - 1):.2f} %")
            continue
        costs = {name: run(name, options.seed, options.keep) for name in SETS[title]}
        gaps = np.array([100 * (cost / best_known(name) - 1) for name, cost in costs.items()])
        print(f"== {title}: mean gap {gaps.mean():.4f} %, worst {gaps.max():.3f} %")
        if title == "lrpspd":
            proven = [
                costs[name] <= float(row["best_known"]) + 1e-3 for name, row in LRPSPD.items() if row["optimal"] == "1"
            ]
            left_open = [
                costs[name] <= float(row["bc_cost"])
                for name, row in LRPSPD.items()
                if float(row["bc_seconds"]) >= 14400
            ]
            print(
                f"== {sum(proven)} of {len(proven)} optima; "
                f"at most bc_cost on {sum(left_open)} of {len(left_open)} open"
            )
            print(f"== {(gaps < -1e-5).sum()} below best_known, {(gaps > 1e-5).sum()} above")


if __name__ == "__main__":
    main()
