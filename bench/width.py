"""Does width help? `lns` with more and more chains, each of the same shallow depth. Both backends give these plans."""

from pathlib import Path

import numpy as np
from _tiny import parser_with_tiny, sized
from matplotlib.figure import Figure
from quality import load

import lrpspd_gpu as lrp


def main() -> None:
    parser = parser_with_tiny(__doc__)
    parser.add_argument("instances", nargs="*", default=["cvrp/X-n214-k11.vrp"])
    parser.add_argument("--widths", nargs="+", type=int, default=sized([2, 16, 128, 1024], [2, 4]))
    parser.add_argument("--iterations", type=int, default=sized(100, 2))
    parser.add_argument("--steps", type=int, default=300)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--plot", type=Path, default=Path("width.png"))
    options = parser.parse_args()
    figure = Figure(figsize=(6, 3.4), layout="constrained")
    axes = figure.subplots()
    for name in options.instances:
        (instance, reference), gaps = load(name), []
        for width in options.widths:
            settings = {"iterations": options.iterations, "population": width, "parameters": {"steps": options.steps}}
            costs = [lrp.solve(instance, seed=seed + 1, **settings).cost for seed in range(options.seeds)]
            gaps.append(100 * (np.mean(costs) / reference - 1))
            print(f"{name:28} {width:5} chains {gaps[-1]:+7.3f} %", flush=True)
        axes.plot(options.widths, gaps, "o-", label=name)
    depth = options.iterations * options.steps
    axes.set(xscale="log", xlabel=f"chains, of {depth:,} steps each", ylabel="gap to the best known cost, %")
    axes.set_xticks(options.widths, [f"{width:,}" for width in options.widths])
    axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
    axes.minorticks_off()
    axes.legend(frameon=False)
    figure.savefig(options.plot, dpi=110)


if __name__ == "__main__":
    main()
