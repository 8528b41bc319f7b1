"""What `lrpspd bench` times: each kernel on random input, with a check of its answer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..algorithms.lns.chains import Chains, Task
from ..algorithms.lns.fleets import assign_vehicles
from ..algorithms.lns.regions import cut, joined
from ..algorithms.lns.routes import Routes, depots_of
from ..algorithms.lns.settings import LnsParameters, tuning_for
from ..algorithms.operators import Operators
from ..backends.engine import Engine, every
from ..backends.engine.lns import ChainArrays
from ..backends.samples import moves_between_routes, random_rows
from ..backends.structs.core import NEVER, ONE, Array
from ..backends.structs.lns import COST, Cooling
from ..backends.structs.msa import StringSteps
from ..evaluator import Evaluator
from ..model.checker import check
from ..model.encodings import Encoding
from ..model.errors import BackendError
from ..model.instance import Instance
from ..model.solution import Solution
from ..solving.run import Run

_DISTINCT_ENTRIES = 2**20  # larger batches repeat these rows, still too many for a branch predictor to learn
_MOVES, _ANNEALING_STEPS, _STRING_STEPS, _RUIN_STEPS = 1000, 10, 1000, 200
_SETTLING_STEPS = 4000
_REGION_CUSTOMERS = 100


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
        lambda rows, scores: (_decoded(engine, encoding, rows), engine.backend.download(scores).T),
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
            engine.backend.download(scores)[:, ::_MOVES].T,
        ),
        _MOVES,
    )


def _apply_moves(engine: Engine, count: int) -> Workload:
    rows = _rows(engine, Encoding.ROUTES, count)
    moves = moves_between_routes(np.random.default_rng(1), rows, 1, engine.depots)[:, 0]
    return Workload((rows, moves), engine.apply_moves, lambda _, __, moved: (moved, engine.scores(moved)))


def _encode_strings(engine: Engine, count: int) -> Workload:
    """A string keeps the routes of a plan that overloads no vehicle, so it decodes to that plan's score."""
    return Workload(
        (_feasibly_loaded(engine, count),),
        lambda rows: engine.encoded(rows, Encoding.STRING),
        lambda rows, strings: (_decoded(engine, Encoding.STRING, strings), engine.scores(rows)),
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
    steps = StringSteps(0, _STRING_STEPS, int(500 * engine.fixed.cost_scale), 0)
    prices = engine.fixed.prices(engine.fixed.max_weight)

    def run(current: Array, bests: Array, records: Array) -> Array:
        engine.anneal_strings(every(current), steps, prices, current, bests, records)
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


def settled_chain(engine: Engine) -> tuple[np.ndarray, Chains]:
    """Returns a random plan, and a chain on a region of it whose routes are like those in the middle of a search."""
    run = Run(engine.fixed.costs.instance, engine, 0, None, 1)
    tuning = tuning_for(engine.fixed, LnsParameters())
    (plan,) = _feasibly_loaded(engine, 1)
    regions = cut(Routes(engine.host, plan), depots_of(engine.host, plan), _REGION_CUSTOMERS, 1, run.random())
    regions = assign_vehicles(run, plan, regions)
    task = Task(0, np.ones(engine.depots, bool), plan)
    chain = Chains.line_up(run, tuning, regions[:1], [task], 1, tuning.fair_weight)
    chain.advance(_SETTLING_STEPS, hot=1, cold=0.1, leniency=0)
    return plan, chain


def _ruin_recreate(engine: Engine, count: int) -> Workload:
    """The chains are copies of one that has settled."""
    plan, chain = settled_chain(engine)
    (region,) = chain.regions

    def advance(*arrays: Array) -> Array:
        copies = ChainArrays(*arrays)
        cooling = Cooling(_RUIN_STEPS, ONE // 10, ONE // 10, 0)
        tables = chain.tables, chain.rule_tables
        engine.ruin_recreate(every(copies.rows), chain.tuning.ruin, cooling, *tables, copies, False)
        return copies.states

    def whole(row: np.ndarray) -> np.ndarray:
        return joined(engine.host, plan, [region.nodes_of(row, chain.tables.depots)])

    def claim(rows: Array, *rest: Array) -> tuple[Array, np.ndarray]:
        """A chain's change of cost, added to the plan's cost before."""
        ends = [0, count - 1]
        plans = engine.upload([whole(row) for row in engine.backend.download(engine.take(rows, ends))])
        scores = engine.scores(plans)
        scores[:, 0] = before + engine.backend.download(rest[-1])[ends, COST]
        return plans, scores

    inputs = [engine.backend.download(array) for array in chain.arrays]
    before = engine.scores(engine.upload([whole(inputs[0][0])]))[0, 0] - inputs[3][0, COST]
    return Workload(tuple(np.repeat(array, count, axis=0) for array in inputs), advance, claim, _RUIN_STEPS)


def _operator(call: Callable[..., Array], engine: Engine, count: int, units: int = 1) -> Workload:
    """Through the public call, so with its check of the rows. `call` takes the operators and two batches."""
    operators, rows = Operators(Evaluator._beside(engine)), _feasibly_loaded(engine, count)

    def claim(given: Array, _: Array, found: Array) -> tuple[Array, np.ndarray]:
        if found.ndim != 2:  # moves are tried, and distances only looked at
            found = (
                engine.apply_moves(given, engine.upload(engine.backend.download(found)[:, 0]))
                if found.ndim == 3
                else given
            )
        return found, engine.scores(found)

    return Workload((rows, np.roll(rows, 1, axis=0)), partial(call, operators), claim, units)


# Each kernel's workload, and the unit that its speed is given in.
WORKLOADS: dict[str, tuple[Callable[[Engine, int], Workload], str]] = {
    "evaluate": (partial(_evaluate, Encoding.ROUTES), "rows"),
    "evaluate-chromosome": (partial(_evaluate, Encoding.CHROMOSOME), "rows"),
    "evaluate-string": (partial(_evaluate, Encoding.STRING), "rows"),
    "evaluate-assignment": (partial(_evaluate, Encoding.ASSIGNMENT), "rows"),
    "split": (_split, "rows"),
    "score-moves": (_score_moves, "moves"),
    "apply-moves": (_apply_moves, "moves"),
    "encode-strings": (_encode_strings, "rows"),
    "anneal": (_anneal, "steps"),
    "anneal-strings": (_anneal_strings, "steps"),
    "ruin-recreate": (_ruin_recreate, "steps"),
    "random-rows": (partial(_operator, lambda ops, rows, _: ops.random_rows(len(rows))), "rows"),
    "construct": (partial(_operator, lambda ops, rows, _: ops.construct(len(rows))), "rows"),
    "crossover": (partial(_operator, Operators.crossover), "rows"),
    "mutate": (partial(_operator, lambda ops, rows, _: ops.mutate(rows)), "rows"),
    "repair": (partial(_operator, lambda ops, rows, _: ops.repair(rows)), "rows"),
    "improve": (partial(_operator, lambda ops, rows, _: ops.improve(rows, _RUIN_STEPS), units=_RUIN_STEPS), "steps"),
    "random-moves": (partial(_operator, lambda ops, rows, _: ops.random_moves(rows, 100), units=100), "moves"),
    "distance": (partial(_operator, Operators.distance), "rows"),
}
