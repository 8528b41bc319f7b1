"""The genetic and constructive kernels, against what their papers describe."""

import itertools

import numpy as np
import pytest

import lrpspd_gpu as lrp
from lrpspd_gpu.algorithms.clarke_wright import starting_savings
from lrpspd_gpu.backends.cpu.backend import CpuBackend
from lrpspd_gpu.backends.engine import every
from lrpspd_gpu.backends.samples import random_rows
from lrpspd_gpu.backends.structs.core import NEVER, ONE
from lrpspd_gpu.backends.structs.gcm import Colony
from lrpspd_gpu.backends.structs.msa import StringSteps
from lrpspd_gpu.model.encodings import Encoding
from tests.support import awkward, engine_on, rectangle
from tests.test_evaluator import all_moves


def setting(seed, encoding, count, customers=9, depots=3):
    instance = awkward(seed, customers, depots)
    rows = random_rows(np.random.default_rng(seed), encoding, count, depots, depots + customers, 3)
    return engine_on(CpuBackend(1), instance), rows


def pmx(a, b, low, high):
    mapping = dict(zip(a[low:high], b[low:high]))

    def mapped(gene):
        return mapped(mapping[gene]) if gene in mapping else gene

    return tuple(a[i] if low <= i < high else mapped(b[i]) for i in range(len(a)))


def test_children_are_one_point_and_pmx_crosses():
    engine, parents = setting(0, Encoding.CHROMOSOME, 2)
    (a, b), mates = parents.tolist(), engine.upload([[0, 1]] * 2000)
    children = engine.breed_chromosomes(every(mates), parents, mates, ONE, 0).tolist()
    assert {tuple(child[:3]) for child in children} == {tuple(a[:cut] + b[cut:3]) for cut in (1, 2)}
    assert {tuple(child[3:]) for child in children} == {
        pmx(a[3:], b[3:], *cuts) for cuts in itertools.combinations(range(10), 2)
    }
    mutants = engine.breed_chromosomes(every(mates), parents, mates, 0, ONE)
    assert set((mutants != parents[0]).sum(axis=1)) == {0, 2}


def test_assignment_children_are_one_point_and_order_crosses():
    engine, parents = setting(0, Encoding.ASSIGNMENT, 2)
    (a, b), mates = parents.tolist(), engine.upload([[0, 1]] * 500)
    children = engine.breed_assignments(every(mates), parents, mates, 0, 0).tolist()
    assert {tuple(child[:9]) for child in children} == {tuple(a[:cut] + b[cut:9]) for cut in range(1, 10)}
    assert {tuple(child[9:]) for child in children} == {tuple(dict.fromkeys(a[9:cut] + b[9:])) for cut in range(10, 19)}


def test_repair_opens_a_first_depot_separates_starts_and_relieves_overloads():
    engine = engine_on(CpuBackend(1), rectangle())
    chromosomes = engine.upload([[0, 2, 2, 3, 4], [1, 1, 2, 3, 4], [2, 2, 2, 3, 4], [1, 0, 2, 3, 4]])
    engine.repair_chromosomes(every(chromosomes), chromosomes)
    assert chromosomes.tolist() == [[1, 2, 2, 3, 4], [1, 0, 2, 3, 4], [1, 3, 3, 4, 2], [1, 0, 2, 3, 4]]
    engine.host.depot_capacity[0] = 8
    engine.repair_chromosomes(every(chromosomes), chromosomes)
    assert chromosomes[3].tolist() == [1, 3, 2, 3, 4]


def test_clarke_and_wright_gives_varied_feasible_plans_that_no_merge_improves():
    instance = lrp.generate(30, 4)
    engine, evaluator = engine_on(CpuBackend(1), instance), lrp.Evaluator(instance, "cpu")
    rows = engine.new_rows(20)
    engine.merge_savings(every(rows), starting_savings(engine.host), rows)
    scores = evaluator.evaluate(rows)
    assert scores.feasible.all() and len(set(scores.cost)) > 10
    merged = evaluator.score_moves(rows[0], [move for move in all_moves(rows[0], 4) if move[0] == lrp.Move.MERGE])
    assert not (merged.feasible & (merged.cost < scores.cost[0])).any()


@pytest.mark.parametrize("seed", range(6))
def test_descent_ends_where_no_swap_or_insertion_improves(seed):
    engine, vectors = setting(seed, Encoding.ASSIGNMENT, 1)
    rows, weight = engine.recode(vectors, Encoding.ASSIGNMENT, Encoding.ROUTES), engine.fixed.weight(5)
    engine.descend(every(rows), rows, engine.upload([[0] * 4]), engine.fixed.prices(weight), 10**6)
    moves = engine.upload([move for move in all_moves(rows[0], 3) if move[0] < lrp.Move.OPT])
    near = engine.score_moves(rows, moves.reshape(1, -1)).T
    assert (near[near[:, 1] == 0] @ [1, 0, weight]).min() == engine.scores(rows)[0] @ [1, 0, weight]


@pytest.mark.parametrize("seed", range(6))
def test_string_sweeps_end_where_no_swap_or_insertion_improves(seed):
    engine, strings = setting(seed, Encoding.STRING, 1)
    length, weight, bests, records = (strings.shape[1], engine.fixed.weight(500), strings.copy(), np.array([[NEVER]]))

    def fitness(batch):
        return engine.scores(engine.recode(engine.upload(batch), Encoding.STRING, Encoding.ROUTES)) @ [1, 0, weight]

    for _ in range(30):
        engine.anneal_strings(
            every(strings), StringSteps(0, 2 * length**2, 0, 1), engine.fixed.prices(weight), strings, bests, records
        )
    near = []
    for i, j in itertools.product(range(length), repeat=2):
        swapped = strings[0].copy()
        swapped[[i, j]] = swapped[[j, i]]
        near += [swapped, np.insert(np.delete(strings[0], i), j - (j > i), strings[0, i])]
    assert fitness([string for string in near if 0 <= string[0] < 3]).min() == fitness(strings)[0] == records[0, 0]


@pytest.mark.parametrize("seed", range(10))
def test_clusters_respect_their_limit_and_ants_keep_the_load_feasible(seed):
    engine = engine_on(CpuBackend(1), awkward(seed, 30, 3))
    rows = engine.new_rows(30)
    engine.cluster(every(rows), engine.upload([[0, 0]]), engine.upload([[6]] * 30), rows)
    assert max(np.diff(np.flatnonzero(np.append(row, -1) < 3)).max() for row in rows) <= 7
    engine.route_ants(every(rows), Colony(3, 3, 1, 5, ONE // 2, ONE // 2, 7), rows)
    scores = engine.scores(rows)
    assert (scores[:, 0] > 0).all() and not scores[:, 1].any()
