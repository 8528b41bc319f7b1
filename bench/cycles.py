"""Runs the kernels' machine code for sm_80 on the CPU, checks its results, and estimates its speed on an A100.

It needs the nvrtc extra under CUDA 13, and g++. docs/gpu.md explains the columns.
"""

import argparse
import sys

from _tiny import few, parser_with_tiny, sized
from sm80.cases import KERNELS, RULES, Case, Execution, Mismatch, run_case
from sm80.device import Device
from sm80.interpreter import Fault, Trace
from sm80.model import estimate
from sm80.profile import by_function, by_line

from lrpspd_gpu import BackendError

USUAL_CASES = [
    Case("evaluate"),
    Case("evaluate", row_type="int16"),
    Case("evaluate", row_type="int8"),
    Case("evaluate", rows=10),
    Case("evaluate", customers=1000),
    Case("evaluate", customers=1000, row_type="int16"),
    Case("split"),
    Case("score-moves"),
    Case("ruin-recreate"),
]
CASE_COLUMNS = "kernel", "customers", "rules", "rows"
SPEED_COLUMNS = "cycles", "million a second"
BOUND_COLUMNS = "issue", "integer", "load/store", "L2", "DRAM", "latency"
CODE_COLUMNS = "instructions", "lanes", "warps", "code KB", "hot KB"
PLACES_IN_A_PROFILE = 25


def parse_options() -> argparse.Namespace:
    parser = parser_with_tiny(__doc__)
    parser.add_argument("--kernels", nargs="+", choices=KERNELS, default=list(KERNELS))
    parser.add_argument("--rules", nargs="+", choices=RULES, default=list(RULES))
    parser.add_argument("--customers", type=positive, default=sized(None, 20), help="in place of the usual sizes")
    parser.add_argument("--row-type", choices=("int8", "int16", "int32"), help="of the rows that evaluate reads")
    parser.add_argument("--rows", type=positive, help="for one multiprocessor; by default as many as it takes at once")
    parser.add_argument("--steps", type=positive, help="of each chain of ruin-recreate")
    parser.add_argument("--profile", action="store_true", help="also list the busiest functions and source lines")
    return parser.parse_args()


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def chosen_cases(options: argparse.Namespace) -> list[Case]:
    """Any option for the batch replaces the usual cases with one for each kernel."""
    batch = {name: value for name in ("customers", "row_type", "rows", "steps") if (value := getattr(options, name))}
    if batch:
        cases = [Case(kernel, **batch) for kernel in options.kernels]
    else:
        cases = [case for case in USUAL_CASES if case.kernel in options.kernels]
    return few(case._replace(rules=rules) for rules in options.rules for case in cases)


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 99.95 else f"{value:.1f}"


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def print_estimate(case: Case, execution: Execution) -> None:
    found = estimate(execution.trace, execution.work)
    kernel = f"{case.kernel}, {case.row_type}" if case.kernel == "evaluate" else case.kernel
    figures = found.cycles, found.units_a_second / 1e6, *found.bounds, found.instructions
    counts = found.lanes, found.warps, found.code_bytes / 1024, found.hot_bytes / 1024
    names = kernel, f"{case.customers:,}", case.rules, f"{execution.rows:,}"
    print_row(*names, *map(figure, figures), *(f"{count:.0f}" for count in counts))


def print_profile(case: Case, trace: Trace) -> None:
    for title, places in ("function", by_function(trace)), ("line", by_line(trace)):
        print(f"\n{case.kernel}, {case.customers} customers, {case.rules}, by {title}\n share  lanes  bytes")
        for place in places[:PLACES_IN_A_PROFILE]:
            print(f"{place.share:6.1%} {place.lanes:6.1f} {place.code_bytes:6}  {place.name}")


def main() -> None:
    options = parse_options()
    columns = *CASE_COLUMNS, *SPEED_COLUMNS, *BOUND_COLUMNS, *CODE_COLUMNS
    print_row(*columns)
    print_row(*["---"] * len(columns))
    traces = []
    for case in chosen_cases(options):
        try:
            execution = run_case(case, Device())
        except (Mismatch, Fault, BackendError, ValueError) as error:
            sys.exit(f"error: {error}")
        print_estimate(case, execution)
        traces.append((case, execution.trace))
    if options.profile:
        for case, trace in traces:
            print_profile(case, trace)


if __name__ == "__main__":
    main()
