"""The default solver on the benchmark sets, with the same parameters everywhere: n/10 seconds, and at most 120.

A set is those of its files that are in $LRPSPD_DATA.
"""

import argparse
import os
import warnings
from pathlib import Path

import numpy as np
from _tiny import few, parser_with_tiny, sized, solve

import lrpspd_gpu as lrp
from lrpspd_gpu.io.research.catalogue import benchmarks, best_known, reference_table

DATA = Path(os.environ.get("LRPSPD_DATA", "."))
LRPSPD = {row["instance"]: row for row in reference_table("lrpspd")}
RULED = reference_table("constrained")
BY_FILE = {row["file"]: float(row["best_known"]) for row in reference_table("large") + RULED}
RELATED = [
    row["instance"] for row in reference_table("related") if (DATA / benchmarks()[row["instance"]].file).exists()
]
SETS = {
    "lrpspd": list(LRPSPD),
    **{title: [name for name in RELATED if name.startswith(title)] for title in ("prodhon", "tuzun", "schneider")},
    "x": ["cvrp/X-n573-k30.vrp", "cvrp/X-n1001-k43.vrp"],
    "large": ["cvrp/Leuven1.vrp", "cvrp/Antwerp1.vrp"],
    **{
        title: [row["file"] for row in RULED if row["set"] == title] for title in dict.fromkeys(r["set"] for r in RULED)
    },
}


def load(name: str) -> tuple[lrp.Instance, float]:
    """An instance and its best known cost."""
    with warnings.catch_warnings(action="ignore"):
        return (lrp.read(DATA / name), BY_FILE[name]) if name in BY_FILE else (lrp.read(name), best_known(name))


def run(name: str, seed: int, options: argparse.Namespace) -> np.ndarray:
    """The gap at the end, and halfway through."""
    instance, reference = load(name)
    size = instance.num_customers
    seconds = min(max(1, size / 10), 120) * options.time
    limits = {"iterations": size, "population": 64} if options.wide else {"time_limit": seconds}
    result = solve(instance, options.algorithm, seed=seed, **limits)
    cost = result.cost if result.feasible else np.inf
    print(f"{name:36} seed {seed} {cost:14.4f} {100 * (cost / reference - 1):+z8.3f} %", flush=True)
    # Only the 148 have reference costs with all their digits.
    if options.keep and cost < reference - (1e-3 if name in LRPSPD else 0.1):
        path = options.keep / f"{name.replace('/', '_')}.json"
        if not path.exists() or cost < lrp.check(instance, lrp.read_solution(path)).cost - 1e-6:
            lrp.write_solution(instance, result.solution, path)
    early = min((entry.cost for entry in result.history if entry.seconds <= result.seconds / 2), default=np.inf)
    return 100 * (np.array([cost, early]) / reference - 1)


def main() -> None:
    parser = parser_with_tiny(__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"{', '.join(SETS)} (default: all)")
    parser.add_argument("--algorithm", default="lns")
    parser.add_argument("--only", default="", metavar="TEXT", help="take the files whose names contain it")
    parser.add_argument("--seed", type=int, default=1, help="the first")
    parser.add_argument("--seeds", type=int, default=1, help="how many")
    parser.add_argument("--every", type=int, default=1, metavar="K", help="take every K-th file of each set")
    parser.add_argument("--time", type=float, default=1, metavar="SHARE", help="of the usual seconds")
    parser.add_argument("--wide", action="store_true", help="shaped like a GPU: 64 chains, for n iterations")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="store the plans that beat a reference cost")
    options = parser.parse_args()
    for title in options.sets or sized(list(SETS), ["lrpspd", "tuzun", "solomon"]):
        seeds = range(options.seed, options.seed + options.seeds)
        names = few([name for name in SETS[title] if options.only in name][:: options.every])
        gaps, early = np.mean([[run(name, seed, options) for seed in seeds] for name in names], axis=1).T
        print(f"== {title}: {len(names)} files, mean gap {gaps.mean():.4f} %, worst {gaps.max():.3f} %")
        print(f"== {early.mean():.4f} % halfway through")
        if title == "lrpspd":
            proven = gaps[[LRPSPD[name]["optimal"] == "1" for name in names]]
            print(f"== {(proven < 1e-4).sum()} of {len(proven)} optima")
            print(f"== {(gaps < -1e-5).sum()} below best_known, {(gaps > 1e-5).sum()} above")


if __name__ == "__main__":
    main()
