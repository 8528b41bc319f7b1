"""Draw a plan, or an instance's sites, as PNG or SVG, or write an HTML report."""

from argparse import ArgumentParser, Namespace

from ..io.solution_json import read_result
from ..plotting.plan import VIEWS, plot
from . import options as shared


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_instance(parser)
    parser.add_argument("solution", nargs="?", metavar="SOLUTION", help="a solution file in JSON")
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help=".png, .svg or .html")
    parser.add_argument("--view", choices=VIEWS, default="all", help="one picture instead of all three")


def run(options: Namespace) -> int:
    if options.customers and options.depots and not options.solution:
        options.instance, options.solution = None, options.instance
    instance = shared.read_instance(options)
    plot(
        instance,
        read_result(options.solution, instance) if options.solution else None,
        options.output,
        view=options.view,
    )
    return shared.OK
