"""Everything that we want to know from a real GPU, in one document that holds nothing private."""

import re
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ..backends.base import Backend
from ..backends.choice import open_backend
from ..backends.cuda.source import kernel_files, kernel_parameters
from ..backends.engine import Engine
from ..backends.engine.launcher import noting_launches
from ..backends.fixed_point import to_fixed_point
from ..backends.selftest import skipping_selftest
from ..model.errors import BackendError
from ..model.generators import generate
from ..solving.solve import solve
from .host_rows import host_rows_agree_with_cpu, measure_host_rows
from .parity import SHORT_RUNS, agrees_with_cpu, rules_agree_with_cpu
from .throughput import measure
from .workloads import WORKLOADS

FORMAT, VERSION = "lrpspd-selftest", 1
_BATCHES = 1000, 100_000
_QUALITY_RUNS = (100, 10, 5.0), (600, 20, 15.0)  # customers, depots and seconds
_PARITY_ROWS = 37

Check = tuple[str, Callable[[], Any]]


def checks(device: int | None, quick: bool = False) -> Iterator[Check]:
    """Each opens the device afresh and without the self-test, so that one failure hides no other."""
    yield "device", lambda: open_backend("cuda", device=device).description
    launched: set[str] = set()
    for name, compare in _comparisons(device):
        yield name, partial(_noted, compare, launched)
    yield "every kernel", partial(_all_ran, launched)
    if quick:
        return
    for name in WORKLOADS:
        yield f"throughput {name}", partial(_throughput, name, device)
    yield "throughput from host rows", partial(measure_host_rows, device)
    for size in _QUALITY_RUNS:
        yield f"quality at {size[0]} customers", partial(_quality, *size, device)


def outcome(name: str, action: Callable[[], Any]) -> dict[str, Any]:
    began = time.perf_counter()
    try:
        with skipping_selftest(name != "device"):
            found = {"passed": True, "result": action()}
    except Exception as error:  # the report must name whatever goes wrong
        found = {"passed": False, "error": _without_paths(f"{type(error).__name__}: {error}")}
    return {"name": name, "seconds": round(time.perf_counter() - began, 2), **found}


def _comparisons(device: int | None) -> Iterator[Check]:
    for name in WORKLOADS:
        yield f"kernel {name}", partial(_kernel_agrees, name, device)
    for name in SHORT_RUNS:
        yield f"algorithm {name}", partial(_algorithm_agrees, name, device)
    yield "further rules", partial(_rules_agree, device)
    yield "host rows", partial(_host_rows_agree, device)


def _noted(compare: Callable[[], Any], launched: set[str]) -> Any:
    with noting_launches(launched):
        return compare()


def _all_ran(launched: set[str]) -> int:
    """The list of kernels comes from their sources, so a new one fails this check until a comparison runs it."""
    kernels = {f"{file}.{function}" for file in kernel_files() for function in kernel_parameters(file)}
    if skipped := kernels - launched:
        raise BackendError(f"no comparison with the CPU ran {', '.join(sorted(skipped))}")
    return len(kernels)


def _without_paths(text: str) -> str:
    return re.sub(r"(?:[A-Za-z]:)?(?:[/\\][^/\\'\"\n]+)+[/\\]", "", text)[:500]


def _both(device: int | None) -> tuple[Backend, Backend]:
    return open_backend("cuda", device=device), open_backend("cpu")


def _kernel_agrees(name: str, device: int | None) -> None:
    fixed, answers = to_fixed_point(generate(45, 4)), []
    for backend in _both(device):
        workload = WORKLOADS[name][0](Engine(fixed, backend), _PARITY_ROWS)
        answers.append(backend.download(workload.run(*map(backend.upload, workload.inputs))))
    if not np.array_equal(answers[0], answers[1]):
        raise BackendError("the GPU's answer differs from the CPU's")


def _algorithm_agrees(name: str, device: int | None) -> None:
    if not agrees_with_cpu(name, device):
        raise BackendError("the GPU's plans differ from the CPU's")


def _rules_agree(device: int | None) -> None:
    if not rules_agree_with_cpu(device):
        raise BackendError("the GPU's answers differ from the CPU's")


def _host_rows_agree(device: int | None) -> None:
    if not host_rows_agree_with_cpu(device):
        raise BackendError("the GPU's scores differ from the CPU's")


def _throughput(name: str, device: int | None) -> list[dict[str, Any]]:
    return [entry for backend in _both(device) for entry in measure(backend, [name], [100], _BATCHES, 3, 0.3)]


def _quality(customers: int, depots: int, seconds: float, device: int | None) -> dict[str, float | None]:
    instance = generate(customers, depots, seed=1, clusters=3)
    places: dict[str, Any] = {"cuda": device, "cpu": None}
    results = {name: solve(instance, time_limit=seconds, backend=name, device=at) for name, at in places.items()}
    return {name: result.cost if result.feasible else None for name, result in results.items()}
