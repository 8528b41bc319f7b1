"""Check a GPU against the CPU, time both, and write one file to send to the project."""

from argparse import ArgumentParser, Namespace

from ..backends.cuda import device
from ..benchmarking.acceptance import FORMAT, VERSION, checks, outcome
from ..benchmarking.environment import environment
from ..io.files import check_writable, write_json
from ..model.errors import printable
from . import options as shared


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--device", type=int, metavar="N", help="the GPU to use")
    parser.add_argument("--quick", action="store_true", help="only compare the results, and time nothing")
    parser.add_argument("-o", "--output", default="selftest.json", metavar="FILE.json", help="(default: selftest.json)")


def run(options: Namespace) -> int:
    check_writable(options.output, (".json",))
    device.Device(options.device)  # without a GPU there is nothing to report
    found = []
    for name, action in checks(options.device, options.quick):
        found.append(outcome(name, action))
        print(printable(f"{name}: {'passed' if found[-1]['passed'] else 'FAILED, ' + found[-1]['error']}"), flush=True)
        # After every check, since a driver's fault can end the process.
        write_json(options.output, {"format": FORMAT, "version": VERSION, **environment(), "checks": found})
    failed = [entry["name"] for entry in found if not entry["passed"]]
    print(
        f"{len(failed)} of {len(found)} checks failed{': ' * bool(failed)}{', '.join(failed)}. Wrote {options.output}"
    )
    return shared.NO_PLAN if failed else shared.OK
