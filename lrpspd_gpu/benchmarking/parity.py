"""The full self-test: every heuristic, and so every kernel, must give the same plans on two backends."""

from typing import Any

import numpy as np

from ..algorithms.operators import Operators
from ..evaluator import Evaluator
from ..model.generators import generate
from ..solving.solve import solve
from .ruled import with_all_rules

SHORT_RUNS: dict[str, dict[str, Any]] = {
    "lns": {"iterations": 6, "parameters": {"steps": 60, "population": 3}},
    "hga": {
        "iterations": 3,
        "parameters": {"population": 10, "offspring": 5, "cooling_rate": 0.6, "mutation_rate": 0.5},
    },
    "msa": {"iterations": 2, "parameters": {"steps": 1500}},
    "gails": {"iterations": 3, "parameters": {"population": 6, "offspring": 2, "delta": 5, "ils_patience": 1}},
    "gcm": {"iterations": 2, "parameters": {"population": 9, "ants": 3, "rounds": 3}},
}


def agrees_with_cpu(algorithm: str, device: int | None = None) -> bool:
    instance = generate(37, 4, seed=5)
    ours = solve(instance, algorithm, backend="cuda", device=device, **SHORT_RUNS[algorithm])
    theirs = solve(instance, algorithm, backend="cpu", **SHORT_RUNS[algorithm])
    return ours.solution == theirs.solution and [e[1:] for e in ours.history] == [e[1:] for e in theirs.history]


def rules_agree_with_cpu(device: int | None = None) -> bool:
    """The kernels for further rules: ruin and recreate, Split, and the scores of rows and moves."""
    instance, answers = with_all_rules(generate(21, 3, seed=5)), []
    on_gpu = Evaluator(instance, "cuda", device=device)
    many = on_gpu._engine.backend.few_rows  # From this many rows on, `evaluate` takes another way.
    for evaluator in on_gpu, Evaluator(instance, "cpu"):
        ops = Operators(evaluator)
        rows = ops.improve(ops.random_rows(5), 40)
        many_rows = np.resize(rows.tolist(), (many, rows.shape[1]))
        moves = ops.random_moves(rows, 40)
        scores = evaluator.evaluate(rows), evaluator.evaluate(many_rows), evaluator.score_moves(rows, moves)
        found = rows, *(array for one in scores for array in (one.cost, one.penalised()))
        answers.append([array.tolist() for array in found])
    return answers[0] == answers[1]
