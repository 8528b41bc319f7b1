"""What `lrpspd bench` times: each kernel on random input, with a check of its answer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..algorithms.lns.settings import LnsParameters, kernel_settings, upload_settings
from ..backends.cpu.lns.structs import STATE_COST
from ..backends.cpu.msa.structs import StringSteps
from ..backends.engine import Engine, every
from ..backends.samples import moves_between_routes, random_rows
from ..backends.structs import NEVER, ONE, Array
from ..model.checker import check
from ..model.encodings import Encoding
from ..model.errors import BackendError
from ..model.instance import Instance
from ..model.solution import Solution

_DISTINCT_ENTRIES = 2**20  # larger batches repeat these rows, still too many for a branch predictor to learn
_MOVES, _ANNEALING_STEPS, _STRING_STEPS, _RUIN_STEPS = 1000, 10, 1000, 200


@dataclass(frozen=True)
class Workload:
    """`run` takes the uploaded `inputs`. `claim` takes those and its output, and gives some route rows
    with the scores that the kernel claims for them. `units` is the work done for each row."""

    inputs: tuple[np.ndarray, ...]
    run: Callable[..., Array]
    claim: Callable[..., tuple[Array, np.ndarray]]
    units: int = 1


def verify(workload: Workload, engine: Engine, instance: Instance) -> None:
    """Compares the first and last claims with the plain checker."""
    inputs = [engine.backend.upload(array.copy()) for array in workload.inputs]
    rows, scores = workload.claim(*inputs, workload.run(*inputs))
    scales = engine.fixed.cost_scale, engine.fixed.load_scale, engine.fixed.load_scale
    for index in {0, len(scores) - 1}:
        report = check(instance, Solution.from_row(instance, engine.fetch(rows, index)))
        if not np.allclose(scores[index] / scales, (report.cost, report.load_excess, report.depot_excess), 1e-7, 0):
            raise BackendError(f"a kernel on the {engine.backend.name} backend disagrees with the checker")


def _rows(engine: Engine, encoding: Encoding, count: int) -> np.ndarray:
    distinct = min(count, max(1, _DISTINCT_ENTRIES // engine.nodes))
    rows = random_rows(
        np.random.default_rng(0), encoding, distinct, engine.depots, engine.nodes, max(2, engine.customers // 5)
    )
    return np.resize(rows, (count, rows.shape[1]))


def _decoded(engine: Engine, encoding: Encoding, rows: Array) -> Array:
    return rows if encoding == Encoding.ROUTES else engine.recode(rows, encoding, Encoding.ROUTES)


def _feasibly_loaded(engine: Engine, count: int) -> np.ndarray:
    return engine.backend.download(
        _decoded(engine, Encoding.CHROMOSOME, engine.upload(_rows(engine, Encoding.CHROMOSOME, count)))
    )


def _evaluate(encoding: Encoding, engine: Engine, count: int) -> Workload:
    return Workload(
        (_rows(engine, encoding, count),),
        lambda rows: engine.evaluate(_decoded(engine, encoding, rows)),
        lambda rows, scores: (_decoded(engine, encoding, rows), engine.backend.download(scores)),
    )


def _split(engine: Engine, count: int) -> Workload:
    """A split has no load excess."""
    return Workload(
        (_rows(engine, Encoding.CHROMOSOME, count),),
        partial(_decoded, engine, Encoding.CHROMOSOME),
        lambda _, rows: (rows, engine.scores(rows) * [1, 0, 1]),
    )


def _score_moves(engine: Engine, count: int) -> Workload:
    rows = _rows(engine, Encoding.ROUTES, min(count, 500))
    moves = moves_between_routes(np.random.default_rng(1), rows, _MOVES, engine.depots).reshape(len(rows), -1)
    rows, moves = (np.resize(array, (count, array.shape[1])) for array in (rows, moves))
    return Workload(
        (rows, moves),
        engine.score_moves,
        lambda on_device, _, scores: (
            engine.apply_moves(on_device, engine.upload(moves[:, :4])),
            engine.backend.download(scores)[:, :3],
        ),
        _MOVES,
    )


def _anneal(engine: Engine, count: int) -> Workload:
    """Annealing keeps the vehicles within capacity."""
    temperatures = engine.upload([[ONE // 100] * _ANNEALING_STEPS])

    def run(rows: Array) -> Array:
        engine.anneal(every(rows), rows, temperatures, engine.customers)
        return rows

    return Workload(
        (_feasibly_loaded(engine, count),),
        run,
        lambda rows, _: (rows, engine.scores(rows) * [1, 0, 1]),
        _ANNEALING_STEPS,
    )


def _anneal_strings(engine: Engine, count: int) -> Workload:
    """The chains start with the depots in equal blocks, so that each has a feasible best to check."""
    strings = _rows(engine, Encoding.CHROMOSOME, count)[:, engine.depots :]
    strings = np.insert(
        strings, np.arange(engine.depots) * engine.customers // engine.depots, np.arange(engine.depots), axis=1
    )
    steps = StringSteps(0, _STRING_STEPS, int(500 * engine.fixed.cost_scale), engine.fixed.max_weight, 0)

    def run(current: Array, bests: Array, records: Array) -> Array:
        engine.anneal_strings(every(current), steps, current, bests, records)
        return records

    return Workload(
        (np.ascontiguousarray(strings), strings.copy(), np.full((count, 1), NEVER)),
        run,
        lambda _, bests, records, __: (
            _decoded(engine, Encoding.STRING, bests),
            engine.backend.download(records) * [1, 0, 0],
        ),
        _STRING_STEPS,
    )


def _ruin_recreate(engine: Engine, count: int) -> Workload:
    settings, spacing = kernel_settings(engine.fixed, LnsParameters())
    settings = upload_settings(engine, settings)

    def run(*chains: Array) -> Array:
        engine.ruin_recreate(every(chains[0]), settings, chains, _RUIN_STEPS, int(spacing / 10))
        return chains[3]

    rows, states = (
        np.full((count, engine.width), -1, np.int32),
        np.tile([settings.max_weight] * 2 + [NEVER] * 4, (count, 1)),
    )
    built = [
        engine.backend.upload(array[:1].copy()) for array in (rows, rows, np.ones((1, engine.depots), np.int32), states)
    ]
    run(*built)
    return Workload(
        tuple(np.repeat(engine.backend.download(array), count, axis=0) for array in built),
        run,
        lambda current, *rest: (current, engine.backend.download(rest[-1])[:, STATE_COST:]),
        _RUIN_STEPS,
    )


# Each kernel's workload, and the unit that its speed is given in.
WORKLOADS: dict[str, tuple[Callable[[Engine, int], Workload], str]] = {
    "evaluate": (partial(_evaluate, Encoding.ROUTES), "rows"),
    "evaluate-chromosome": (partial(_evaluate, Encoding.CHROMOSOME), "rows"),
    "evaluate-string": (partial(_evaluate, Encoding.STRING), "rows"),
    "evaluate-assignment": (partial(_evaluate, Encoding.ASSIGNMENT), "rows"),
    "split": (_split, "rows"),
    "score-moves": (_score_moves, "moves"),
    "anneal": (_anneal, "steps"),
    "anneal-strings": (_anneal_strings, "steps"),
    "ruin-recreate": (_ruin_recreate, "steps"),
}
