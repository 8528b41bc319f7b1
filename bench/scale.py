"""Start-up, huge instances, matrices and populations, and what a migration sends. Each runs in a fresh process."""

import os
import pickle
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
from _tiny import few, parser_with_tiny, sized, solve

import lrpspd_gpu as lrp
from lrpspd_gpu.experiments.islands import run_epoch
from lrpspd_gpu.solving.driver import Driver
from lrpspd_gpu.solving.solve import make_job

BENCHMARK = "prodhon/100-10-1a/W"


def peak_memory(whose: int = resource.RUSAGE_SELF) -> str:
    return f"{resource.getrusage(whose).ru_maxrss / (1e9 if sys.platform == 'darwin' else 1e6):.2f} GB"


def startup() -> None:
    """A command with a search of almost no length. Its progress bar appears once the first plans are built."""
    for algorithm in sized(["lns", "hga", "msa", "gails", "gcm"], ["gcm"]):
        command = [sys.executable, "-m", "lrpspd_gpu", "solve", "example", "--algorithm", algorithm]
        command += ["--iterations=1", "--backend=cpu"]
        with tempfile.TemporaryDirectory() as cache:
            options = {"env": os.environ | {"LRPSPD_CACHE": cache}, "stdout": subprocess.DEVNULL}
            began = time.perf_counter()
            subprocess.run(command, stderr=subprocess.DEVNULL, check=True, **options)
            first, waits = time.perf_counter() - began, []
            for _ in few(range(5)):
                began = time.perf_counter()
                with subprocess.Popen(command, stderr=subprocess.PIPE, **options) as process:
                    assert algorithm.encode() in process.stderr.read(len(algorithm) + 1)
                    waits.append(time.perf_counter() - began)
                    process.communicate()
        print(
            f"{algorithm}: the first run takes {first:.1f} s; later ones search after {median(waits):.1f} s", flush=True
        )


def instance() -> None:
    solve(lrp.generate(100, 10), iterations=1)  # compiles
    large, began = lrp.generate(sized(10_000, 200), 100, seed=1), time.perf_counter()
    result = solve(large, time_limit=120, seed=1)
    before = time.perf_counter() - began - result.seconds
    first = before + result.history[0].seconds
    print(f"{large.num_customers:,} customers: feasible {first:.1f} s after the call, peak {peak_memory()}")
    for mark in 30, 60, 90, 110, 121:
        print(f"  by {min(mark, 120)} s: {min(entry.cost for entry in result.history if entry.seconds <= mark):,.0f}")


def matrix() -> None:
    """`lrpspd convert` on tables with a square CSV matrix, from its start to its end."""
    for sites in sized([1000, 5000], [20]):
        names, random = [f"S{k}" for k in range(sites)], np.random.default_rng(0)
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "depots.csv").write_text("id,capacity,fixed cost\nS0,99999,10\n")
            (folder / "customers.csv").write_text("id,delivery,pickup\n" + "".join(f"{k},2,1\n" for k in names[1:]))
            with open(folder / "distances.csv", "w") as file:
                print("", *names, sep=",", file=file)
                for origin in names:
                    print(origin, *(random.integers(1, 9999, sites) / 10).tolist(), sep=",", file=file)
            options, began = [name, "--vehicle-capacity=50", "-o", folder / "out.json"], time.perf_counter()
            subprocess.run([sys.executable, "-m", "lrpspd_gpu", "convert", *options], check=True, capture_output=True)
            print(f"{sites:,} sites: {time.perf_counter() - began:.1f} s, peak {peak_memory(resource.RUSAGE_CHILDREN)}")


def population() -> None:
    solve(lrp.read(BENCHMARK), "hga", iterations=1)
    offspring = sized(10_000, 10)
    for size in sized([100_000, 1_000_000], [100]):
        job = make_job("hga", size, {"offspring": offspring}, iterations=1, backend="cpu")
        driver = Driver(lrp.read(BENCHMARK), job)
        driver.start(None)
        set_up, backend, in_kernels = driver.run.seconds, driver.engine.backend, [0.0]
        launch = backend.launch

        def timed(*args: object, launch=launch, total=in_kernels, **options: int) -> None:
            began = time.perf_counter()
            launch(*args, **options)
            total[0] += time.perf_counter() - began

        backend.launch = timed
        driver.advance()
        generation = driver.run.seconds - set_up
        share = 1 - in_kernels[0] / generation
        print(
            f"population {size:,}: set-up {set_up:.1f} s, {offspring:,} offspring {generation:.1f} s "
            f"({share:.2%} in Python), peak {peak_memory()}",
            flush=True,
        )


def migration() -> None:
    """The pickled arguments and result of an island's task, and the round trip on loopback."""
    from distributed import Client

    for customers in few([100, 1000, 10_000]):
        founding = lrp.generate(customers, 10), make_job(iterations=1, backend="cpu")
        envoy = run_epoch("island", (0, 0), None, founding)
        sizes = (len(pickle.dumps(message)) for message in (founding, ("island", (0.0, 1.0), envoy.row, None), envoy))
        print("{:,} customers: {:,} B once; each migration {:,} B out and {:,} B back".format(customers, *sizes))
    with Client(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        for islands in few([1, 1, 20, 200]):
            began = time.perf_counter()
            client.gather(
                [client.submit(run_epoch, "absent", (0, 1), envoy.row[:130], None, pure=False) for _ in range(islands)]
            )
            print(f"an empty epoch of {islands} islands: {1000 * (time.perf_counter() - began):.0f} ms")


def main() -> None:
    parts = {part.__name__: part for part in (startup, instance, matrix, population, migration)}
    parser = parser_with_tiny(__doc__)
    parser.add_argument("part", nargs="?", choices=list(parts), help="(default: all)")
    if chosen := parser.parse_args().part:
        parts[chosen]()
    for name in () if chosen else parts:
        subprocess.run([sys.executable, __file__, name, *sys.argv[1:]], check=True)


if __name__ == "__main__":
    main()
