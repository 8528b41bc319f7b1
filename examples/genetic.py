"""A memetic genetic algorithm. Run it, or try: lrpspd solve example --algorithm examples/genetic.py:memetic"""

import numpy as np

import lrpspd_gpu as lrp


def memetic(ops, population=40, steps=1000):
    xp, random = ops.xp, np.random.default_rng(ops.seed)  # the same draws on every backend
    rows = ops.improve(ops.construct(5 * population), steps)
    while True:
        fitness = ops.evaluator.evaluate(rows).penalised(weight=1e6)
        rows = rows[xp.unique(fitness, return_index=True)[1][:population]]  # the best, without copies
        yield rows
        mothers, fathers = xp.asarray(random.integers(0, len(rows), (2, population)))
        children = ops.mutate(ops.crossover(rows[mothers], rows[fathers]), rate=0.02)
        rows = xp.concatenate([rows, ops.improve(ops.repair(children), steps)])


if __name__ == "__main__":
    print(lrp.solve(lrp.read("example"), memetic, time_limit=1))
