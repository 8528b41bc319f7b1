"""Show versions, the backend in use and why, and test the GPU."""

from argparse import ArgumentParser, Namespace

from ..backends.choice import open_backend
from ..benchmarking.environment import environment
from ..benchmarking.parity import SHORT_RUNS, agrees_with_cpu
from ..benchmarking.resources import resource_report
from ..io.research.download import download_folder
from ..model.errors import BackendError
from . import options as shared


def add_arguments(parser: ArgumentParser) -> None:
    shared.add_backend(parser)
    parser.add_argument("--full", action="store_true", help="run every heuristic on the GPU and the CPU, and compare")
    parser.add_argument(
        "--kernels", action="store_true", help="registers, spills, shared memory and occupancy; needs no GPU"
    )


def run(options: Namespace) -> int:
    if options.kernels:
        print(f"{'kernel':34} {'arch':6} {'registers':>9} {'spills':>6} {'stack':>5} {'shared':>6} {'occupancy':>9}")
        for use in resource_report():
            print(
                f"{use.kernel:34} sm_{use.architecture:<3} {use.registers:9} {use.spills:6} "
                f"{use.stack:5} {use.shared:6} {use.occupancy:9.0%}"
            )
        return shared.OK
    for part in environment().values():
        for name, value in part.items():
            print(f"{name}: {value}")
    print(f"downloads: {download_folder()}")
    backend = open_backend(options.backend, options.threads, options.device)
    print(f"backend: {backend.name} ({backend.description}), because {backend.reason}")
    print(f"code path: {backend.code_path}")
    print(f"device self-test: {'passed' if backend.name == 'cuda' else 'no GPU in use'}")
    for algorithm in SHORT_RUNS if options.full else ():
        if not agrees_with_cpu(algorithm, options.device):
            raise BackendError(f"{algorithm} gives other results on the GPU than on the CPU; use --backend cpu")
        print(f"{algorithm}: the GPU equals the CPU")
    return shared.OK
