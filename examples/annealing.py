"""Simulated annealing on candidate lists: each chain puts the best of its random moves to the acceptance test."""

import numpy as np

import lrpspd_gpu as lrp


def anneal(ops, chains=64, candidates=20, cooling=0.998):
    xp, evaluator = ops.xp, ops.evaluator
    random = np.random.default_rng(ops.seed)  # the same draws on every backend
    rows, each = ops.construct(chains), xp.arange(chains)
    present = evaluator.evaluate(rows).penalised(weight=100)
    temperature = 0.005 * float(present.min())
    while True:
        moves = ops.random_moves(rows, candidates)
        scores = evaluator.score_moves(rows, moves).penalised(weight=100)
        best = scores.argmin(axis=1)
        accepted = scores[each, best] < present - temperature * xp.asarray(np.log(1 - random.random(chains)))
        rows = xp.where(accepted[:, None], evaluator.apply_moves(rows, moves[each, best]), rows)
        present, temperature = xp.where(accepted, scores[each, best], present), temperature * cooling
        yield rows


if __name__ == "__main__":
    print(lrp.solve(lrp.read("example"), anneal, iterations=1000))
