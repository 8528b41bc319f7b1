"""The options and exit statuses that several commands share."""

import logging
import os
from argparse import ArgumentParser, Namespace
from typing import Any

from ..backends.choice import BACKENDS
from ..io.reader import read
from ..io.tables.reading import TABLES
from ..model.errors import InputError, printable, shown
from ..model.instance import Instance
from ..model.separation import RULES
from ..solving.job import ALGORITHMS

OK, NO_PLAN, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
ALGORITHM_HELP = f"{', '.join(ALGORITHMS)}, or your own as FILE.py:FUNCTION"
_READ_OPTIONS = (
    "demands",
    "customers",
    "depots",
    "distances",
    "vehicle_capacity",
    "vehicle_cost",
    "cost_per_distance",
    "decimal",
    "encoding",
    "vehicles",
    "durations",
    "speed",
    "service_time",
    "max_distance",
    "max_duration",
    "max_stops",
    "min_depots",
    "max_depots",
)


def add_instance(parser: ArgumentParser) -> None:
    parser.add_argument(
        "instance",
        nargs="?",
        metavar="INSTANCE",
        help="a file, a folder of tables, 'example', or a benchmark such as prodhon/100-10-1a/W",
    )
    group = parser.add_argument_group("instance options")
    group.add_argument("--demands", choices=RULES, help="split each demand into a delivery and a pickup by this rule")
    group.add_argument("--customers", metavar="FILE", help="the customer table")
    group.add_argument("--depots", metavar="FILE", help="the depot table")
    group.add_argument("--distances", metavar="FILE", help="a table, a list of pairs, or a router's reply")
    group.add_argument("--durations", metavar="FILE", help="travel times, in the same forms")
    group.add_argument("--vehicles", metavar="FILE", help="the table of vehicle types")
    group.add_argument("--vehicle-capacity", type=float, metavar="Q", help="inf for no limit")
    group.add_argument("--vehicle-cost", type=float, metavar="COST", help="for each route (tables: 0)")
    group.add_argument("--cost-per-distance", type=float, metavar="COST", help="(tables: 1)")
    group.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the tables' decimal mark, where it is ambiguous"
    )
    group.add_argument("--encoding", metavar="NAME", help="of tables that are not Unicode, such as cp1250")
    for flag, form, text in (
        ("--column", "FIELD=HEADER", "which column holds a field; FIELD= for none, ignore=HEADER to leave one out"),
        ("--sheet", "TABLE=NAME", "which sheet or file holds a table; likewise"),
    ):
        group.add_argument(flag, action="append", default=[], metavar=form, help=text)
    rules = parser.add_argument_group("rules")
    rules.add_argument("--speed", type=float, metavar="KMH", help="gives travel times in minutes")
    rules.add_argument("--service-time", type=float, metavar="MIN", help="at each customer that has none")
    rules.add_argument("--max-distance", type=float, metavar="D", help="of a route")
    rules.add_argument("--max-duration", type=float, metavar="MIN", help="of a route")
    rules.add_argument("--max-stops", type=int, metavar="N", help="of a route")
    rules.add_argument("--min-depots", type=int, metavar="N", help="that are open")
    rules.add_argument("--max-depots", type=int, metavar="N", help="that are open")


def read_instance(options: Namespace) -> Instance:
    """Reads the instance that the options name, and shows how its tables were understood."""
    chosen: dict[str, Any] = {
        "columns": _choices(options.column, "--column", "FIELD=HEADER"),
        "sheets": _choices(options.sheet, "--sheet", "TABLE=NAME"),
    }
    instance = read(options.instance, **{name: getattr(options, name) for name in _READ_OPTIONS} | chosen)
    for line in instance.notes:
        if not line.startswith("warning: "):
            logging.getLogger("lrpspd_gpu").info(printable(line))
    return instance


def _choices(texts: list[str], flag: str, form: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise InputError(f"{flag} takes {form}, not {shown(text)}")
        key = key.lower().replace("-", "_").replace(" ", "_")
        key = {"latitude": "lat", "longitude": "lon"}.get(key, key)
        found[key] = value if flag == "--sheet" and key != "ignore" else [*found.get(key, []), value]
    return found


def best_known(options: Namespace) -> float | None:
    """Only for a named benchmark that no option has changed."""
    from ..io.research import catalogue

    if (
        not options.instance
        or os.path.exists(options.instance)
        or any(getattr(options, name) is not None for name in _READ_OPTIONS)
    ):
        return None
    return catalogue.best_known(options.instance)


def protect_inputs(options: Namespace, *outputs: str | None) -> None:
    inputs = [
        path
        for path in (
            options.instance,
            options.customers,
            options.depots,
            options.distances,
            options.durations,
            options.vehicles,
        )
        if path
    ]
    inputs += [os.path.join(path, f"{kind}.csv") for path in inputs for kind in TABLES]
    taken = {os.path.realpath(path) for path in inputs}
    for output in filter(None, outputs):
        if os.path.realpath(output) in taken:
            raise InputError(f"{output}: this command already uses that file, and would overwrite it")
        taken.add(os.path.realpath(output))


def add_limits(parser: ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="S", help="seconds of search")
    parser.add_argument(
        "--iterations", type=int, metavar="N", help="a limit that gives the same result on any hardware"
    )
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="set a parameter of the algorithm"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    parser.add_argument("--quiet", action="store_true", help="no progress on stderr")


def add_backend(parser: ArgumentParser, device: bool = True) -> None:
    parser.add_argument("--backend", choices=BACKENDS, default="auto")
    parser.add_argument("--threads", type=int, metavar="N", help="CPU threads for a run")
    if device:
        parser.add_argument("--device", type=int, metavar="N", help="the GPU to use")


def assignments(texts: list[str]) -> dict[str, str]:
    pairs = {}
    for text in texts:
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"--set takes KEY=VALUE, not {shown(text)}")
        pairs[key.strip().replace("-", "_")] = value.strip()
    return pairs
