"""Find a plan."""

import logging
from argparse import ArgumentParser, Namespace
from typing import Any

from ..experiments.islands import solve_islands
from ..io.files import check_writable, read_toml
from ..io.outputs.writer import check_plan_path
from ..io.solution_json import read_solution
from ..model.errors import BackendError, InputError, printable
from ..model.instance import Instance
from ..model.numbers import display
from ..model.result import Result
from ..plotting.plan import SUFFIXES
from ..solving.custom import is_custom, users_traceback
from ..solving.job import ALGORITHMS
from ..solving.signals import catching_signals
from ..solving.solve import solve
from . import options as shared
from .outputs import cause_of, write_outputs
from .quick_start import skip_numbas_blas_probe
from .summary import print_comparison, print_summary


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_instance(parser)
    parser.add_argument("--algorithm", default="lns", metavar="A", help=shared.ALGORITHM_HELP)
    shared.add_limits(parser)
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument("--population", type=int, metavar="N", help="members, chains or restarts in a batch")
    parser.add_argument("--config", metavar="FILE.toml", help="the algorithm's parameters; --set overrides them")
    shared.add_backend(parser)
    parser.add_argument("--initial", metavar="SOLUTION", help="start from this plan, and show the saving against it")
    parser.add_argument("--alternatives", type=int, metavar="N", help="the N best plans with different depots")
    parser.add_argument("--open", action="append", default=[], metavar="DEPOT", help="force a depot open")
    parser.add_argument("--close", action="append", default=[], metavar="DEPOT", help="force a depot closed")
    parser.add_argument("--checkpoint", metavar="FILE", help="keep the state here, and resume from it if it exists")
    parser.add_argument("--checkpoint-every", type=float, default=30, metavar="S", help="(default: 30)")
    parser.add_argument("--islands", type=int, metavar="N", help="evolve N populations on Dask workers")
    parser.add_argument("--migrations", type=int, default=20, metavar="N", help="between islands (default: 20)")
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="FILE",
        help=".json, .csv, .xlsx, .geojson or .sol; may be repeated",
    )
    parser.add_argument(
        "--plot", action="append", default=[], metavar="FILE", help=".png, .svg or .html; may be repeated"
    )


def run(options: Namespace) -> int:
    instance = shared.read_instance(options)
    shared.protect_inputs(options, *options.output, *options.plot, options.checkpoint)
    for path in options.output:
        check_plan_path(instance, path)
    for path in options.plot:
        check_writable(path, SUFFIXES)
    with catching_signals(patient=True):
        try:
            result, faults = _search(instance, options), []
        except Exception as error:
            if "result" not in vars(error) or (isinstance(error, BackendError) and error.result is None):
                raise
            result, faults = vars(error)["result"], _failure(error, options.algorithm)
            if result is None:
                raise InputError("\n".join(fault.removeprefix("error: ") for fault in faults[:-1])) from None
        faults += write_outputs(instance, result, options.output, options.plot)
    for fault in faults:
        logging.getLogger("lrpspd_gpu").error(printable(fault))
    _print(instance, result, options)
    if faults:
        return shared.BAD_INPUT
    return shared.INTERRUPTED if result.status == "interrupted" else shared.OK if result.feasible else shared.NO_PLAN


def _failure(error: Exception, algorithm: str) -> list[str]:
    """Words what ended a search. Only the user's own code has a traceback to show."""
    if isinstance(error, BackendError) or not is_custom(algorithm):
        return [f"error: {cause_of(error)}. The best plan so far is kept."]
    return [*users_traceback(error).split("\n"), "error: the search failed. The best plan so far is kept."]


def _search(instance: Instance, options: Namespace) -> Result:
    stored = read_toml(options.config) if options.config else {}
    # A file may have a table for each algorithm.
    parameters = {key: value for key, value in stored.items() if key not in ALGORITHMS}
    if isinstance(stored.get(options.algorithm), dict):
        parameters |= stored[options.algorithm]
    names = "time_limit", "iterations", "seed", "population", "backend", "threads", "device"
    settings: dict[str, Any] = {name: getattr(options, name) for name in names} | {
        "parameters": parameters | shared.assignments(options.set),
        "initial": read_solution(options.initial, instance) if options.initial else None,
        "open_depots": options.open,
        "closed_depots": options.close,
        "alternatives": options.alternatives,
        "progress": not options.quiet,
    }
    if options.islands is None:
        if options.scheduler:
            raise InputError("--scheduler needs --islands N")
        skip_numbas_blas_probe()
        return solve(
            instance,
            options.algorithm,
            checkpoint=options.checkpoint,
            checkpoint_every=options.checkpoint_every,
            **settings,
        )
    if options.checkpoint:
        raise InputError("--checkpoint is for a single population, not for --islands")
    return solve_islands(
        instance,
        options.algorithm,
        islands=options.islands,
        scheduler=options.scheduler,
        migrations=options.migrations,
        **settings,
    )


def _print(instance: Instance, result: Result, options: Namespace) -> None:
    if result.solution.routes:
        print_summary(instance, result.report, shared.best_known(options))
        print_comparison(instance, result, options.alternatives)
    else:
        print("No plan was found.")
    if result.status == "infeasible":
        print("It is proven that no feasible plan exists.")
    if result.lower_bound is not None:
        print(
            f"Lower bound {display(result.lower_bound)}"
            + ("" if result.gap is None else f", gap {100 * result.gap:.3f} %")
        )
    print(
        f"{options.algorithm} on {result.settings['hardware']}: "
        f"{result.iterations} iterations in {result.seconds:.1f} s ({result.status})"
    )
