"""Price a plan and list every rule that it breaks."""

from argparse import ArgumentParser, Namespace

from ..io.solution_json import read_solution
from ..model.checker import check
from . import options as shared
from .summary import print_summary


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_instance(parser)
    parser.add_argument("solution", metavar="SOLUTION", help="a solution file in JSON, or a CVRPLIB .sol")


def run(options: Namespace) -> int:
    instance = shared.read_instance(options)
    report = check(instance, read_solution(options.solution, instance))
    print_summary(instance, report, shared.best_known(options))
    return shared.OK if report.feasible else shared.NO_PLAN
