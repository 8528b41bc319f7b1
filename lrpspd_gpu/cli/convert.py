"""Write an instance as native JSON, or its exact model as LP or MPS."""

from argparse import ArgumentParser, Namespace

from ..algorithms.export import write_mip
from ..io.files import check_writable
from ..io.instance_json import write_instance
from . import options as shared


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_instance(parser)
    parser.add_argument("-o", "--output", required=True, metavar="FILE", help=".json, .lp or .mps")
    parser.add_argument("--formulation", choices=("flow", "node"), default="flow", help="for .lp and .mps")


def run(options: Namespace) -> int:
    shared.protect_inputs(options, options.output)
    if check_writable(options.output, (".json", ".lp", ".mps")) == ".json":
        write_instance(shared.read_instance(options), options.output)
    else:
        write_mip(shared.read_instance(options), options.output, options.formulation)
    return shared.OK
