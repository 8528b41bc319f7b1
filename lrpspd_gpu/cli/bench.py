"""Measure each kernel's throughput on each available backend."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..backends.choice import open_backend
from ..benchmarking.environment import environment
from ..benchmarking.throughput import FORMAT, VERSION, measure
from ..benchmarking.workloads import WORKLOADS
from ..io.files import check_writable, write_json
from ..model.numbers import MAX_CUSTOMERS, number, whole
from ..plotting.throughput import plot_throughput
from . import options as shared


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--kernels", nargs="+", choices=list(WORKLOADS), default=list(WORKLOADS), metavar="K", help=", ".join(WORKLOADS)
    )
    parser.add_argument("--customers", nargs="+", type=int, default=[20, 100, 500, 2000], metavar="N")
    parser.add_argument("--batches", nargs="+", type=int, default=[10**power for power in range(7)], metavar="N")
    parser.add_argument("--repeats", type=int, default=5, metavar="N")
    parser.add_argument(
        "--most-seconds",
        type=float,
        default=0.4,
        metavar="S",
        help="leave out batches whose launch would take longer (default: 0.4)",
    )
    shared.add_backend(parser)
    parser.add_argument("-o", "--output", default="bench.json", metavar="FILE.json", help="(default: bench.json)")
    parser.add_argument("--plot", metavar="FILE", help=".png or .svg (default: beside the JSON)")


def run(options: Namespace) -> int:
    check_writable(options.output, (".json",))
    picture = options.plot or Path(options.output).with_suffix(".png")
    check_writable(picture, (".png", ".svg"))
    sizes = [whole(size, "--customers", 2, MAX_CUSTOMERS) for size in options.customers]
    batches = [whole(batch, "--batches", 1, 10**8) for batch in options.batches]
    limits = whole(options.repeats, "--repeats", 1), number(options.most_seconds, "--most-seconds")
    backends = [open_backend(options.backend, options.threads, options.device)]
    if options.backend == "auto" and backends[0].name == "cuda":
        backends.append(open_backend("cpu", options.threads))
    print(f"{'kernel':20} {'backend':7} {'customers':>9} {'batch':>9} {'median a second':>22} {'spread':>6}")
    measurements = []
    for backend in backends:
        for entry in measure(backend, options.kernels, sizes, batches, *limits):
            measurements.append(entry)
            transfers = entry.get("per_second_with_transfers")
            line = (
                "{kernel:20} {backend:7} {customers:9,} {batch:9,} {per_second:16,.0f} {unit:5} {spread:6.0%}".format(
                    **entry
                )
            )
            print(line + (f"  {transfers:,.0f} with transfers" if transfers else ""), flush=True)
    used = {backend.name: backend.description for backend in backends}
    paths = {backend.name: backend.code_path for backend in backends}
    write_json(
        options.output,
        {
            "format": FORMAT,
            "version": VERSION,
            **environment(),
            "backends": used,
            "code_paths": paths,
            "measurements": measurements,
        },
    )
    plot_throughput(measurements, f"{environment()['hardware']['processor']}: {', '.join(used.values())}", picture)
    print(f"Wrote {options.output} and {picture}")
    return shared.OK
