"""Random rows and moves, for the self-test and for benchmarks."""

import numpy as np

from ..model.encodings import Encoding, Move


def shuffled_customers(random: np.random.Generator, count: int, depots: int, nodes: int) -> np.ndarray:
    return random.permuted(np.tile(np.arange(depots, nodes, dtype=np.int32), (count, 1)), axis=1)


def random_rows(
    random: np.random.Generator, encoding: Encoding, count: int, depots: int, nodes: int, routes: int
) -> np.ndarray:
    """Well-formed rows. Route rows have `routes` routes, none empty, and strings as many dummies."""
    customers = nodes - depots
    if encoding == Encoding.STRING:
        entries = np.concatenate([np.arange(nodes), np.full(routes, -1)]).astype(np.int32)
        rows = random.permuted(np.tile(entries, (count, 1)), axis=1)
        each, first_depot = np.arange(count), ((rows >= 0) & (rows < depots)).argmax(axis=1)
        rows[each, 0], rows[each, first_depot] = rows[each, first_depot], rows[each, 0]
        return rows
    sequences = shuffled_customers(random, count, depots, nodes)
    if encoding == Encoding.ASSIGNMENT:
        return np.hstack([random.integers(depots, size=(count, customers), dtype=np.int32), sequences])
    tours = min(customers, routes if encoding == Encoding.ROUTES else (depots + 2) // 3)
    starts = np.zeros((count, tours), np.int32)
    starts[:, 1:] = np.sort(shuffled_customers(random, count, 1, customers)[:, : tours - 1], axis=1)
    if encoding == Encoding.CHROMOSOME:
        genes = np.zeros((count, depots), np.int32)
        np.put_along_axis(genes, shuffled_customers(random, count, 0, depots)[:, :tours], starts + 1, axis=1)
        return np.hstack([genes, sequences])
    rows = random.integers(depots, size=(count, customers + tours), dtype=np.int32)
    is_customer = np.ones(rows.shape, bool)
    np.put_along_axis(is_customer, starts + np.arange(tours), False, axis=1)
    rows[is_customer] = sequences.ravel()
    return rows


def moves_between_routes(random: np.random.Generator, rows: np.ndarray, count: int, depots: int) -> np.ndarray:
    """`count` moves for each of `random_rows`' route rows, which have two routes or more."""
    route = (rows < depots).cumsum(axis=1)
    positions = np.nonzero(rows >= depots)[1].reshape(len(rows), -1)
    moves = np.empty((len(rows), count, 4), np.int32)
    moves[..., 0] = random.integers(len(Move), size=moves.shape[:2])
    moves[..., 3] = random.integers(depots, size=moves.shape[:2])
    row, move = (index.ravel() for index in np.indices(moves.shape[:2]))
    while len(row):
        i, j = positions[row, random.integers(positions.shape[1], size=(2, len(row)))]
        moves[row, move, 1], moves[row, move, 2] = i, j
        same = route[row, i] == route[row, j]
        row, move = row[same], move[same]
    return moves
